"""Writing a new catalog from the old one, less some utterances and plus others."""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.store.draft import Draft
from corpusdb.store.lookup_order import store_halfphones
from corpusdb.store.notes import carry_notes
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


def rewrite_catalog(
    draft: Draft, successors: Mapping[int, int | None], added: Iterable[Tables] = ()
) -> int:
    """Drop the utterances that are keys of `successors`, and add the tables of `added`.

    A user's notes move to the successor's units where those remain. Returns how many did not.
    """
    draft.edit("notes")
    draft.start_over("catalog")
    scratch = draft.path / "work" / "scratch.duckdb"
    for stale in scratch.parent.glob("scratch.duckdb*"):
        stale.unlink()
    draft.execute(f"ATTACH {literal(str(scratch))} AS scratch")
    _keep_rows(draft, list(successors))
    counters = dict(draft.manifest.next_ids)
    for tables in added:
        for name, rows in shift_ids(tables, counters).items():
            draft.insert(f"{'scratch' if name == 'halfphones' else 'catalog'}.{name}", rows)
    store_halfphones(draft)
    lost = carry_notes(draft, successors)
    draft.execute("DETACH scratch")
    scratch.unlink()
    shards = [shard for (shard,) in draft.rows("SELECT DISTINCT shard FROM utterances ORDER BY 1")]
    speakers = {name for (name,) in draft.rows("SELECT DISTINCT speaker FROM utterances")}
    draft.execute("DELETE FROM catalog.speakers WHERE name NOT IN (SELECT speaker FROM utterances)")
    models = {who: named for who, named in draft.manifest.models.items() if who in speakers}
    draft.update(shards=shards, next_ids=counters, models=models)
    draft.open()
    return lost


def _keep_rows(draft: Draft, dropped: Sequence[int]) -> None:
    ids = pa.table({"id": pa.array(dropped, pa.int64())})
    for table in ("speakers", "rejects"):
        draft.execute(f"INSERT INTO catalog.{table} FROM previous.{table}")
    for table in ("utterances", "ingested", "words", "syllables", "phones", "diphones"):
        key = "id" if table == "utterances" else "utterance_id"
        draft.execute(
            f"INSERT INTO catalog.{table} FROM previous.{table} WHERE {key} NOT IN (FROM dropped) "
            f"ORDER BY {'ALL' if table == 'ingested' else 'id'}",
            dropped=ids,
        )
    draft.execute(
        "CREATE TABLE scratch.halfphones AS SELECT * EXCLUDE (diphone_rank, name_rank) "
        "FROM previous.halfphones WHERE utterance_id NOT IN (FROM dropped)",
        dropped=ids,
    )
