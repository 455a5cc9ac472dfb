"""Lookups of units that are longer than a half-phone, in the views of backoff.sql."""

from collections.abc import Collection
from dataclasses import dataclass

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.sql import literal


@dataclass(frozen=True)
class UnitLevel:
    """One step of a back-off: the unflagged units of `view` whose `key` is one of those wanted."""

    name: str
    view: str
    key: str = "name"
    condition: str = ""

    def sql(
        self, speaker: str, wanted: Collection[str] | Collection[int], allowed: str | None = None
    ) -> str:
        """`allowed` is a query for the half-phone ids that may be used, and all of a unit's must
        be among them. Those left out make room for others within the depth of the lookup."""
        listed = ", ".join(literal(v) if isinstance(v, str) else str(v) for v in sorted(wanted))
        conditions = [f"speaker = {literal(speaker)}", f"{self.key} IN ({listed})", "NOT flagged"]
        conditions += [self.condition] if self.condition else []
        query, source = "", self.view
        if allowed:
            query = (
                f"WITH found AS (FROM {source} WHERE {' AND '.join(conditions)}), "
                "halves AS (SELECT first_halfphone_id, last_halfphone_id, "
                "unnest(range(first_halfphone_id, last_halfphone_id + 1)) AS id FROM found), "
                f"barred AS (FROM halves WHERE id NOT IN ({allowed})) "
            )
            source = "found ANTI JOIN barred USING (first_halfphone_id, last_halfphone_id)"
        else:
            source += f" WHERE {' AND '.join(conditions)}"
        keys = ", ".join(dict.fromkeys((self.key, "name")))
        return (
            f"{query}SELECT {keys}, first_halfphone_id, last_halfphone_id FROM {source} "
            f"QUALIFY row_number() OVER (PARTITION BY {self.key} "
            f"ORDER BY lookup_order, first_halfphone_id) <= {LOOKUP_DEPTH} "
            f"ORDER BY {self.key}, first_halfphone_id"
        )


DUAL_DIPHONE = UnitLevel("dual-diphone", "candidate_dual_diphones")
WHOLE_DIPHONE = UnitLevel("diphone", "candidate_diphones")
CLUSTER = UnitLevel("cluster", "candidate_phones", "phone_id")
PHONE_CLUSTER = UnitLevel("phone-cluster", "candidate_phones", "phone_id")
SYLLABLE_RUN = UnitLevel("syllable-run", "candidate_syllable_runs")
SYLLABLE = UnitLevel("syllable", "candidate_syllables")
APPROXIMATE_SYLLABLE = UnitLevel("approximate-syllable", "candidate_syllables")


def frequent_word(occurrences: float) -> UnitLevel:
    return UnitLevel(
        "frequent-word", "candidate_words", condition=f"occurrences >= {occurrences:g}"
    )
