"""The lessemes that a sentence should have."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from corpusdb.curation.lessemes import FIELDS, Lesseme, LessemeInventory
from corpusdb.store.corpus import Corpus
from corpusdb.units.context import ENDS_WORD
from corpusdb.units.measures import to_semitones
from synth.records import END, LOG_F0, MEAN, START, Targets

_DERIVED = """
SELECT CASE WHEN is_vowel THEN stress END, CASE WHEN is_vowel THEN derived_inflection(slope) END,
    CASE WHEN is_vowel THEN derived_dot_level(height) END,
    CASE WHEN NOT is_vowel THEN derived_playability(syllable_part, ends_word) END
FROM target_phones
"""
SLOPE_SHARE = 2 / 3
"""`phones.f0_slope` runs between the middles of the outer thirds, not between the edges."""


@dataclass(frozen=True)
class Wanted:
    lesseme: Lesseme
    """What the text asks for, and derived values for the fields that it leaves open."""
    asked: frozenset[str] = frozenset()
    """The fields that the text gives, and `label` if it gives any."""


class WantedLessemes:
    """The lesseme of each phone of a sentence, by the rules that derive the corpus's own."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus

    def __call__(self, targets: Targets) -> list[Wanted | None]:
        """None for a pause."""
        context = targets.context
        labels = (
            label
            for word in targets.request.script.words
            for label in word.lessemes or [None] * len(word.phones)
        )
        wanted: list[Wanted | None] = []
        for at, fields in enumerate(self._derived(targets)):
            phone, is_vowel = context["base_phone"][at], bool(context["is_vowel"][at])
            derived = Lesseme("", phone, is_vowel, *fields)
            if context["is_pause"][at]:
                wanted.append(None)
            elif (label := next(labels)) is None:
                wanted.append(Wanted(derived))
            else:
                asked = self._inventory.parse(label, phone, is_vowel)
                given = {f: value for f in FIELDS if (value := getattr(asked, f)) is not None}
                is_plain = not given and label.lower() == phone.lower()
                names = frozenset(() if is_plain else ("label", *given))
                wanted.append(Wanted(replace(derived, label=label, **given), names))
        return wanted

    @cached_property
    def _inventory(self) -> LessemeInventory:
        """A text can use the labels that were imported, as well as the built-in notation."""
        rows = self._corpus.rows(
            f"SELECT DISTINCT label, symbol, is_vowel, {', '.join(FIELDS)} "
            "FROM lesseme_records ORDER BY ALL"
        )
        return LessemeInventory(Lesseme(*row) for row in rows)

    def _derived(self, targets: Targets) -> list[tuple]:
        context = targets.context
        log_f0 = np.nan_to_num(targets.points[:, :, LOG_F0].astype(float))
        means = log_f0[:, MEAN].reshape(-1, 2).mean(axis=1)
        voiced_s = targets.duration_s * targets.voicing + 1e-9
        phones = {
            **{name: context[name] for name in ("is_vowel", "stress", "syllable_part")},
            "ends_word": context["edges"] & ENDS_WORD > 0,
            "slope": SLOPE_SHARE * to_semitones(log_f0[1::2, END] - log_f0[::2, START]),
            "height": to_semitones(means - np.average(log_f0[:, MEAN], weights=voiced_s)),
        }
        with self._corpus.connection.cursor() as cursor:
            return cursor.register("target_phones", pa.table(phones)).execute(_DERIVED).fetchall()
