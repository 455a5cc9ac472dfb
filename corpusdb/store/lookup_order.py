"""Ranking half-phones. A lookup takes the first few hundred of a type."""

from collections.abc import Sequence
from typing import Any

from corpusdb.store.constants import HALFPHONE_DEPTH, LOOKUP_DEPTH
from corpusdb.store.draft import Draft
from corpusdb.store.sql import literals

RANKED_WITHIN = {"diphone_rank": ("speaker", "name", "diphone"), "name_rank": ("speaker", "name")}
DEPTHS = {"diphone_rank": LOOKUP_DEPTH, "name_rank": HALFPHONE_DEPTH}

LOTS, GOLDEN_STEP = 2**20, 648_055
"""An utterance's lot is its id times this step, modulo LOTS. The golden ratio spreads any run of
ids evenly, so old and new recordings have the same chance. The units of one utterance share their
lot, which keeps whole stretches of speech within reach."""

# Ranking a type's units by turns among their wider contexts makes the first few hundred as varied
# as all of them.
_RANKS = f"""
WITH drawn AS NOT MATERIALIZED (
    SELECT *, utterance_id * {GOLDEN_STEP} % {LOTS} AS lot FROM scratch.halfphones
), turns AS (
    SELECT a.id, a.lot, a.speaker, a.diphone, row_number() OVER (
        PARTITION BY a.speaker, a.diphone, a.previous_phone, b.next_phone, a.stress, b.stress,
            a.tone, b.tone, a.edges, b.edges
        ORDER BY a.lot, a.id
    ) AS turn
    FROM drawn a JOIN drawn b ON b.id = a.id + 1
    WHERE a.id % 2 = 1 AND a.diphone IS NOT NULL
), diphone_ranks AS (
    SELECT id, row_number() OVER (PARTITION BY speaker, diphone ORDER BY turn, lot, id) AS rank
    FROM turns
), ranks AS (
    SELECT h.id, h.lot, h.speaker, h.name, coalesce(
        d.rank, row_number() OVER (PARTITION BY h.speaker, h.name, h.diphone ORDER BY h.lot, h.id)
    ) AS diphone_rank
    FROM drawn h LEFT JOIN diphone_ranks d ON d.id = h.id - 1 + h.id % 2
)
SELECT id, diphone_rank,
    row_number() OVER (PARTITION BY speaker, name ORDER BY diphone_rank, lot, id) AS name_rank
FROM ranks
"""


def store_ranked(draft: Draft) -> None:
    """Rank the rows of `scratch.halfphones`, and fill the catalog's table with them."""
    draft.execute(f"CREATE TABLE scratch.ranks AS {_RANKS}")
    draft.execute(
        "INSERT INTO catalog.halfphones BY NAME "
        "FROM scratch.halfphones JOIN scratch.ranks USING (id) ORDER BY id"
    )


def fill_ranks(draft: Draft, halves: Sequence[dict[str, Any]]) -> None:
    """Rank the half-phones that lack a rank, and change no other. While all of a type is within
    reach they come last. After that each ties with a stored one, by its utterance's lot."""
    for rank, keys in RANKED_WITHIN.items():
        if not (unranked := [half for half in halves if half.get(rank) is None]):
            continue
        stored = draft.rows(
            f"SELECT {', '.join(keys)}, max({rank}) FROM halfphones "
            f"WHERE name IN ({literals({half['name'] for half in unranked})}) GROUP BY ALL"
        )
        highest = {tuple(key): last for *key, last in stored}
        for half in unranked:
            last = highest.get(kind := tuple(half[key] for key in keys), 0)
            if last < DEPTHS[rank]:
                half[rank] = highest[kind] = last + 1
            else:
                half[rank] = 1 + half["utterance_id"] * GOLDEN_STEP % LOTS * last // LOTS
