"""Finding units of several half-phones, and covering with half-phones what they leave."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from corpusdb.queries.finder import NONE
from corpusdb.queries.lookup import Level
from synth.records import Slot, Targets
from synth.stages.candidates.halfphones import HalfphoneCandidates, HalfphoneSettings
from synth.stages.resources import Resources
from synth.stages.settings import setting


@dataclass(frozen=True)
class Unit:
    """What a level would use for the target half-phones from `first` on."""

    level: Level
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
        self._ids: dict[Level, dict[str, np.ndarray]] = {}
        self._rows: dict[tuple[Level, str], np.ndarray] = {}

    def count(self, unit: Unit) -> int:
        return len(self._ids[unit.level][unit.name])

    def is_new(self, unit: Unit) -> bool:
        return unit.name not in self._ids.get(unit.level, ())

    def look_up(self, units: Iterable[Unit]) -> None:
        """By name, with one lookup for each level."""
        wanted: dict[Level, set[str]] = {}
        for unit in filter(self.is_new, units):
            wanted.setdefault(unit.level, set()).add(unit.name)
        for level, names in wanted.items():
            found = self._inventory.find(level, [(name,) for name in sorted(names)])
            self._ids.setdefault(level, {}).update({str(name): found[name,] for (name,) in found})

    def look_up_members(self, level: Level, members: Mapping[str, tuple[str, np.ndarray]]) -> None:
        """For names that each stand for a phone and some ids of it, in rising order. A member
        that has since been relabelled is left out."""
        inventory = self._inventory
        if not len(asked := np.concatenate([NONE, *(ids for _, ids in members.values())])):
            self._ids.setdefault(level, {}).update(dict.fromkeys(members, NONE))
            return
        usable, names = inventory.finder.usable_phones(asked)
        found = {
            name: 2 * np.intersect1d(usable[names == inventory.code(f"{phone}_L")], ids)
            for name, (phone, ids) in members.items()
        }
        self._ids.setdefault(level, {}).update(found)
        inventory.record(level, ((id,) for id in asked.tolist()), found)

    def part_of(self, unit: Unit, part: Unit, passes: Callable[[np.ndarray], np.ndarray]) -> Unit:
        """`part`, whose candidates are those of `unit` that pass by their first half-phone ids."""
        if self.is_new(part):
            ids = self._ids[unit.level][unit.name]
            self._ids.setdefault(part.level, {})[part.name] = ids[passes(ids)]
        return part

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
