"""What every layout and label format is read into."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Interval:
    """One label. Times are None in a label file that has none."""

    label: str
    start_s: float | None = None
    end_s: float | None = None
    state_ends_s: tuple[float, ...] = ()
    stress: int | None = None
    """Of a syllable, where the file gives it."""
    tone: int | None = None


@dataclass(frozen=True, slots=True)
class Labels:
    """The tiers of one utterance, in order, with times relative to the whole audio file.

    `phones` keeps its pauses, whose label may be empty. `words` and `syllables` leave them out.
    """

    phones: tuple[Interval, ...] = ()
    words: tuple[Interval, ...] = ()
    syllables: tuple[Interval, ...] = ()


@dataclass(frozen=True, slots=True)
class Cue:
    """One subtitle."""

    text: str
    start_s: float
    end_s: float
    line: int
    speaker: str | None = None


@dataclass(frozen=True, slots=True)
class Recording:
    """One utterance of a source: an audio file, or a stretch of one."""

    name: str
    audio: Path
    text: str
    """Empty where only phone labels exist."""
    origin: str
    """The file and line that named it, for messages."""
    speaker: str | None = None
    start_s: float = 0.0
    end_s: float | None = None
    channel: int | None = None
    """The one channel to take, from 0. None mixes them."""
    labels: Labels | None = None
    text_file: Path | None = None
    """The file of running text that `text` is the whole of, if there is one."""
    later_audio: tuple[Path, ...] = ()
    """The files in which the reading of `text` goes on, in order."""
    cues: tuple[Cue, ...] = ()
    """`text` in pieces, with the rough times that subtitles give."""
    audio_row: int | None = None
    """Its row, from 1, in a Parquet shard. `audio` is the shard until it has been `unpacked`."""


@dataclass(frozen=True, slots=True)
class Reject:
    name: str
    reason: str


@dataclass(frozen=True, slots=True)
class Source:
    layout: str
    recordings: tuple[Recording, ...]
    rejects: tuple[Reject, ...] = ()
    warnings: tuple[str, ...] = ()
