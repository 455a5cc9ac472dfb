"""The units that a user names, by their ids or by a condition."""

from collections.abc import Sequence

import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store.draft import Draft
from corpusdb.store.sql import among, condition, reported

ID_IN_UNITS = {
    "utterance": "utterance_id",
    "word": "word_id",
    "syllable": "syllable_id",
    "phone": "phone_id",
    "halfphone": "halfphone_id",
    "diphone": "CASE WHEN diphone IS NOT NULL THEN (halfphone_id - 1) // 2 END",
}
"""For each level, the id of the unit that holds a row of `units`."""
PHONE_MEASURES = ("id", "start_s", "end_s", "duration_s", "f0", "energy", "score")
LARGEST_ID = 2**63 - 1


def check_level(level: str) -> None:
    if level not in ID_IN_UNITS:
        raise CorpusError(f"no level {level!r}; choose {', '.join(ID_IN_UNITS)}")


def unknown_ids(draft: Draft, level: str, ids: Sequence[int]) -> list[int]:
    possible = among("id", (id for id in ids if 0 <= id <= LARGEST_ID))
    found = draft.rows(f"SELECT id FROM {level}s WHERE {possible}")
    known = {id for (id,) in found}
    return [id for id in ids if id not in known]


def collect_units(draft: Draft, level: str, ids: Sequence[int], where: str | None) -> int:
    """Put their ids in the temporary table `named_units`, and count them."""
    check_level(level)
    if bool(ids) == (where is not None):
        raise CorpusError(f"give either {level} ids or --where")
    create = "CREATE OR REPLACE TEMP TABLE named_units AS SELECT DISTINCT id FROM"
    if where is None:
        if unknown := unknown_ids(draft, level, ids):
            raise CorpusError(f"no {level} has the id {', '.join(map(str, unknown[:10]))}")
        return draft.execute(f"{create} asked", asked=pa.table({"id": ids}))
    checked = condition(draft.connection, where, "units")
    matching = f"SELECT {ID_IN_UNITS[level]} AS id FROM (FROM units WHERE {checked})"
    with reported("--where failed"):
        return draft.execute(f"{create} ({matching}) WHERE id IS NOT NULL")


def reads_a_phones_measure(draft: Draft, where: str) -> bool:
    """Whether a valid condition names a column that larger units have too, with other values."""
    others = f"(SELECT * EXCLUDE ({', '.join(PHONE_MEASURES)}) FROM units) units"
    try:
        condition(draft.connection, where, others)
    except CorpusError:
        return True
    return False
