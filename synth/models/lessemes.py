"""The lessemes that a sentence should have."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from corpusdb.curation.lessemes import FIELDS, Lesseme, LessemeInventory
from corpusdb.progress import some
from corpusdb.units.context import ENDS_WORD
from corpusdb.units.measures import to_semitones
from synth.models.imported_lessemes import MODEL, LessemeModel, has_imports
from synth.models.library import Models
from synth.models.symbols import request_context
from synth.records import END, LOG_F0, MEAN, START, Targets

_DERIVED = """
SELECT _derived_label(base_phone, stress, inflection, dot_level, playability), * FROM (
    SELECT base_phone, is_vowel, CASE WHEN is_vowel THEN stress END AS stress,
        CASE WHEN is_vowel THEN derived_inflection(slope) END AS inflection,
        CASE WHEN is_vowel THEN derived_dot_level(height) END AS dot_level,
        CASE WHEN NOT is_vowel THEN derived_playability(syllable_part, ends_word) END AS playability
    FROM target_phones
)
"""
SLOPE_SHARE = 2 / 3
"""`phones.f0_slope` runs between the middles of the outer thirds, not between the edges."""


@dataclass(frozen=True)
class Wanted:
    lesseme: Lesseme
    """What the text asks for. The fields that it leaves open are predicted or derived."""
    asked: frozenset[str] = frozenset()
    """The fields that the text gives, and `label` if it gives any."""
    is_imported: bool = False
    """Whether it was predicted from imported lessemes, and not derived by rule."""


class WantedLessemes:
    """The lesseme of each phone of a sentence: what the text asks for, else what the imported ones
    predict, else what the rules give that derive the corpus's own."""

    def __init__(self, models: Models, predicts: bool = True) -> None:
        """A stage that heeds only what a text asks for need not predict, and so trains nothing."""
        self._corpus = corpus = models.training.corpus
        self._progress, self._warned = models.training.progress, set[tuple[str, str]]()
        is_learnt = predicts and has_imports(models.training)
        self._model = LessemeModel(corpus.lang, models[MODEL]) if is_learnt else None

    def __call__(self, targets: Targets) -> list[Wanted | None]:
        """None for a pause."""
        context = targets.context
        labels = (
            label
            for word in targets.request.script.words
            for label in word.lessemes or [None] * len(word.phones)
        )
        wanted: list[Wanted | None] = []
        predicted = self._model(request_context(targets.request)) if self._model else {}
        for at, derived in enumerate(self._derived(targets)):
            phone, is_vowel = context["base_phone"][at], bool(context["is_vowel"][at])
            usual = Wanted(predicted.get(at, derived), is_imported=at in predicted)
            if context["is_pause"][at]:
                wanted.append(None)
            elif (label := next(labels)) is None:
                wanted.append(usual)
            else:
                asked = self._inventory.parse(label, phone, is_vowel)
                self._check_phone(asked, phone)
                given = {f: value for f in FIELDS if (value := getattr(asked, f)) is not None}
                is_plain = not given and label.lower() == phone.lower()
                lesseme = replace(usual.lesseme, label=label, **given)
                wanted.append(usual if is_plain else Wanted(lesseme, frozenset(("label", *given))))
        return wanted

    def _check_phone(self, asked: Lesseme, phone: str) -> None:
        """A label chooses among a phone's units, and never changes the phone."""
        phones = self._phones_by_symbol.get(asked.symbol or "", [phone])
        if phone not in phones and (asked.label, phone) not in self._warned:
            self._warned.add((asked.label, phone))
            self._progress.warn(
                f"the lesseme {asked.label!r} is one of {some(phones)}, but the word has {phone} "
                "there, which stays; <phoneme> changes a word's phones"
            )

    @cached_property
    def _phones_by_symbol(self) -> dict[str, list[str]]:
        rows = self._corpus.rows(
            "SELECT symbol, list(DISTINCT base_phone ORDER BY base_phone) FROM ("
            "SELECT base_phone AS symbol, base_phone FROM phones UNION "
            "SELECT symbol, base_phone FROM lesseme_records JOIN phones ON id = phone_id"
            ") GROUP BY 1"
        )
        return dict(rows)

    @cached_property
    def _inventory(self) -> LessemeInventory:
        """A text can use the labels that were imported, as well as the built-in notation."""
        rows = self._corpus.rows(
            f"SELECT DISTINCT label, symbol, is_vowel, {', '.join(FIELDS)} "
            "FROM lesseme_records ORDER BY ALL"
        )
        return LessemeInventory(Lesseme(*row) for row in rows)

    def _derived(self, targets: Targets) -> list[Lesseme]:
        context = targets.context
        log_f0 = np.nan_to_num(targets.points[:, :, LOG_F0].astype(float))
        means = log_f0[:, MEAN].reshape(-1, 2).mean(axis=1)
        voiced_s = targets.duration_s * targets.voicing + 1e-9
        phones = {
            **{
                name: context[name]
                for name in ("base_phone", "is_vowel", "stress", "syllable_part")
            },
            "ends_word": context["edges"] & ENDS_WORD > 0,
            "slope": SLOPE_SHARE * to_semitones(log_f0[1::2, END] - log_f0[::2, START]),
            "height": to_semitones(means - np.average(log_f0[:, MEAN], weights=voiced_s)),
        }
        with self._corpus.connection.cursor() as cursor:
            rows = cursor.register("target_phones", pa.table(phones)).execute(_DERIVED).fetchall()
        return [Lesseme(*row) for row in rows]
