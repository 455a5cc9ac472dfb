"""The SQL that finds candidates. The synthesizer runs it, and `corpus candidates` shows it."""

from collections.abc import Collection
from dataclasses import dataclass

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.sql import literal, literals

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Level:
    """One step of a back-off: the half-phones of `view` that agree with a target in `keys`."""

    name: str
    keys: tuple[str, ...]
    """The first is text, and is what the query asks by."""
    view: str = "candidate_halfphones"
    depth: int = LOOKUP_DEPTH
    """The most candidates that it gives for a key."""
    rank: str | None = None
    """A stored column that numbers each key's units, so that the query can stop early."""

    def sql(
        self,
        speaker: str,
        values: Collection[str],
        columns: str = "*",
        allowed: str | None = None,
        *,
        exact: bool = False,
    ) -> str:
        """`allowed` is a query for the ids that may be used. With it, or with `exact`, units
        are numbered anew, so that those which are left out make room for others."""
        key, listed = self.keys[0], literals(sorted(values))
        # DuckDB skips row groups by IN, but drops rows before it decodes them only by the second.
        query = (
            f"SELECT {columns} FROM {self.view} WHERE speaker = {literal(speaker)} "
            f"AND {key} IN ({listed}) AND list_position([{listed}], {key}) > 0"
        )
        if self.rank and not allowed and not exact:
            bounds = {"diphone_rank": LOOKUP_DEPTH, self.rank: self.depth}
            return query + "".join(f" AND {rank} <= {depth}" for rank, depth in bounds.items())
        return (
            f"{query}{f' AND id IN ({allowed})' if allowed else ''} "
            f"QUALIFY row_number() OVER (PARTITION BY {', '.join(self.keys)}, flagged "
            f"ORDER BY {self.rank or 'diphone_rank'}, id) <= {self.depth}"
        )


DIPHONE = Level("diphone", ("diphone", "name"), rank="diphone_rank")
HALFPHONE = Level("halfphone", ("name",), depth=1000, rank="name_rank")
TONAL_SYLLABLE = Level("tonal-syllable", ("syllable", "name", "tone"))
TONELESS_SYLLABLE = Level("toneless-syllable", ("syllable", "name"))
