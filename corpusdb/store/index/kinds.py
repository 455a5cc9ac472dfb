"""The kinds of unit that can be looked up, and the units of each of their types."""

from dataclasses import dataclass, replace

import duckdb
import numpy as np
import pyarrow as pa

SIZE_BITS, ID_BITS, ORDER_BITS = 8, 32, 23
"""A unit is one number, so that sorting puts a type's units in the order of lookup. From its top
bits down: that order, its first half-phone's id, and how many half-phones follow that one."""
LONGEST_TYPE_BYTES = 4000
"""DuckDB cannot index a very long key."""
_LESSEME_TABLES = ("halfphones", "phones", "lesseme_records")


@dataclass(frozen=True)
class Kind:
    name: str
    view: str
    """What defines it for users. It has `speaker`, `flagged` and the columns named below."""
    keys: tuple[str, ...]
    """The columns that make up a type."""
    source: str
    """The same rows, with `utterance_id`."""
    tables: tuple[str, ...]
    """An edit to one of these may change the units of its utterance."""
    first: str = "first_halfphone_id"
    last: str = "last_halfphone_id"
    order: str = "lookup_order"

    @property
    def is_half(self) -> bool:
        return self.first == self.last

    def type_name(self, speaker: str, key: tuple[str | int, ...]) -> str:
        return "\t".join((self.name, speaker, *map(str, key)))

    def units(self, connection: duckdb.DuckDBPyConnection, where: str) -> dict[str, np.ndarray]:
        """By `type_name` and in no order, those of the utterances that meet a condition."""
        unit = (
            f"(least({self.order}, {2**ORDER_BITS - 1})::BIGINT << {ID_BITS + SIZE_BITS}) "
            f"+ ({self.first} << {SIZE_BITS}) + {self.last} - {self.first}"
        )
        keys = ", ".join(("speaker", *self.keys))
        table = connection.sql(
            f"SELECT concat_ws(chr(9), '{self.name}', {keys}) AS type, list({unit}) AS units "
            f"FROM {self.source} WHERE {where} AND {self.keys[0]} IS NOT NULL "
            f"AND {self.last} - {self.first} < {2**SIZE_BITS} GROUP BY {keys} "
            f"HAVING strlen(type) <= {LONGEST_TYPE_BYTES}"
        ).to_arrow_table()
        return named_lists(table)


def named_lists(table: pa.Table) -> dict[str, np.ndarray]:
    """From a column of names and a column of lists of numbers."""
    found = {}
    for names, lists in (batch.columns for batch in table.to_batches()):
        values, ends = lists.values.to_numpy(), lists.offsets.to_pylist()
        for name, start, end in zip(names.to_pylist(), ends, ends[1:], strict=False):
            found[name] = values[start:end]
    return found


def first_ids(units: np.ndarray) -> np.ndarray:
    return np.asarray((units >> SIZE_BITS) & (2**ID_BITS - 1))


def halves_of(units: np.ndarray) -> np.ndarray:
    """[units, most half-phones] their ids. A shorter unit repeats its last."""
    more = (units & (2**SIZE_BITS - 1))[:, None]
    return np.asarray(first_ids(units)[:, None] + np.minimum(np.arange(more.max() + 1), more))


def _halves(name: str, keys: tuple[str, ...], order: str = "diphone_rank") -> Kind:
    return Kind(
        name, "candidate_halfphones", keys, "halfphones", ("halfphones",), "id", "id", order
    )


def _lessemes(key: str) -> Kind:
    view = "candidate_lessemes()"
    return Kind(key, view, (key,), view, _LESSEME_TABLES, "id", "id", "diphone_rank")


def _lesseme_diphones(key: str) -> Kind:
    view = "candidate_lesseme_diphones()"
    return Kind(f"{key}_diphones", view, (key,), view, _LESSEME_TABLES)


def _longer(name: str, *tables: str) -> Kind:
    return Kind(name, f"candidate_{name}", ("name",), f"_candidate_{name}()", tables)


DIPHONE_HALVES = _halves("diphone_halves", ("diphone", "name"))
HALFPHONES = _halves("halfphones", ("name",), "name_rank")
TONAL_HALVES = _halves("tonal_halves", ("syllable", "name", "tone"))
TONAL_PHONE_HALVES = _halves("tonal_phone_halves", ("name", "tone"), "name_rank")
SYLLABLE_HALVES = _halves("syllable_halves", ("syllable", "name"))
LESSEME_LABELS = _lessemes("label_key")
LESSEME_FIELDS = _lessemes("fields_key")
LESSEME_INFLECTIONS = _lessemes("inflection_key")
LESSEME_STRESSES = _lessemes("stress_key")
LABEL_DIPHONES = _lesseme_diphones("label_key")
FIELDS_DIPHONES = _lesseme_diphones("fields_key")
INFLECTION_DIPHONES = _lesseme_diphones("inflection_key")
STRESS_DIPHONES = _lesseme_diphones("stress_key")
DIPHONES = _longer("diphones", "halfphones")
DUAL_DIPHONES = _longer("dual_diphones", "halfphones", "diphones")
SYLLABLES = _longer("syllables", "syllables")
SYLLABLE_RUNS = _longer("syllable_runs", "syllables")
WORDS = _longer("words", "syllables", "words")
WORDS_HOWEVER_SAID = replace(WORDS, name="spellings", keys=("word",))

KINDS = (
    *(DIPHONE_HALVES, HALFPHONES),
    *(LESSEME_LABELS, LESSEME_FIELDS, LESSEME_INFLECTIONS, LESSEME_STRESSES),
    *(LABEL_DIPHONES, FIELDS_DIPHONES, INFLECTION_DIPHONES, STRESS_DIPHONES),
    *(DIPHONES, DUAL_DIPHONES, SYLLABLES, SYLLABLE_RUNS, WORDS, WORDS_HOWEVER_SAID),
)
TONAL_KINDS = (TONAL_HALVES, TONAL_PHONE_HALVES, SYLLABLE_HALVES)
"""Indexed only where there are tones."""
