"""Keeping a user's flags and annotations with their units when an utterance is replaced."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from operator import attrgetter
from typing import NamedTuple

import pyarrow as pa

from corpusdb.store.draft import Draft

UNIT_NAMES = {
    "word": "word",
    "syllable": "name",
    "phone": "base_phone",
    "halfphone": "name",
    "diphone": "name",
}
"""For each level below the utterance, the column that says what a unit is."""
NOTE_KEYS = {
    "flag_records": ("'phone'", "phone_id"),
    "kept_phones": ("'phone'", "phone_id"),
    "lesseme_records": ("'phone'", "phone_id"),
    "annotations": ("n.level", "unit_id"),
}
"""For each table of notes, SQL for the level of a row `n`, and its id column."""
SAME_TAKE_S = 0.05
UNMOVED_S = 0.006
MOVES = pa.schema({"level": pa.string(), "old_id": pa.int64(), "new_id": pa.int64()})


class _Unit(NamedTuple):
    id: int
    name: str
    start_s: float
    end_s: float


Key = Callable[[_Unit], Hashable]
# Times come first, so that a repeated phone or word is not taken for its twin.
_KEYS: tuple[Key, ...] = (
    attrgetter("name", "start_s", "end_s"),
    attrgetter("name", "end_s"),
    attrgetter("name", "start_s"),
    attrgetter("name"),
)


def carry_notes(draft: Draft, successors: Mapping[int, int | None]) -> int:
    """Needs the old catalog attached as `previous`. Returns how many notes had no unit left."""
    if not successors:
        return 0
    gone = pa.table({"id": pa.array(list(successors), pa.int64())})
    units = " UNION ALL ".join(
        f"SELECT '{level}', id, utterance_id FROM previous.{level}s" for level in UNIT_NAMES
    )
    draft.execute(
        "CREATE OR REPLACE TEMP TABLE old_units AS "
        f"FROM (SELECT 'utterance' AS level, id, id AS utterance_id FROM gone UNION ALL {units}) "
        "WHERE utterance_id IN (FROM gone)",
        gone=gone,
    )
    draft.execute(
        "DELETE FROM notes.flag_records WHERE source != 'user' "
        "AND phone_id IN (SELECT id FROM old_units WHERE level = 'phone')"
    )
    noted = draft.connection.execute(
        " UNION ".join(
            f"SELECT o.level, o.utterance_id FROM {table} n "
            f"JOIN old_units o ON o.level = {level} AND o.id = n.{key}"
            for table, (level, key) in NOTE_KEYS.items()
        )
    ).fetchall()
    moves = [
        {"level": level, "old_id": old_id, "new_id": new_id}
        for level, old in noted
        if (new := successors[old]) is not None
        for old_id, new_id in _remaining(draft, level, old, new)
    ]
    moved, lost = pa.Table.from_pylist(moves, MOVES), 0
    for table, (level, key) in NOTE_KEYS.items():
        lost += draft.execute(
            f"DELETE FROM notes.{table} n USING old_units o "
            f"WHERE o.level = {level} AND o.id = n.{key} "
            "AND NOT EXISTS (FROM moved m WHERE m.level = o.level AND m.old_id = o.id)",
            moved=moved,
        )
        draft.execute(
            f"UPDATE notes.{table} n SET {key} = m.new_id FROM moved m "
            f"WHERE m.level = {level} AND m.old_id = n.{key}",
            moved=moved,
        )
    return lost


def _remaining(draft: Draft, level: str, old: int, new: int) -> list[tuple[int, int]]:
    """The old and new id of each unit that both labellings have."""
    if level == "utterance":
        return [(old, new)]
    if not _is_same_take(draft, old, new):
        return []
    before, after = _units(draft, level, old, new)
    return [(a.id, b.id) for a, b in _common(before, after)]


def _is_same_take(draft: Draft, old: int, new: int) -> bool:
    """Converted audio keeps its length, and a segment that is cut anew keeps its phones' times."""
    ((change_s,),) = draft.rows(
        "SELECT abs(a.duration_s - b.duration_s) FROM previous.utterances a, catalog.utterances b "
        "WHERE a.id = ? AND b.id = ?",
        [old, new],
    )
    if change_s <= SAME_TAKE_S:
        return True
    before, after = _units(draft, "phone", old, new)
    unmoved = sum(abs(a.end_s - b.end_s) <= UNMOVED_S for a, b in _common(before, after))
    return 2 * unmoved > min(len(before), len(after))


def _units(draft: Draft, level: str, old: int, new: int) -> list[list[_Unit]]:
    query = (
        f"SELECT id, {UNIT_NAMES[level]}, round(start_s, 4), round(end_s, 4) "
        f"FROM {{}}.{level}s WHERE utterance_id = ? ORDER BY id"
    )
    return [
        [_Unit(*row) for row in draft.rows(query.format(catalog), [id])]
        for catalog, id in (("previous", old), ("catalog", new))
    ]


def _common(
    before: Sequence[_Unit], after: Sequence[_Unit], keys: Sequence[Key] = _KEYS
) -> Iterator[tuple[_Unit, _Unit]]:
    """Pair by the first key, and what lies between those pairs by the next ones."""
    if not (keys and before and after):
        return
    old, new = ([keys[0](unit) for unit in units] for units in (before, after))
    for kind, a, a_end, b, b_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind == "equal":
            yield from zip(before[a:a_end], after[b:b_end], strict=True)
        else:
            yield from _common(before[a:a_end], after[b:b_end], keys[1:])
