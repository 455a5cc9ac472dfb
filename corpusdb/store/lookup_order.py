"""Storing half-phones so that a lookup reads little, however many there are."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import Any

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.draft import Draft
from corpusdb.store.sql import among, literals

LOOKUP_ROW_GROUP = 2048
"""The smallest that DuckDB allows. A lookup decodes the cepstra of each group that it touches."""

RANKED_WITHIN = {"diphone_rank": ("speaker", "name", "diphone"), "name_rank": ("speaker", "name")}
DEEPEST_GAP = 1000
"""No lookup reaches a gap in the ranks beyond this, so it is not worth filling."""
FULL_SHARE = 0.9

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


def store_halfphones(draft: Draft, ranked: str | None = None) -> None:
    """Fill the catalog's table, first with those that lookups take. The rows are those of the SQL
    `ranked`, or else those of `scratch.halfphones`, which are ranked here."""
    if ranked is None:
        draft.execute(f"CREATE TABLE scratch.ranks AS {_RANKS}")
        ranked = "scratch.halfphones JOIN scratch.ranks USING (id)"
    for comparison, row_group in (("<=", LOOKUP_ROW_GROUP), (">", None)):
        draft.group_rows(row_group)
        draft.execute(
            f"INSERT INTO catalog.halfphones BY NAME FROM {ranked} "
            f"WHERE diphone_rank {comparison} {LOOKUP_DEPTH} ORDER BY speaker, diphone, id"
        )


def fill_ranks(draft: Draft, halves: Sequence[dict[str, Any]], leaving: Sequence[int]) -> None:
    """Give the half-phones that lack a rank the lowest that their type has free, so that a new
    take stands in for the old. The stored half-phones with the ids `leaving` hold none."""
    for rank, keys in RANKED_WITHIN.items():
        if not (unranked := [half for half in halves if half.get(rank) is None]):
            continue
        stored = draft.rows(
            f"SELECT {', '.join(keys)}, max({rank}), list({rank}) FILTER ({rank} <= {DEEPEST_GAP}) "
            f"FROM halfphones WHERE name IN ({literals({half['name'] for half in unranked})}) "
            f"AND NOT {among('id', leaving)} GROUP BY ALL"
        )
        taken = {tuple(key): {last, *(low or ())} for *key, last, low in stored}
        for half in halves:
            if half.get(rank) is not None:
                taken.setdefault(tuple(half[key] for key in keys), set()).add(half[rank])
        free: dict[tuple[str, ...], Iterator[int]] = {}
        for half in unranked:
            kind = tuple(half[key] for key in keys)
            if kind not in free:
                free[kind] = _free_ranks(taken.get(kind, set()))
            half[rank] = next(free[kind])


def has_thinned(draft: Draft) -> bool:
    """Whether removals have left a type short of candidates that it has out of reach."""
    return bool(
        draft.rows(
            "SELECT 1 FROM halfphones GROUP BY speaker, name, diphone "
            f"HAVING count(*) FILTER (diphone_rank <= {LOOKUP_DEPTH}) "
            f"< {FULL_SHARE} * least(count(*), {LOOKUP_DEPTH}) LIMIT 1"
        )
    )


def _free_ranks(taken: set[int]) -> Iterator[int]:
    last = max(taken, default=0)
    gaps = (rank for rank in range(1, min(last, DEEPEST_GAP)) if rank not in taken)
    return chain(gaps, count(last + 1))
