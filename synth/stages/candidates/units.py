"""Finding units of several half-phones, and covering with half-phones what they leave."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from corpusdb.queries.backoff import UnitLevel
from corpusdb.store.arrow import Arrays
from synth.records import Slot, Targets
from synth.speaker.inventory import Lookup
from synth.stages.candidates.halfphones import HalfphoneCandidates, HalfphoneSettings
from synth.stages.resources import Resources
from synth.stages.settings import setting

NONE = np.empty(0, np.int64)


@dataclass(frozen=True)
class Unit:
    """What a level would use for the target half-phones from `first` on."""

    level: UnitLevel
    name: str
    first: int
    length: int

    @property
    def halves(self) -> range:
        return range(self.first, self.first + self.length)


class UnitSettings(HalfphoneSettings):
    fewest_candidates: float = setting(
        3, "A type of unit with fewer candidates backs off to a smaller one", low=1, clamps=True
    )


class UnitFinder:
    """Remembers, for each level and name, the first half-phone ids of the usable units."""

    def __init__(self, resources: Resources, settings: HalfphoneSettings) -> None:
        self._inventory, self._halfphones = (
            resources.inventory,
            HalfphoneCandidates(resources, settings),
        )
        self._ids: dict[UnitLevel, dict[str, np.ndarray]] = {}
        self._rows: dict[tuple[UnitLevel, str], np.ndarray] = {}

    def count(self, unit: Unit) -> int:
        return len(self._ids[unit.level][unit.name])

    def is_new(self, unit: Unit) -> bool:
        return unit.name not in self._ids.get(unit.level, ())

    def look_up(self, units: Iterable[Unit]) -> None:
        """By name, with one query for each level."""
        wanted: dict[UnitLevel, set[str]] = {}
        for unit in filter(self.is_new, units):
            wanted.setdefault(unit.level, set()).add(unit.name)
        for level, names in wanted.items():
            sql, rows = self._query(level, names)
            keys, ids = rows[level.key], rows["first_halfphone_id"]
            starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
            found = dict(zip(keys[starts], np.split(ids, starts[1:]), strict=False))
            self._keep(level, sql, {name: found.get(name, NONE) for name in sorted(names)})

    def look_up_members(
        self, level: UnitLevel, members: Mapping[str, tuple[str, np.ndarray]]
    ) -> None:
        """For names that each stand for a phone and some ids of it, in rising order. A member
        that has since been relabelled is left out."""
        if values := np.concatenate([NONE, *(ids for _, ids in members.values())]).tolist():
            sql, rows = self._query(level, values)
            found = {}
            for name, (phone, ids) in members.items():
                own = np.flatnonzero(np.isin(rows[level.key], ids))
                found[name] = rows["first_halfphone_id"][own[rows["name"][own] == phone]]
            self._keep(level, sql, found)

    def slots(
        self,
        sentences: Sequence[Targets],
        units: Sequence[Sequence[Unit]],
        needed: Sequence[Iterable[int]],
    ) -> list[list[Slot]]:
        """For each sentence its units, and half-phones for those `needed` that no unit covers."""
        self._fetch([unit for own in units for unit in own])
        left = [
            (targets.context, sorted(set(halves).difference(*(unit.halves for unit in own))))
            for targets, own, halves in zip(sentences, units, needed, strict=True)
        ]
        return [
            sorted([*map(self._slot, own), *halves], key=lambda slot: slot.first)
            for own, halves in zip(units, self._halfphones.slots(left), strict=True)
        ]

    def _query(
        self, level: UnitLevel, wanted: Collection[str] | Collection[int]
    ) -> tuple[str, Arrays]:
        sql = level.sql(self._inventory.speaker, wanted, self._inventory.allowed)
        return sql, self._inventory.corpus.arrays(sql)

    def _keep(self, level: UnitLevel, sql: str, found: dict[str, np.ndarray]) -> None:
        self._ids.setdefault(level, {}).update(found)
        self._inventory.record(Lookup(level.name, sql, found))

    def _fetch(self, units: Sequence[Unit]) -> None:
        new = {
            (unit.level, unit.name): self._ids[unit.level][unit.name][:, None] + range(unit.length)
            for unit in units
            if (unit.level, unit.name) not in self._rows
        }
        rows = self._inventory.rows_of(np.concatenate([NONE, *map(np.ravel, new.values())]))
        parts = np.split(rows, np.cumsum([ids.size for ids in new.values()], dtype=int))
        for (key, ids), part in zip(new.items(), parts, strict=False):
            self._rows[key] = part.reshape(ids.shape)

    def _slot(self, unit: Unit) -> Slot:
        rows = self._rows[unit.level, unit.name]
        levels = np.full(len(rows), self._inventory.code(unit.level.name), np.int32)
        return Slot(unit.first, unit.name, rows, levels)
