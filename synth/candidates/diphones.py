"""Dual diphones, else diphones, else half-phones (cmu-2007, 2.3.2)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from corpusdb.queries.backoff import DUAL_DIPHONE, WHOLE_DIPHONE
from corpusdb.text.phonetics import phone_set
from synth.candidates.halfphones import spoken_halves
from synth.candidates.units import Unit, UnitFinder
from synth.records import Request, Slot

if TYPE_CHECKING:
    from synth.voice import Voice


class DiphoneCandidates:
    """A type with under `fewest_candidates` is split into its halves."""

    def __init__(self, voice: "Voice") -> None:
        self._finder, self._phones = UnitFinder(voice), phone_set(voice.lang)
        self._fewest = max(1, voice.method.settings["fewest_candidates"])

    def __call__(self, requests: Sequence[Request]) -> list[list[Slot]]:
        chosen: list[list[Unit]] = [[] for _ in requests]
        for propose in (self._duals, self._diphones):
            proposed = [
                _beside(propose(request.context["base_phone"].tolist()), own)
                for request, own in zip(requests, chosen, strict=True)
            ]
            self._finder.look_up(unit for own in proposed for unit in own)
            for units, own in zip(proposed, chosen, strict=True):
                for unit in units:
                    # Two short vowels in a row share a diphone, and the first gets it.
                    if self._finder.count(unit) >= self._fewest:
                        own += _beside([unit], own[-1:])
        return self._finder.slots(requests, chosen, [spoken_halves(r.context) for r in requests])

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
