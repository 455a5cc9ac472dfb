"""Half-phone candidates: from the right diphone, else from any context, else the nearest phone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corpusdb.queries.lookup import (
    DIPHONE,
    FLAGGED,
    HALFPHONE,
    INITIAL_FINAL,
    TONAL_SYLLABLE,
    TONELESS_SYLLABLE,
    Level,
)
from corpusdb.store.arrow import Arrays
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import PAUSE
from synth.records import Slot, Targets
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting

NEAREST = "nearest-phone"
Found = tuple[np.ndarray, np.ndarray]
"""`Slot.rows` and `Slot.levels`."""


def half_name(context: Arrays, half: int) -> str:
    return f"{context['base_phone'][half // 2]}_{'LR'[half % 2]}"


def diphone_name(context: Arrays, half: int) -> str:
    phone = half // 2
    if half % 2:
        return f"{context['base_phone'][phone]}-{context['next_phone'][phone]}"
    return f"{context['previous_phone'][phone]}-{context['base_phone'][phone]}"


def spoken_halves(context: Arrays) -> range:
    """All but the outer halves of the pauses at the ends."""
    return range(
        int(context["is_pause"][0]), 2 * len(context["is_pause"]) - context["is_pause"][-1]
    )


class HalfphoneSettings(Settings):
    enough_candidates: float = setting(
        15, "With fewer half-phones from the right diphone, add those from any context"
    )


class HalfphoneCandidates(CandidateFinder):
    settings: HalfphoneSettings

    def __init__(self, resources: Resources, settings: HalfphoneSettings) -> None:
        super().__init__(resources, settings)
        self._inventory, self._phones = resources.inventory, phone_set(resources.lang)
        self._enough = settings.enough_candidates
        self._found: dict[tuple[str, str], Found | None] = {}

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        return self.slots([(own.context, spoken_halves(own.context)) for own in sentences])

    def slots(self, wanted: Sequence[tuple[Arrays, Sequence[int]]]) -> list[list[Slot]]:
        """A slot for each of these half-phones of each sentence. A pause that the corpus
        cannot supply has none."""
        keys = [[(diphone_name(c, h), half_name(c, h)) for h in halves] for c, halves in wanted]
        self._look_up(sorted({key for own in keys for key in own} - self._found.keys()))
        slots = [
            [
                Slot(half, key[1], *found)
                for half, key in zip(halves, own, strict=True)
                if (found := self._found[key])
            ]
            for (_, halves), own in zip(wanted, keys, strict=True)
        ]
        return [
            self._by_tone(context, own) if context["tone"].any() else own
            for (context, _), own in zip(wanted, slots, strict=True)
        ]

    def _look_up(self, keys: Sequence[tuple[str, str]]) -> None:
        inventory = self._inventory
        exact = inventory.pools(DIPHONE, keys)
        thin = [
            name for (_, name), rows in zip(keys, exact, strict=True) if len(rows) < self._enough
        ]
        inventory.pools(HALFPHONE, [(name,) for name in thin])
        for key, rows in zip(keys, exact, strict=True):
            groups = {DIPHONE.name: rows}
            if len(rows) < self._enough:
                groups = groups | self._any_context(key[1])
                if not any(map(len, groups.values())):
                    groups = self._nearest(key[1])
            self._found[key] = self._merged(groups) if groups else None

    def _any_context(self, name: str) -> dict[str, np.ndarray]:
        """Flagged ones only where there is no other."""
        for level in (HALFPHONE, FLAGGED):
            (rows,) = self._inventory.pools(level, [(name,)])
            if len(rows):
                return {level.name: rows}
        return {}

    def _nearest(self, name: str) -> dict[str, np.ndarray]:
        phone, side = name.rsplit("_", 1)
        if phone == PAUSE:
            return {}
        known = {other.rsplit("_", 1)[0] for other in self._inventory.names} - {PAUSE}
        for other in self._phones.nearest(phone, known):
            for own_side in sorted("LR", key=lambda s: s != side):
                for rows in self._any_context(f"{other}_{own_side}").values():
                    return {NEAREST: rows}
        return {}

    def _merged(self, groups: dict[str, np.ndarray]) -> Found:
        """In order of id. A unit that two levels found belongs to the first."""
        rows = np.concatenate(list(groups.values()))
        levels = self._inventory.codes(groups).repeat([len(own) for own in groups.values()])
        if len(groups) == 1:
            return rows[:, None], levels
        _, first = np.unique(self._inventory["id"][rows], return_index=True)
        return rows[first, None], levels[first]

    def _by_tone(self, context: Arrays, slots: list[Slot]) -> list[Slot]:
        """The syllable with its tone, else with any tone, else its initial and final apart
        (iiit-2008, section 6). But a sound that carries the tone would rather have that than its
        syllable."""
        inventory = self._inventory
        keys = [
            (context["syllable"][s.first // 2], s.name, int(context["tone"][s.first // 2]))
            for s in slots
        ]
        tonal = inventory.pools(TONAL_SYLLABLE, keys)
        lacking = [n for n, key in enumerate(keys) if key[2] and not len(tonal[n])]
        in_tone = inventory.pools(INITIAL_FINAL, [keys[n][1:] for n in lacking])
        toneless = inventory.pools(TONELESS_SYLLABLE, [keys[n][:2] for n in lacking])
        chains = {n: {TONAL_SYLLABLE: tonal[n]} for n, key in enumerate(keys) if key[2]}
        for n, with_tone, without in zip(lacking, in_tone, toneless, strict=True):
            is_voiced = self._phones.features(context["base_phone"][slots[n].first // 2]).is_voiced
            chains[n] = {INITIAL_FINAL: with_tone} if is_voiced else {}
            chains[n][TONELESS_SYLLABLE] = without
        return [
            self._first_of(chains[n], slot, keys[n][2]) if n in chains else slot
            for n, slot in enumerate(slots)
        ]

    def _first_of(self, chain: dict[Level, np.ndarray], slot: Slot, tone: int) -> Slot:
        """The first level that has units. Else the slot's own, in the tone if any are."""
        inventory = self._inventory
        for level, rows in chain.items():
            if len(rows):
                return Slot(slot.first, slot.name, *self._merged({level.name: rows}))
        slot = slot.preferring(inventory["tone"][slot.rows[:, 0]] == tone)
        is_part = np.isin(slot.levels, inventory.codes([DIPHONE.name, HALFPHONE.name]))
        return replace(
            slot, levels=np.where(is_part, inventory.code(INITIAL_FINAL.name), slot.levels)
        )
