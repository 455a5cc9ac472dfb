"""What a stored listening test consists of. Each record is a line of its file."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

Kind = Literal["naturalness", "ab", "similarity", "intelligibility"]


@dataclass(frozen=True)
class Design:
    kind: Kind
    lang: str
    telephone: bool
    instructions: str | None
    groups: int
    """The rows of its Latin square."""
    test_word: int | None
    """In a rhyme test, the place of the only word that is scored."""
    created: str
    sounds: dict[str, str]
    """Each file's checksum."""


@dataclass(frozen=True)
class System:
    system: str
    source: Literal["voice", "recordings", "folder"]
    method: str | None = None
    speaker: str | None = None
    voice: str | None = None
    version: int | None = None


@dataclass(frozen=True)
class Sentence:
    sentence: str
    text: str


@dataclass
class Listener:
    listener: str
    key: str
    """The secret of their link, which no view shows."""
    group_number: int | None = None
    """Their row of the Latin square, once they have begun."""
    order: list[int] = field(default_factory=list)
    """The sentence of each trial, by its place in the test."""
    answered: int = 0
    is_excluded: bool = False
    plays: int = 0
    """Of the trial that is due."""


@dataclass(frozen=True)
class Answer:
    listener: str
    trial: int
    sentence: str
    text: str
    system: str
    other_system: str | None
    score: float
    typed: str | None
    errors: int | None
    words: int | None
    plays: int
    time: str
    is_corrected: bool = False


@dataclass(frozen=True)
class Score:
    system: str
    listeners: int
    answers: int
    mean: float | None = None
    mean_low: float | None = None
    mean_high: float | None = None
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    whisker_low: float | None = None
    whisker_high: float | None = None
    outliers: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    system: str
    other_system: str
    listeners: int
    higher: int
    lower: int
    difference: float | None
    statistic: float | None
    p: float | None
    p_corrected: float | None
    is_significant: bool


@dataclass
class ListeningTest:
    name: str
    design: Design
    systems: list[System]
    sentences: list[Sentence]
    """In the order of the square's columns."""
    listeners: list[Listener] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    scores: list[Score] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)


LISTS: dict[str, type] = {
    "systems": System,
    "sentences": Sentence,
    "listeners": Listener,
    "answers": Answer,
    "scores": Score,
    "comparisons": Comparison,
}
"""The lists of a test, and the record that each holds."""


def now() -> str:
    """In UTC."""
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"
