"""What a label format is, and the file that it is asked to read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.textgrid import NamedTier
from corpusdb.formats.labels.tiers import Tier
from corpusdb.formats.records import Labels
from corpusdb.formats.textfile import checked_lines, read_table

LabelSet = dict[str, Labels | InputError]
"""Utterances by name, each with its labels or its own fault."""


@dataclass(frozen=True)
class LabelFile:
    """It is decoded only when `text` or `lines` is asked for, so a format may be binary."""

    path: Path
    lang: str | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def text(self) -> str:
        return read_table(self.path, self.lang)

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The stripped lines that are not empty, each after its number."""
        return checked_lines(self.path, self.text)

    def fault(self, cause: str, line: int | None = None) -> InputError:
        """The error to raise for what is wrong with the file."""
        return InputError(self.path, cause, line)


@dataclass(frozen=True)
class LabelFormat:
    suffixes: tuple[str, ...]
    """With their dots. In a folder, `corpus annotate` looks for the first."""
    read: Callable[[LabelFile], Labels | LabelSet | list[NamedTier] | Tier]
    """Gives `Labels`. The other results are for our own formats: those of many utterances,
    a TextGrid's tiers, and a track that does not say what it labels."""
    recognizes: Callable[[LabelFile], bool] = lambda file: True
    """Tells its files from others. An added format is asked only about those of its suffixes."""
