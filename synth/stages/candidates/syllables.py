"""A frequent word, else runs of syllables, syllables, and approximate ones (iiit-2008, 3, 4.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from corpusdb.queries.lookup import APPROXIMATE_SYLLABLE, SYLLABLE, SYLLABLE_RUN, frequent_word
from corpusdb.store.arrow import Arrays
from synth.records import Slot, Targets
from synth.stages.candidates.halfphones import HalfphoneSettings
from synth.stages.candidates.units import Unit, UnitFinder
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources
from synth.stages.settings import setting


@dataclass(frozen=True)
class Syllable:
    first: int
    """Its first phone in the sentence."""
    phones: tuple[str, ...]
    onset_size: int


def runs(syllables: Sequence[Syllable]) -> list[Unit]:
    """Those that start with the first syllable, the longest first."""
    return [
        Unit(
            SYLLABLE_RUN if count > 1 else SYLLABLE,
            " . ".join(" ".join(syllable.phones) for syllable in syllables[:count]),
            2 * syllables[0].first,
            2 * sum(len(syllable.phones) for syllable in syllables[:count]),
        )
        for count in range(len(syllables), 0, -1)
    ]


def approximations(syllable: Syllable) -> list[Unit]:
    """The syllable less some outer consonants: as much of the onset as can be had, counting from
    the vowel, and then as much of the coda."""
    phones, size = syllable.phones, len(syllable.phones)
    return [
        Unit(APPROXIMATE_SYLLABLE, " ".join(phones[a:b]), 2 * (syllable.first + a), 2 * (b - a))
        for a in range(syllable.onset_size + 1)
        for b in range(size, syllable.onset_size, -1)
        if b - a < size
    ]


def nuclei_of(context: Arrays, unit: Unit) -> np.ndarray:
    """Their places among the sentence's phones."""
    first = unit.first // 2
    return first + np.flatnonzero(context["syllable_part"][first:][: unit.length // 2] == "nucleus")


class SyllableSettings(HalfphoneSettings):
    frequent_word_count: float = setting(25, "A word that was recorded this often is a unit")
    most_dropped_phones: float = setting(
        0, "An approximate syllable may leave this many consonants unspoken"
    )


class SyllableCandidates(CandidateFinder):
    """The consonants that an approximate syllable lacks are left unspoken, if they are no more
    than `most_dropped_phones`. Else they come from half-phones, as does a missing vowel.
    Where there are tones, a unit must have the right ones (section 6)."""

    settings: SyllableSettings

    def __init__(self, resources: Resources, settings: SyllableSettings) -> None:
        super().__init__(resources, settings)
        self._finder = UnitFinder(resources, settings)
        self._word_level = frequent_word(settings.frequent_word_count)

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        finder, contexts = self._finder, [own.context for own in sentences]
        chosen: list[list[Unit]] = [[] for _ in sentences]
        needed = [set(np.flatnonzero(~own["is_pause"].repeat(2)).tolist()) for own in contexts]
        words = [(n, *word) for n, own in enumerate(contexts) for word in self._words(own)]
        finder.look_up(unit for _, unit, _ in words)
        rare = []
        for sentence, unit, syllables in words:
            if word := self._first_found(contexts[sentence], [unit]):
                chosen[sentence].append(word)
            else:
                rare.append((sentence, syllables))
        finder.look_up(u for _, own in rare for n in range(len(own)) for u in runs(own[n:]))
        missing = []
        for sentence, syllables in rare:
            end = 0
            for index, syllable in enumerate(syllables):
                if 2 * syllable.first < end:
                    continue
                if run := self._first_found(contexts[sentence], runs(syllables[index:])):
                    chosen[sentence].append(run)
                    end = run.halves.stop
                else:
                    missing.append((sentence, syllable))
        finder.look_up(unit for _, syllable in missing for unit in approximations(syllable))
        for sentence, syllable in missing:
            if part := self._first_found(contexts[sentence], approximations(syllable)):
                chosen[sentence].append(part)
                if len(syllable.phones) - part.length // 2 <= self.settings.most_dropped_phones:
                    needed[sentence].difference_update(runs([syllable])[0].halves)
        return finder.slots(sentences, chosen, needed)

    def _first_found(self, context: Arrays, units: list[Unit]) -> Unit | None:
        choices = (choice for unit in units for choice in self._choices(context, unit))
        return next(filter(self._finder.count, choices), None)

    def _choices(self, context: Arrays, unit: Unit) -> Iterator[Unit]:
        """The parts of a unit's candidates that may speak it, the best first."""
        nuclei, inventory = nuclei_of(context, unit), self.resources.inventory
        if not (tones := context["tone"][nuclei]).any():
            yield unit
            return

        def is_in_tone(ids: np.ndarray) -> np.ndarray:
            rows = inventory.rows_of(ids[:, None] + 2 * nuclei - unit.first)
            return np.asarray((inventory["tone"][rows] == tones).all(axis=1))

        name = f"{unit.name} (tone {', '.join(map(str, tones))})"
        yield self._finder.part_of(unit, replace(unit, name=name), is_in_tone)

    def _words(self, context: Arrays) -> Iterator[tuple[Unit, list[Syllable]]]:
        nuclei = np.flatnonzero(context["syllable_part"] == "nucleus").tolist()
        for _, group in groupby(nuclei, context["word_index"].__getitem__):
            syllables = []
            for nucleus in group:
                onset = int(context["position_in_syllable"][nucleus])
                phones = context["base_phone"][nucleus - onset :][
                    : context["syllable_phones"][nucleus]
                ]
                syllables.append(Syllable(nucleus - onset, tuple(phones), onset))
            whole, word = runs(syllables)[0], context["word"][syllables[0].first]
            yield (
                Unit(self._word_level, f"{word}: {whole.name}", whole.first, whole.length),
                syllables,
            )
