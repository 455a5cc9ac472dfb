"""Lessemes as the unit type (ucd-2011, 3.1.1, the first way): the exact ones, else fewer of their
fields, else plain phones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from corpusdb.curation.lessemes import FIELDS
from corpusdb.queries import lookup
from corpusdb.queries.lookup import Level
from synth.models.lessemes import Wanted, WantedLessemes
from synth.records import Slot, Targets
from synth.speaker.inventory import Inventory
from synth.stages.candidates.halfphones import (
    HalfphoneCandidates,
    HalfphoneSettings,
    diphone_name,
    half_name,
    spoken_halves,
)
from synth.stages.candidates.units import Unit, UnitFinder, UnitSettings
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources
from synth.stages.settings import setting


@dataclass(frozen=True)
class Detail:
    """One step of the back-off: how much of a lesseme must match."""

    fields: tuple[str, ...]
    halfphones: Level
    diphones: Level

    def applies(self, want: Wanted | None) -> bool:
        """A derived label says no more than its fields do."""
        if want and self.fields == ("label",):
            return want.is_imported or bool(want.asked)
        return bool(self._values(want))

    def key(self, half: str, want: Wanted | None) -> str:
        """As `candidate_lessemes()` has it."""
        return " ".join([half, *self._values(want)])

    def _values(self, want: Wanted | None) -> list[str]:
        values = [getattr(want.lesseme, field) for field in self.fields] if want else []
        return [str(value) for value in values if value is not None]


BACK_OFF = (
    Detail(("label",), lookup.LESSEME_LABEL, lookup.LABEL_DIPHONE),
    Detail(FIELDS, lookup.LESSEME_FIELDS, lookup.FIELDS_DIPHONE),
    Detail(FIELDS[:2], lookup.LESSEME_INFLECTION, lookup.INFLECTION_DIPHONE),
    Detail(FIELDS[:1], lookup.LESSEME_STRESS, lookup.STRESS_DIPHONE),
)


class LessemeSettings(HalfphoneSettings):
    enough_lessemes: float = setting(
        20, "A lesseme with fewer units backs off to fewer of its fields", low=1, clamps=True
    )


class LessemeCandidates(CandidateFinder):
    """Half-phones."""

    settings: LessemeSettings

    def __init__(self, resources: Resources, settings: LessemeSettings) -> None:
        super().__init__(resources, settings)
        self._wanted = WantedLessemes(resources.models)
        self._plain = HalfphoneCandidates(resources, settings)

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        slots, wanted = self._plain(sentences), list(map(self._wanted, sentences))
        return _narrowed(self.resources.inventory, slots, wanted, self.settings.enough_lessemes)


class LessemeDiphoneSettings(LessemeSettings, UnitSettings):
    pass


@dataclass(frozen=True)
class _Diphone:
    """One that a sentence needs. It starts at the half-phone `first`."""

    sentence: int
    first: int
    name: str
    halves: tuple[tuple[str, Wanted | None], ...]
    """The name of each, and what is wanted of it."""

    @property
    def is_asked(self) -> bool:
        return any(want and want.asked for _, want in self.halves)

    def unit(self, detail: Detail) -> Unit:
        key = " + ".join(detail.key(*half) for half in self.halves)
        return Unit(detail.diphones, key, self.first, 2)


class LessemeDiphoneCandidates(CandidateFinder):
    """Diphones from one lesseme to the next, else plain ones, else half-phones."""

    settings: LessemeDiphoneSettings

    def __init__(self, resources: Resources, settings: LessemeDiphoneSettings) -> None:
        super().__init__(resources, settings)
        self._wanted, self._finder = (
            WantedLessemes(resources.models),
            UnitFinder(resources, settings),
        )

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        wanted, finder = list(map(self._wanted, sentences)), self._finder
        waiting = [
            _Diphone(
                *(sentence, first, diphone_name(targets.context, first)),
                tuple((half_name(targets.context, h), own[h // 2]) for h in (first, first + 1)),
            )
            for sentence, (targets, own) in enumerate(zip(sentences, wanted, strict=True))
            for first in range(1, 2 * len(own) - 1, 2)
        ]
        found: dict[_Diphone, Unit] = {}
        for detail in BACK_OFF:
            units = {
                own: own.unit(detail)
                for own in waiting
                if any(detail.applies(want) for _, want in own.halves)
            }
            found |= self._with_enough(units, self.settings.enough_lessemes, asked=1)
            waiting = [d for d in waiting if d not in found and not self._is_split(d, detail)]
        plain = {own: Unit(lookup.WHOLE_DIPHONE, own.name, own.first, 2) for own in waiting}
        fewest = self.settings.fewest_candidates
        found |= self._with_enough(plain, fewest, asked=fewest)
        chosen: list[list[Unit]] = [[] for _ in sentences]
        for own, unit in found.items():
            chosen[own.sentence].append(unit)
        slots = finder.slots(sentences, chosen, [spoken_halves(own.context) for own in sentences])
        names = {(own.sentence, own.first): own.name for own in found}
        slots = [
            [replace(slot, name=names.get((sentence, slot.first), slot.name)) for slot in own]
            for sentence, own in enumerate(slots)
        ]
        # A half-phone from the right diphone matters more than a lesseme that no one asked for.
        asked = [[want if want and want.asked else None for want in own] for own in wanted]
        return _narrowed(self.resources.inventory, slots, asked, 1)

    def _with_enough(
        self, units: dict[_Diphone, Unit], usual: float, asked: float
    ) -> dict[_Diphone, Unit]:
        self._finder.look_up(units.values())
        return {
            own: unit
            for own, unit in units.items()
            if self._finder.count(unit) >= (asked if own.is_asked else usual)
        }

    def _is_split(self, diphone: _Diphone, detail: Detail) -> bool:
        """Rather than lose detail that the text asks for, and that some half-phone has."""
        keys = [
            (detail.key(half, want),)
            for half, want in diphone.halves
            if want and want.asked.intersection(detail.fields)
        ]
        return any(map(len, self.resources.inventory.pools(detail.halfphones, keys)))


def _narrowed(
    inventory: Inventory,
    slots: list[list[Slot]],
    wanted: Sequence[Sequence[Wanted | None]],
    enough: float,
) -> list[list[Slot]]:
    """Gives each slot of one half-phone the first level of lessemes that has `enough`."""
    waiting = {
        (sentence, at): want
        for sentence, own in enumerate(slots)
        for at, slot in enumerate(own)
        if slot.rows.shape[1] == 1 and (want := wanted[sentence][slot.first // 2])
    }
    for detail in BACK_OFF:
        keys = {
            (sentence, at): (detail.key(slots[sentence][at].name, want),)
            for (sentence, at), want in waiting.items()
            if detail.applies(want)
        }
        pools = inventory.pools(detail.halfphones, list(keys.values()))
        for (sentence, at), pool in zip(keys, pools, strict=True):
            # What a text asks for by name is used even if there is only one.
            if len(pool) >= (1 if waiting[sentence, at].asked else enough):
                levels = np.full(len(pool), inventory.code(detail.halfphones.name), np.int32)
                slot = slots[sentence][at]
                slots[sentence][at] = replace(slot, rows=pool[:, None], levels=levels)
                del waiting[sentence, at]
    return slots
