"""Words and syllables from an inventory with three types of each vowel (iiit-2008, section 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from corpusdb.curation.prominence import CLASSES, lexical_types
from corpusdb.queries.lookup import APPROXIMATE_SYLLABLE, SYLLABLE
from corpusdb.store.arrow import Arrays
from synth.models.prominence import ProminenceModel
from synth.records import Slot, Targets
from synth.stages.candidates.syllables import SyllableCandidates, SyllableSettings, nuclei_of
from synth.stages.candidates.units import Unit
from synth.stages.resources import Resources
from synth.stages.settings import setting

ANY_PROMINENCE = {
    SYLLABLE: replace(SYLLABLE, name="syllable-any-prominence"),
    APPROXIMATE_SYLLABLE: replace(APPROXIMATE_SYLLABLE, name="approximate-any-prominence"),
}


class ProminenceSettings(SyllableSettings):
    predicted_prominence: bool = setting(
        True, "A tree predicts each vowel's type. Otherwise the lexicon gives it"
    )
    strict_prominence: bool = setting(
        False, "Approximate a syllable that lacks the vowel's type, and take none of another type"
    )


class ProminenceCandidates(SyllableCandidates):
    settings: ProminenceSettings

    def __init__(self, resources: Resources, settings: ProminenceSettings) -> None:
        super().__init__(resources, settings)
        self._model = ProminenceModel(resources.lang, resources.models["prominence-hmms"])

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        typed = [self._typed(own) for own in sentences]
        return [
            [self._of_its_type(targets.context, slot) for slot in slots]
            for targets, slots in zip(typed, super().__call__(typed), strict=True)
        ]

    def _typed(self, targets: Targets) -> Targets:
        request, is_predicted = targets.request, self.settings.predicted_prominence
        types = self._model.predict(request) if is_predicted else lexical_types(request.context)
        return replace(targets, request=replace(request, context=request.context | {"type": types}))

    def _choices(self, context: Arrays, unit: Unit) -> Iterator[Unit]:
        nuclei = nuclei_of(context, unit)
        vowels = nuclei[context["is_vowel"][nuclei]]
        types = context["type"][vowels]

        def is_of_type(ids: np.ndarray) -> np.ndarray:
            recorded = self._model.labels((ids[:, None] - unit.first) // 2 + vowels)
            return np.asarray((recorded == types).all(axis=1))

        for own in super()._choices(context, unit):
            name = f"{own.name} ({', '.join(CLASSES[type] for type in types)})"
            yield (
                self._finder.part_of(own, replace(own, name=name), is_of_type)
                if len(types)
                else own
            )
            if own.level in ANY_PROMINENCE and not self.settings.strict_prominence:
                untyped = replace(own, level=ANY_PROMINENCE[own.level])
                yield self._finder.part_of(own, untyped, lambda ids: np.ones(len(ids), bool))

    def _of_its_type(self, context: Arrays, slot: Slot) -> Slot:
        """Half of a vowel that no syllable supplies."""
        if slot.rows.shape[1] > 1 or not context["is_vowel"][phone := slot.first // 2]:
            return slot
        phone_ids = self.resources.inventory["id"][slot.rows[:, 0]] // 2
        return slot.preferring(self._model.labels(phone_ids) == context["type"][phone])
