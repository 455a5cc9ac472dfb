"""Lessemes as the unit type: the exact one, else fewer of its fields, else the plain phone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corpusdb.curation.lessemes import FIELDS, Lesseme
from corpusdb.queries import lookup
from synth.models.lessemes import WantedLessemes
from synth.records import Slot, Targets
from synth.stages.candidates.halfphones import HalfphoneCandidates, HalfphoneSettings
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources
from synth.stages.settings import setting

BY_LABEL = lookup.LESSEME_LABEL
BACK_OFF = {
    BY_LABEL: ("label",),
    lookup.LESSEME_FIELDS: FIELDS,
    lookup.LESSEME_INFLECTION: FIELDS[:2],
    lookup.LESSEME_STRESS: FIELDS[:1],
}
"""Each level, and the fields that its key holds after the half-phone's name."""


class LessemeSettings(HalfphoneSettings):
    enough_lessemes: float = setting(
        20, "A lesseme with fewer units backs off to fewer of its fields", low=1, clamps=True
    )


class LessemeCandidates(CandidateFinder):
    settings: LessemeSettings

    def __init__(self, resources: Resources, settings: LessemeSettings) -> None:
        super().__init__(resources, settings)
        self._wanted = WantedLessemes(resources.corpus)
        self._plain = HalfphoneCandidates(resources, settings)
        self._enough = settings.enough_lessemes

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        slots = self._plain(sentences)
        wanted = [self._wanted(targets) for targets in sentences]
        waiting = {
            (sentence, at): want
            for sentence, own in enumerate(slots)
            for at, slot in enumerate(own)
            if (want := wanted[sentence][slot.first // 2])
        }
        inventory = self.resources.inventory
        for level, fields in BACK_OFF.items():
            keys = {
                (sentence, at): (" ".join([slots[sentence][at].name, *values]),)
                for (sentence, at), want in waiting.items()
                if (values := _values(want.lesseme, fields)) and (want.asked or level != BY_LABEL)
            }
            pools = inventory.pools(level, list(keys.values()))
            for (sentence, at), pool in zip(keys, pools, strict=True):
                # What a text asks for by name is used even if there is only one.
                if len(pool) >= (1 if waiting[sentence, at].asked else self._enough):
                    levels = np.full(len(pool), inventory.code(level.name), np.int32)
                    slot = slots[sentence][at]
                    slots[sentence][at] = replace(slot, rows=pool[:, None], levels=levels)
                    del waiting[sentence, at]
        return slots


def _values(lesseme: Lesseme, fields: Sequence[str]) -> list[str]:
    return [str(value) for field in fields if (value := getattr(lesseme, field)) is not None]
