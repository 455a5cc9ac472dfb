"""The levels of back-off, and the SQL that defines the candidates of each."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from corpusdb.store.constants import HALFPHONE_DEPTH, LOOKUP_DEPTH
from corpusdb.store.index import kinds
from corpusdb.store.index.kinds import Kind
from corpusdb.store.sql import literal

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Level:
    """One step of a back-off: the first `depth` units of each type that is asked for."""

    name: str
    kind: Kind
    depth: int = LOOKUP_DEPTH
    flagged: bool | None = False
    """Which units it takes. None for both."""
    least_occurrences: float = 0
    """Of a word, however it was said."""

    def sql(self, speaker: str, keys: Collection[Key], allowed: str | None = None) -> str:
        """`allowed` is a query for the half-phone ids that may be used, and all of a unit's must
        be among them. Those left out make room for others within the depth."""
        kind, columns = self.kind, ", ".join(self.kind.keys)
        conditions = [f"speaker = {literal(speaker)}"]
        # The first alone too, since by that DuckDB can skip parts of a table.
        for size in sorted({1, len(kind.keys)}):
            values = ", ".join(map(_row, sorted({key[:size] for key in keys})))
            conditions.append(f"{_tuple(kind.keys[:size])} IN ({values})")
        if self.flagged is not None:
            conditions.append("flagged" if self.flagged else "NOT flagged")
        if self.least_occurrences:
            conditions.append(f"occurrences >= {self.least_occurrences:g}")
        query, source = "", f"{kind.view} WHERE {' AND '.join(conditions)}"
        if allowed and kind.is_half:
            source += f" AND {kind.first} IN ({allowed})"
        elif allowed:
            query = (
                f"WITH found AS (FROM {source}), "
                "halves AS (SELECT first_halfphone_id, last_halfphone_id, "
                "unnest(range(first_halfphone_id, last_halfphone_id + 1)) AS id FROM found), "
                f"barred AS (FROM halves WHERE id NOT IN ({allowed})) "
            )
            source = "found ANTI JOIN barred USING (first_halfphone_id, last_halfphone_id)"
        shown = "*" if kind.is_half else f"{self._named}, {kind.first}, {kind.last}"
        return (
            f"{query}SELECT {shown} FROM {source} "
            f"QUALIFY row_number() OVER (PARTITION BY {columns} "
            f"ORDER BY {kind.order}, {kind.first}) <= {self.depth} "
            f"ORDER BY {columns}, {kind.first}"
        )

    @property
    def _named(self) -> str:
        return ", ".join(dict.fromkeys((*self.kind.keys, "name")))


def _tuple(parts: Collection[str]) -> str:
    return f"({', '.join(parts)})" if len(parts) > 1 else "".join(parts)


def _row(key: Key) -> str:
    return _tuple([literal(part) if isinstance(part, str) else str(part) for part in key])


DIPHONE = Level("diphone", kinds.DIPHONE_HALVES)
HALFPHONE = Level("halfphone", kinds.HALFPHONES, HALFPHONE_DEPTH)
FLAGGED = replace(HALFPHONE, name="flagged", flagged=True)
TONAL_SYLLABLE = Level("tonal-syllable", kinds.TONAL_HALVES)
INITIAL_FINAL = Level("initial-final", kinds.TONAL_PHONE_HALVES)
TONELESS_SYLLABLE = Level("toneless-syllable", kinds.SYLLABLE_HALVES)

_LESSEME_DEPTH = 500
LESSEME_LABEL = Level("lesseme", kinds.LESSEME_LABELS, _LESSEME_DEPTH)
LESSEME_FIELDS = Level("lesseme", kinds.LESSEME_FIELDS, _LESSEME_DEPTH)
LESSEME_INFLECTION = Level("lesseme-inflection", kinds.LESSEME_INFLECTIONS, _LESSEME_DEPTH)
LESSEME_STRESS = Level("lesseme-stress", kinds.LESSEME_STRESSES, _LESSEME_DEPTH)
LABEL_DIPHONE = Level("lesseme-diphone", kinds.LABEL_DIPHONES)
FIELDS_DIPHONE = Level("lesseme-diphone", kinds.FIELDS_DIPHONES)
INFLECTION_DIPHONE = Level("inflection-diphone", kinds.INFLECTION_DIPHONES)
STRESS_DIPHONE = Level("stress-diphone", kinds.STRESS_DIPHONES)

DUAL_DIPHONE = Level("dual-diphone", kinds.DUAL_DIPHONES)
WHOLE_DIPHONE = Level("diphone", kinds.DIPHONES)
SYLLABLE_RUN = Level("syllable-run", kinds.SYLLABLE_RUNS)
SYLLABLE = Level("syllable", kinds.SYLLABLES)
APPROXIMATE_SYLLABLE = Level("approximate-syllable", kinds.SYLLABLES)

# A model lists the members of a cluster, so these are read by id and need no pages.
_PHONES = Kind("phones", "candidate_phones", ("phone_id",), "candidate_phones", ())
CLUSTER = Level("cluster", _PHONES)
PHONE_CLUSTER = Level("phone-cluster", _PHONES)


def frequent_word(occurrences: float) -> Level:
    return Level("frequent-word", kinds.WORDS, least_occurrences=occurrences)
