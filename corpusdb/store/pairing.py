"""Telling which units two labellings of an utterance have in common."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from corpusdb.store.notes import UNIT_NAMES
from corpusdb.store.units import Row, Units

Pairs = dict[int, int]
"""A unit's place in the new labelling, and its place in the old."""

SAME_LENGTH_S = 0.05
UNMOVED_S, BARELY_MOVED_S = 0.006, 0.021
# Times come first, so that a repeated phone or word is not taken for its twin.
_KEYS = (("name", "start_s", "end_s"), ("name", "start_s"), ("name", "end_s"), ("name",))


class _Unit(NamedTuple):
    place: int
    name: str
    start_s: float
    end_s: float


def pair_units(old: Units, new: Units) -> dict[str, Pairs]:
    """For each level below the utterance. Two takes have no units in common."""
    pairs = {
        level: _pair(*(_spans(units[f"{level}s"], level) for units in (old, new)))
        for level in ("word", "syllable", "phone")
    }
    phones = pairs["phone"]
    if old.utterance["id"] != new.utterance["id"] and not _is_same_take(old, new, phones):
        return {level: {} for level in UNIT_NAMES}
    return pairs | {
        "halfphone": {2 * b + side: 2 * a + side for b, a in phones.items() for side in (0, 1)},
        "diphone": {b: a for b, a in phones.items() if phones.get(b + 1) == a + 1},
    }


def _is_same_take(old: Units, new: Units, phones: Pairs) -> bool:
    """Converted audio keeps its length and nearly its phones' times, and a segment that is cut
    anew keeps those times exactly."""
    is_as_long = abs(old.utterance["duration_s"] - new.utterance["duration_s"]) <= SAME_LENGTH_S
    moves_s = (abs(old.phones[a]["end_s"] - new.phones[b]["end_s"]) for b, a in phones.items())
    unmoved = sum(move_s <= (BARELY_MOVED_S if is_as_long else UNMOVED_S) for move_s in moves_s)
    return 2 * unmoved > min(len(old.phones), len(new.phones))


def _spans(rows: Sequence[Row], level: str) -> list[_Unit]:
    return [
        _Unit(place, row[UNIT_NAMES[level]], round(row["start_s"], 4), round(row["end_s"], 4))
        for place, row in enumerate(rows)
    ]


def _pair(before: list[_Unit], after: list[_Unit]) -> Pairs:
    if [unit[2:] for unit in before] == [unit[2:] for unit in after]:
        return {b.place: a.place for a, b in zip(before, after, strict=True) if a == b}
    return {b.place: a.place for a, b in _common(before, after, _KEYS)}


def _common(
    before: Sequence[_Unit], after: Sequence[_Unit], keys: Sequence[Sequence[str]]
) -> Iterator[tuple[_Unit, _Unit]]:
    """Pair by the first key, and what lies between those pairs by the next ones."""
    if not (keys and before and after):
        return
    old, new = (
        [tuple(getattr(unit, field) for field in keys[0]) for unit in units]
        for units in (before, after)
    )
    for kind, a, a_end, b, b_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind == "equal":
            yield from zip(before[a:a_end], after[b:b_end], strict=True)
        else:
            yield from _common(before[a:a_end], after[b:b_end], keys[1:])


def split_phones(old: Units, new: Units, phones: Pairs) -> Pairs:
    """Each new phone that was cut out of one that remains, and that one's place in the old."""
    return {
        b: a
        for b, row in enumerate(new.phones)
        if b not in phones
        for a in phones.values()
        if old.phones[a]["start_s"] <= (row["start_s"] + row["end_s"]) / 2 < old.phones[a]["end_s"]
    }
