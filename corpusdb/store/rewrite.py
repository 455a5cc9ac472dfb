"""Writing a new catalog from the old one, less some utterances and plus others."""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.draft import Draft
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

# A lookup takes the first few hundred units of a type. Ranking them by turns among their wider
# contexts makes those few hundred as varied as all of them.
_RANKED_HALFPHONES = f"""
WITH turns AS (
    SELECT a.id, a.speaker, a.diphone, row_number() OVER (
        PARTITION BY a.speaker, a.diphone, a.previous_phone, b.next_phone, a.stress, b.stress,
            a.tone, b.tone, a.edges, b.edges
        ORDER BY a.id
    ) AS turn
    FROM scratch.halfphones a JOIN scratch.halfphones b ON b.id = a.id + 1
    WHERE a.id % 2 = 1 AND a.diphone IS NOT NULL
), diphone_ranks AS (
    SELECT id, row_number() OVER (PARTITION BY speaker, diphone ORDER BY turn, id) AS rank
    FROM turns
), ranks AS (
    SELECT h.id, h.speaker, h.name, coalesce(
        d.rank, row_number() OVER (PARTITION BY h.speaker, h.name, h.diphone ORDER BY h.id)
    ) AS diphone_rank
    FROM scratch.halfphones h LEFT JOIN diphone_ranks d ON d.id = h.id - 1 + h.id % 2
)
SELECT h.*, diphone_rank, name_rank
FROM scratch.halfphones h JOIN (
    SELECT id, diphone_rank,
        row_number() OVER (PARTITION BY speaker, name ORDER BY diphone_rank, id) AS name_rank
    FROM ranks
) USING (id)
ORDER BY diphone_rank > {LOOKUP_DEPTH}, h.speaker, h.diphone, h.id
"""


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
    draft.execute(f"INSERT INTO catalog.halfphones BY NAME {_RANKED_HALFPHONES}")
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
