"""The syntax of Praat TextGrids, long and short.

Praat itself reads a file as a stream of numbers and quoted strings and skips the names between
them. Doing the same covers both forms and the variations of ELAN and the aligners.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from corpusdb.errors import InputError
from corpusdb.formats.labels.tiers import Tier, ordered, parse_time
from corpusdb.formats.records import Interval
from corpusdb.formats.textfile import length_fault

_TOKEN = re.compile(
    r'(?P<text>"(?:[^"]++|"")*+"?)|\[[^\]\n"]{0,20}\]|!.*|(?P<number>[-+.\d][^\s"]*)|[^\s"=\[]+'
)


@dataclass(frozen=True, slots=True)
class NamedTier:
    path: Path
    name: str
    entries: tuple[tuple[int, Interval], ...]
    """Each interval after its line."""

    def intervals(self) -> Tier:
        return ordered(self.path, self.entries)


def is_textgrid(text: str) -> bool:
    return bool(re.search(r'ooTextFile|"Praat chronological', text.lstrip()[:200]))


def parse_textgrid(path: Path, text: str) -> list[NamedTier]:
    """The interval tiers. Point tiers are skipped."""
    tokens = _Tokens(path, text)
    if not is_textgrid(text):
        raise InputError(path, 'not a TextGrid: it does not start with File type = "ooTextFile"')
    if "chronological" in tokens.text("the file type"):
        raise InputError(path, "a chronological TextGrid; in Praat, use Save as text file")
    if (kind := tokens.text("the object class")) != "TextGrid":
        raise InputError(path, f"a Praat {kind[:40]!r} object, not a TextGrid", tokens.line)
    tokens.time(), tokens.time()
    count = 0 if tokens.finished and "<absent>" in text else tokens.count("the number of tiers")
    tiers = [_tier(tokens) for _ in range(count)]
    if not tokens.finished:
        tokens.fail("the end of the file")
    return [tier for tier in tiers if tier]


def tiers_by_name(named: list[NamedTier]) -> dict[str, Tier]:
    """With their empty intervals. A repeated name gains " (2)"."""
    tiers: dict[str, Tier] = {}
    for tier in named:
        name, copy = tier.name, 1
        while name in tiers:
            copy += 1
            name = f"{tier.name} ({copy})"
        tiers[name] = tier.intervals()
    return tiers


class _Tokens:
    def __init__(self, path: Path, text: str) -> None:
        self.path, self.line = path, 1
        self._text, self._position = text, 0
        self._matches = (match for match in _TOKEN.finditer(text) if match.lastgroup)
        self._next = next(self._matches, None)

    @property
    def finished(self) -> bool:
        return self._next is None

    def text(self, what: str) -> str:
        token = self._take("text", f"{what} in quotes")
        if token.count('"') % 2:
            raise InputError(self.path, "a quote never closes", self.line)
        if fault := length_fault(token):
            raise InputError(self.path, fault, self.line)
        return token[1:-1].replace('""', '"').strip()

    def time(self) -> float:
        return parse_time(self.path, self._take("number", "a time"), self.line)

    def count(self, what: str) -> int:
        token = self._take("number", what)
        if not re.fullmatch(r"[0-9]{1,9}", token):
            raise InputError(self.path, f"expected {what}, found {token[:40]!r}", self.line)
        return int(token)

    def fail(self, expected: str) -> NoReturn:
        if self._next is None:
            raise InputError(self.path, f"the file is cut off before {expected}", self.line)
        raise InputError(
            self.path,
            f"expected {expected}, found {self._next[0][:40]!r}; a size may be wrong, "
            "or a quote unclosed or not doubled",
            self._text.count("\n", 0, self._next.start()) + 1,
        )

    def _take(self, kind: str, what: str) -> str:
        match = self._next
        if match is None or match.lastgroup != kind:
            self.fail(what)
        self.line += self._text.count("\n", self._position, match.start())
        self._position, self._next = match.start(), next(self._matches, None)
        return match[0]


def _tier(tokens: _Tokens) -> NamedTier | None:
    kind = tokens.text("a tier's class")
    if kind not in ("IntervalTier", "TextTier"):
        raise InputError(tokens.path, f"unknown tier class {kind[:40]!r}", tokens.line)
    name = tokens.text("a tier's name")
    tokens.time(), tokens.time()
    entries = []
    for _ in range(tokens.count("the size of the tier")):
        start, line = tokens.time(), tokens.line
        end = tokens.time() if kind == "IntervalTier" else start
        entries.append((line, Interval(tokens.text("a label"), start, end)))
    return NamedTier(tokens.path, name, tuple(entries)) if kind == "IntervalTier" else None
