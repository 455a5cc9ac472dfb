"""Taking back what one version did to one utterance, and nothing that came after it."""

from collections import Counter
from collections.abc import Mapping

import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.lookup_order import RANKED_WITHIN
from corpusdb.store.notes import NOTE_KEYS, UNIT_NAMES, on_units
from corpusdb.store.sql import among
from corpusdb.store.units import WHOLE_ROWS, Row, Units, read_units, utterance_key

_MOVABLE = ("_row", "shard", "audio_offset", *RANKED_WITHIN)
"""Other utterances' comings and goings change these."""


class StaleUnitsError(CorpusError):
    """The units that a change names are no longer as they were read."""


def undo_correction(draft: Draft, utterance_id: int, version: int) -> None:
    """Ids, scores, flags and notes return to what they were before `version`."""
    with Corpus(draft.path, version) as after, Corpus(draft.path, version - 1) as before:
        was, became, now = (
            read_units(corpus, [utterance_id]).get(utterance_id)
            for corpus in (before, after, draft)
        )
        if was is None or became is None or _fixed(was) == _fixed(became):
            raise CorpusError(f"version {version} did not correct this utterance")
        if now is None or _fixed(now) != _fixed(became):
            raise StaleUnitsError(
                f"the utterance has changed since version {version}, so that cannot be undone "
                "alone. Load it again"
            )
        ids, later_ids = _ids(was), _ids(now)
        both = {level: ids[level] | later_ids[level] for level in ids}
        for table, (_, key) in NOTE_KEYS.items():
            notes = _undo_rows(draft, before, after, table, on_units(table, both) or "false")
            if any(note[key] not in ids[note.get("level", "phone")] for note in notes):
                raise StaleUnitsError(
                    f"units that version {version} made have been flagged or annotated since; "
                    "take that back first"
                )
        for table in WHOLE_ROWS:
            _restore_units(draft, before, table, was[table], now[table])
        _undo_rows(draft, before, after, "earlier_labels", f"utterance_id = {utterance_id:d}")


def _ids(units: Units) -> dict[str, set[int]]:
    return {level: {row["id"] for row in units[f"{level}s"]} for level in UNIT_NAMES}


def _fixed_part(row: Row) -> Row:
    return {name: value for name, value in row.items() if name not in _MOVABLE}


def _fixed(units: Units) -> Mapping[str, list[Row]]:
    return {table: [_fixed_part(row) for row in units[table]] for table in WHOLE_ROWS}


def _restore_units(
    draft: Draft, before: Corpus, table: str, was: list[Row], now: list[Row]
) -> None:
    old = {row["id"]: _fixed_part(row) for row in was}
    same = {row["id"] for row in now if old.get(row["id"]) == _fixed_part(row)}
    own = among(utterance_key(table), {row[utterance_key(table)] for row in was})
    rows = before.table(
        f"FROM {table} WHERE {own} AND {among('id', old.keys() - same)} ORDER BY id"
    )
    draft.replace(table, [row["_row"] for row in now if row["id"] not in same], rows)


def _undo_rows(draft: Draft, before: Corpus, after: Corpus, table: str, where: str) -> list[Row]:
    """Delete the rows that the version added, and add those that it deleted. Gives the result."""
    query = f"FROM {table} n WHERE {where}"
    was, became = (Counter(corpus.rows(query)) for corpus in (before, after))
    found = draft.select(f"FROM {draft.numbered(table)} n WHERE {where}")
    schema, added, deleted, kept = found.drop_columns("_row").schema, became - was, [], []
    for row in found.to_pylist():
        number, values = row.pop("_row"), tuple(row.values())
        if added[values] > 0:
            added[values] -= 1
            deleted.append(number)
        else:
            kept.append(row)
    restored = [dict(zip(schema.names, row, strict=True)) for row in (was - became).elements()]
    draft.replace(table, deleted, pa.Table.from_pylist(restored, schema))
    return kept + restored
