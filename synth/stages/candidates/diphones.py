"""Dual diphones, else diphones, else half-phones (cmu-2007, 2.3.2)."""

from collections.abc import Sequence

from corpusdb.queries.lookup import DUAL_DIPHONE, WHOLE_DIPHONE
from corpusdb.text.phonetics import phone_set
from synth.records import Slot, Targets
from synth.stages.candidates.halfphones import spoken_halves
from synth.stages.candidates.units import Unit, UnitFinder, UnitSettings
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources


class DiphoneCandidates(CandidateFinder):
    """A type with under `fewest_candidates` is split into its halves."""

    settings: UnitSettings

    def __init__(self, resources: Resources, settings: UnitSettings) -> None:
        super().__init__(resources, settings)
        self._finder, self._phones = UnitFinder(resources, settings), phone_set(resources.lang)

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        chosen: list[list[Unit]] = [[] for _ in sentences]
        for propose in (self._duals, self._diphones):
            proposed = [
                _beside(propose(targets.context["base_phone"].tolist()), own)
                for targets, own in zip(sentences, chosen, strict=True)
            ]
            self._finder.look_up(unit for own in proposed for unit in own)
            for units, own in zip(proposed, chosen, strict=True):
                for unit in units:
                    # Two short vowels in a row share a diphone, and the first gets it.
                    if self._finder.count(unit) >= self.settings.fewest_candidates:
                        own += _beside([unit], own[-1:])
        return self._finder.slots(
            sentences, chosen, [spoken_halves(own.context) for own in sentences]
        )

    def _duals(self, phones: list[str]) -> list[Unit]:
        return []

    def _diphones(self, phones: list[str]) -> list[Unit]:
        return [
            Unit(WHOLE_DIPHONE, "-".join(phones[n : n + 2]), 2 * n + 1, 2)
            for n in range(len(phones) - 1)
        ]


class DualDiphoneCandidates(DiphoneCandidates):
    """A short vowel is not cut in two, if enough units hold it with both its neighbours."""

    def _duals(self, phones: list[str]) -> list[Unit]:
        return [
            Unit(DUAL_DIPHONE, "-".join(phones[n - 1 : n + 2]), 2 * n - 1, 4)
            for n in range(1, len(phones) - 1)
            if self._phones.features(phones[n]).is_short_vowel
        ]


def _beside(units: list[Unit], taken: list[Unit]) -> list[Unit]:
    covered = {half for unit in taken for half in unit.halves}
    return [unit for unit in units if covered.isdisjoint(unit.halves)]
