"""Storing half-phones so that a lookup reads little, however many there are."""

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.draft import Draft

LOOKUP_ROW_GROUP = 2048
"""The smallest that DuckDB allows. A lookup decodes the cepstra of each group that it touches."""

# A lookup takes the first few hundred units of a type. Ranking them by turns among their wider
# contexts makes those few hundred as varied as all of them.
_RANKS = """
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
SELECT id, diphone_rank,
    row_number() OVER (PARTITION BY speaker, name ORDER BY diphone_rank, id) AS name_rank
FROM ranks
"""


def store_halfphones(draft: Draft) -> None:
    """Rank `scratch.halfphones` and copy them to the catalog: first those that lookups take."""
    draft.execute(f"CREATE TABLE scratch.ranks AS {_RANKS}")
    for comparison, row_group in (("<=", LOOKUP_ROW_GROUP), (">", None)):
        draft.group_rows(row_group)
        draft.execute(
            "INSERT INTO catalog.halfphones BY NAME "
            "FROM scratch.halfphones JOIN scratch.ranks USING (id) "
            f"WHERE diphone_rank {comparison} {LOOKUP_DEPTH} ORDER BY speaker, diphone, id"
        )
