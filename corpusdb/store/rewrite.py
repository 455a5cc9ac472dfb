"""Writing a DuckDB file anew, with the changes folded in and with any new utterances."""

from collections.abc import Iterable, Mapping

import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.store.connection import shard_views
from corpusdb.store.constants import MOST_CHANGED_ROWS
from corpusdb.store.draft import Draft
from corpusdb.store.lookup_order import store_ranked
from corpusdb.store.shards import shard_folder
from corpusdb.store.sql import literal

Tables = Mapping[str, pa.Table]

ID_COLUMNS = {
    "words": {"id": "words", "first_phone_id": "phones", "last_phone_id": "phones"},
    "syllables": {
        "id": "syllables",
        "word_id": "words",
        "first_phone_id": "phones",
        "last_phone_id": "phones",
    },
    "phones": {"id": "phones", "word_id": "words", "syllable_id": "syllables"},
    "halfphones": {"id": "halfphones", "phone_id": "phones"},
    "diphones": {"id": "phones"},
}
"""For each table, the id columns and the counter that each one follows."""
COUNTERS = ("words", "syllables", "phones", "halfphones")


def shift_ids(tables: Tables, counters: dict[str, int]) -> dict[str, pa.Table]:
    """Move ids that count from 0 past `counters`, and advance the counters."""
    shifted = dict(tables)
    for name, columns in ID_COLUMNS.items():
        for column, counter in columns.items():
            table = shifted[name]
            values = pc.add(table[column], counters.get(counter, 0))
            shifted[name] = table.set_column(table.schema.get_field_index(column), column, values)
    for counter in COUNTERS:
        counters[counter] = counters.get(counter, 0) + tables[counter].num_rows
    return shifted


def rewrite_catalog(draft: Draft, added: Iterable[Tables] | None = None) -> None:
    """With `added`, even if it is empty, the half-phones are ranked anew. Without, every row
    stays as it is."""
    with draft.starting_over("catalog") as previous:
        unranked = None if added is None else previous.pop("halfphones")
        for table, rows in previous.items():
            order = "id" if table in (*ID_COLUMNS, "utterances") else "ALL"
            draft.execute(f"INSERT INTO catalog.{table} FROM {rows} ORDER BY {order}")
        if unranked:
            _add_and_rank(draft, unranked, added or ())


def rewrite_notes(draft: Draft) -> None:
    with draft.starting_over("notes") as previous:
        for table, rows in previous.items():
            draft.execute(f"INSERT INTO notes.{table} FROM {rows}")


def fold_if_large(draft: Draft, *, rank: bool = False) -> None:
    if any(draft.changes.size(t) > MOST_CHANGED_ROWS for t in draft.changes.of_part("catalog")):
        rewrite_catalog(draft, () if rank else None)


def keep_what_is_used(draft: Draft) -> None:
    """Make the shards, speakers, models, measures and tracks those of the present utterances."""
    ((shards, speakers),) = draft.rows(
        "SELECT list(DISTINCT shard ORDER BY shard), list(DISTINCT speaker) FROM utterances"
    )
    shards = [shard_folder(draft.path, shard).name for shard in shards or ()]
    draft.delete("speakers", "name NOT IN (SELECT speaker FROM utterances)")
    if draft.manifest.format != "0001":
        draft.delete("recording_measures", "utterance_id NOT IN (SELECT id FROM utterances)")
    models = {who: own for who, own in draft.manifest.models.items() if who in (speakers or ())}
    ceilings = {who: own for who, own in draft.manifest.ceilings.items() if who in (speakers or ())}
    tracks = {
        shard: draft.manifest.tracks[shard] for shard in shards if shard in draft.manifest.tracks
    }
    draft.update(shards=shards, models=models, ceilings=ceilings, tracks=tracks)
    draft.connection.execute(shard_views(draft.path, shards))


def _add_and_rank(draft: Draft, halfphones: str, added: Iterable[Tables]) -> None:
    scratch = draft.path / "work" / "scratch.duckdb"
    for stale in scratch.parent.glob("scratch.duckdb*"):
        stale.unlink()
    draft.execute(f"ATTACH {literal(str(scratch))} AS scratch")
    draft.execute(
        "CREATE TABLE scratch.halfphones AS "
        f"SELECT * EXCLUDE (diphone_rank, name_rank) FROM {halfphones}"
    )
    counters = dict(draft.manifest.next_ids)
    for tables in added:
        for name, rows in shift_ids(tables, counters).items():
            home = "scratch" if name == "halfphones" else "catalog"
            draft.execute(f"INSERT INTO {home}.{name} BY NAME FROM added", added=rows)
    store_ranked(draft)
    draft.execute("DETACH scratch")
    scratch.unlink()
    draft.update(next_ids=counters)
