"""Storing the rows of a few utterances as changes, and of a correction only those that differ."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from corpusdb.store.constants import CEPSTRA
from corpusdb.store.draft import Draft, Replacement
from corpusdb.store.lookup_order import RANKED_WITHIN, fill_ranks
from corpusdb.store.notes import copy_flags, move_notes
from corpusdb.store.pairing import Pairs, pair_units, split_phones
from corpusdb.store.rewrite import ID_COLUMNS, Tables
from corpusdb.store.sql import among
from corpusdb.store.units import WHOLE_ROWS, Row, Units, by_utterance

_JUDGED = ("phone", "start_s", "end_s", "score")
"""A phone that keeps all of these is untouched."""


@dataclass
class Revision:
    touched: dict[int, list[int]] = field(default_factory=dict)
    """For each corrected utterance, the phones that are new or differ. They have no automatic
    flags yet."""
    lost_notes: int = 0
    """How many of the user's notes were on units that are gone."""

    def add(self, other: "Revision") -> None:
        self.touched |= other.touched
        self.lost_notes += other.lost_notes


def store_units(
    draft: Draft, tables: Tables, replaced: Mapping[int, Units]
) -> tuple[Revision, dict[int, Units]]:
    """The ids of the units in `tables` count from 0. `replaced` has, by the id of an utterance
    in `tables`, the whole rows that it takes the place of. Also gives the new rows."""
    plain = {name: _without_cepstra(tables[name]).to_pylist() for name in WHOLE_ROWS}
    counters, revision = dict(draft.manifest.next_ids), Revision()
    moves: dict[str, dict[int, int | None]] = {}
    unjudged: list[int] = []
    parts: dict[int, int] = {}
    units = by_utterance(plain)
    for id, new in units.items():
        old = replaced.get(id)
        pairs = pair_units(old, new) if old else {}
        corrected = old if old and old.utterance["id"] == id else None
        _number(new, corrected, pairs, counters)
        if old is None:
            continue
        untouched = _inherit(new, corrected, pairs) if corrected else {}
        unjudged += [row["id"] for at, row in enumerate(old.phones) if at not in untouched.values()]
        if corrected:
            for b, a in split_phones(old, new, pairs["phone"]).items():
                parts[new.phones[b]["id"]] = old.phones[a]["id"]
            revision.touched[id] = [
                row["id"] for at, row in enumerate(new.phones) if at not in untouched
            ]
        for level, own in (pairs | {"utterance": {0: 0}}).items():
            moves.setdefault(level, {}).update(_moves(old[f"{level}s"], new[f"{level}s"], own))
    draft.update(next_ids=counters)
    if unjudged:
        draft.delete("flag_records", f"source = 'auto' AND {among('phone_id', unjudged)}")
    copy_flags(draft, parts)
    revision.lost_notes = move_notes(draft, moves)
    stored = {name: [row for old in replaced.values() for row in old[name]] for name in plain}
    fill_ranks(draft, plain["halfphones"])
    draft.replace_each(
        {name: _differences(stored[name], rows, tables[name]) for name, rows in plain.items()}
    )
    return revision, units


def _number(
    new: Units, old: Units | None, pairs: Mapping[str, Pairs], counters: dict[str, int]
) -> None:
    """Ids follow the order of the units, and those of phones leave no gap. So a level keeps its
    ids as long as no unit of it comes or goes."""
    ids: dict[str, dict[int, int]] = {}
    for level in ("word", "syllable", "phone"):
        rows, counter = new[table := f"{level}s"], counters[table]
        if old and len(old[table]) == len(rows) and all(a == b for a, b in pairs[level].items()):
            given = [row["id"] for row in old[table]]
        else:
            given = list(range(counter, counter + len(rows)))
            counters[table] += len(rows)
        ids[table] = dict(zip((row["id"] for row in rows), given, strict=True))
    counters["halfphones"] = 2 * counters["phones"]
    ids["halfphones"] = {
        2 * a + side: 2 * b + side for a, b in ids["phones"].items() for side in (0, 1)
    }
    for table, columns in ID_COLUMNS.items():
        for row in new[table]:
            for column, counter_name in columns.items():
                row[column] = ids[counter_name].get(row[column])


def _inherit(new: Units, old: Units, pairs: Mapping[str, Pairs]) -> Pairs:
    """Copy what was worked out about the units that remain. Gives the untouched phones."""
    untouched = {
        b: a
        for b, a in pairs["phone"].items()
        if all(new.phones[b][name] == old.phones[a][name] for name in _JUDGED)
    }
    for b, a in pairs["phone"].items():
        if new.phones[b]["stress"] == old.phones[a]["stress"]:
            for row in (new.phones[b], *new.halfphones[2 * b : 2 * b + 2]):
                row["prominence"] = old.phones[a]["prominence"]
    nuclei = {row["syllable_id"]: row for row in new.phones if row["syllable_part"] == "nucleus"}
    for syllable in new.syllables:
        syllable["prominence"] = nuclei[syllable["id"]]["prominence"]
    for b, a in pairs["halfphone"].items():
        for rank, keys in RANKED_WITHIN.items():
            if all(new.halfphones[b][key] == old.halfphones[a][key] for key in keys):
                new.halfphones[b][rank] = old.halfphones[a][rank]
    return untouched


def _moves(old: list[Row], new: list[Row], pairs: Pairs) -> dict[int, int | None]:
    successors = {a: new[b]["id"] for b, a in pairs.items()}
    return {
        row["id"]: successors.get(at)
        for at, row in enumerate(old)
        if successors.get(at) != row["id"]
    }


def _differences(old: list[Row], new: list[Row], whole: pa.Table) -> Replacement:
    """`whole` is `new` as it came, with the cepstra."""
    leaving, places = {row["id"]: row for row in old}, []
    for place, row in enumerate(new):
        if row["id"] in leaving and row.items() <= leaving[row["id"]].items():
            del leaving[row["id"]]
        else:
            places.append(place)
    added = None
    if places:
        added = pa.Table.from_pylist([new[place] for place in places])
        for name in set(CEPSTRA).intersection(whole.column_names):
            added = added.append_column(name, whole[name].take(places))
    return [row["_row"] for row in leaving.values()], added


def _without_cepstra(table: pa.Table) -> pa.Table:
    return table.select([name for name in table.column_names if name not in CEPSTRA])
