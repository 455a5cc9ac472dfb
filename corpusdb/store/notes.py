"""Keeping flags and annotations with their units when those get other ids, or go."""

from collections.abc import Collection, Mapping

import pyarrow as pa

from corpusdb.store.draft import Draft
from corpusdb.store.sql import among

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

Moves = Mapping[str, Mapping[int, int | None]]
"""For each level, the old ids of some units and their new ones. None for a unit that is gone."""


def move_notes(draft: Draft, moves: Moves) -> int:
    """Returns how many of the user's own notes had no unit left."""
    lost = 0
    for table, (_, key) in NOTE_KEYS.items():
        if (where := on_units(table, moves)) is None:
            continue
        found = draft.select(f"FROM {draft.numbered(table)} n WHERE {where}")
        kept = []
        for note in found.to_pylist():
            if (id := moves[note.get("level", "phone")][note[key]]) is not None:
                kept.append(note | {key: id})
            elif note.get("source") != "auto":
                lost += 1
        schema = found.drop_columns("_row").schema
        draft.replace(table, found["_row"].to_pylist(), pa.Table.from_pylist(kept, schema))
    return lost


def copy_flags(draft: Draft, parts: Mapping[int, int]) -> None:
    """`parts` has each new phone's id, and the id of the phone whose sound it was cut from."""
    if parts:
        own = among("phone_id", parts.values())
        flags = draft.records(f"FROM flag_records WHERE source = 'user' AND {own}")
        rows = [
            flag | {"phone_id": part}
            for part, whole in parts.items()
            for flag in flags
            if flag["phone_id"] == whole
        ]
        draft.insert("flag_records", pa.Table.from_pylist(rows))


def on_units(table: str, ids: Mapping[str, Collection[int]]) -> str | None:
    """A condition for the rows `n` of a table of notes that are on these units, by level. None
    if there can be no such row."""
    level, key = NOTE_KEYS[table]
    levels = [name for name in ids if ids[name] and (key != "phone_id" or name == "phone")]
    return (
        " OR ".join(f"({level} = '{name}' AND {among(key, ids[name])})" for name in levels) or None
    )
