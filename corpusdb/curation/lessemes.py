"""Lessemes (ucd-2011, 3.1.1) in our own notation, and the inventory that gives a label's fields.

A label is a symbol with marks, as in `ae/1/rising/high` and `n/playable`, or anything that the
inventory lists whole.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import corpusdb.data as data
from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.tables.sheets import Row, read_sheet

FIELDS = ("stress", "inflection", "dot_level", "playability")
BUILT_IN = Path(data.__file__).with_name("lessemes.tsv")
LARGEST_NUMBER = 99
_TRUTHS = dict.fromkeys(("true", "yes", "y", "1", "vowel", "wahr", "vrai"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "consonant", "falsch", "faux"), False
)


@dataclass(frozen=True)
class Lesseme:
    label: str
    symbol: str
    is_vowel: bool | None = None
    stress: int | None = None
    inflection: str | None = None
    dot_level: int | None = None
    playability: str | None = None


class LessemeInventory:
    """The built-in marks, and ahead of them the labels and marks of `entries`."""

    def __init__(self, entries: Iterable[Lesseme] = ()) -> None:
        self._entries: dict[str, list[Lesseme]] = {}
        for entry in (*entries, *read_inventory(BUILT_IN)):
            self._entries.setdefault(entry.label, []).append(entry)

    def parse(self, label: str, phone: str, is_vowel: bool) -> Lesseme:
        """The lesseme on this phone, which settles a label that is both vowel and consonant."""
        found = self._find(label, is_vowel) or self._composed(label, phone, is_vowel)
        is_vowel = is_vowel if found.is_vowel is None else found.is_vowel
        return replace(found, label=label, is_vowel=is_vowel)

    def _find(self, label: str, is_vowel: bool) -> Lesseme | None:
        entries = self._entries.get(label, ())
        return min(entries, key=lambda entry: entry.is_vowel is (not is_vowel), default=None)

    def _composed(self, label: str, phone: str, is_vowel: bool) -> Lesseme:
        symbol, *marks = label.split("/")
        known = self._find(symbol, is_vowel)
        if not symbol or not (marks or symbol.lower() == phone.lower()):
            raise CorpusError(
                f"the lesseme {label!r} on the phone {phone!r} is not in the inventory: "
                "list it in a file for --inventory, or write it as ae/1/rising/high or n/playable"
            )
        given: dict[str, Any] = {}
        for mark in marks:
            entry = self._find(f"/{mark}", is_vowel) or self._find(f"/{mark.lower()}", is_vowel)
            if entry is None:
                choices = " ".join(name for name in self._entries if name.startswith("/"))
                raise CorpusError(f"the lesseme {label!r} has no such mark as /{mark}: {choices}")
            for field in ("is_vowel", *FIELDS):
                value = getattr(entry, field)
                if value is not None and given.setdefault(field, value) != value:
                    raise CorpusError(f"the marks of the lesseme {label!r} disagree on {field}")
        return replace(known or Lesseme(label, symbol), **given)


def read_inventory(path: Path) -> list[Lesseme]:
    rows = read_sheet(path, ("label", "lesseme"))
    if rows is None or not rows[0].cells.keys() & {"symbol", "is_vowel", *FIELDS}:
        raise InputError(
            path, f"an inventory needs a header: label, symbol, is_vowel, {', '.join(FIELDS)}"
        )
    entries: dict[tuple[str, bool | None], Lesseme] = {}
    for row in rows:
        entry = lesseme_of(row, row["label"] or row["lesseme"])
        if entries.setdefault((entry.label, entry.is_vowel), entry) != entry:
            raise row.fault(f"the label {entry.label!r} is listed twice, with other fields")
    return list(entries.values())


def lesseme_of(row: Row, label: str) -> Lesseme:
    """From a row that has the fields as columns."""
    if not label:
        raise row.fault("the label is empty")
    stress, dot_level = (row.integer(n) if row[n] else None for n in ("stress", "dot_level"))
    if max(stress or 0, dot_level or 0) > LARGEST_NUMBER:
        raise row.fault(f"stress and dot_level go from 0 to {LARGEST_NUMBER}")
    inflection, playability = (row[name].lower() or None for name in ("inflection", "playability"))
    if row["is_vowel"] and row["is_vowel"].lower() not in _TRUTHS:
        raise row.fault(f"is_vowel must be true or false, not {row['is_vowel'][:40]!r}")
    is_vowel = _TRUTHS.get(row["is_vowel"].lower())
    if is_vowel is None and bool(playability) != bool(inflection or dot_level is not None):
        is_vowel = not playability
    symbol = row["symbol"] or label.partition("/")[0]
    return Lesseme(label, symbol, is_vowel, stress, inflection, dot_level, playability)
