"""Lessemes as the unit type: the exact one, else fewer of its fields, else the plain phone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from threadpoolctl import ThreadpoolController

from corpusdb.curation.lessemes import FIELDS, Lesseme, LessemeInventory
from corpusdb.queries.lookup import Level
from corpusdb.units.context import ENDS_WORD
from corpusdb.units.measures import to_semitones
from synth.candidates.halfphones import HalfphoneCandidates
from synth.records import END, LOG_F0, MEAN, START, Request, Slot, Targets

if TYPE_CHECKING:
    from synth.voice import Voice

_VIEW, _DEPTH = "candidate_lessemes()", 500
BY_LABEL = Level("lesseme", ("label_key",), _VIEW, _DEPTH)
BACK_OFF = {
    BY_LABEL: ("label",),
    Level("lesseme", ("fields_key",), _VIEW, _DEPTH): FIELDS,
    Level("lesseme-inflection", ("inflection_key",), _VIEW, _DEPTH): FIELDS[:2],
    Level("lesseme-stress", ("stress_key",), _VIEW, _DEPTH): FIELDS[:1],
}
"""Each level, and the fields that its key holds after the half-phone's name."""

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

    def __init__(self, voice: "Voice") -> None:
        self._corpus = voice.corpus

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


class LessemeCandidates:
    def __init__(self, voice: "Voice") -> None:
        self._voice, self._wanted = voice, WantedLessemes(voice)
        self._plain = HalfphoneCandidates(voice)
        self._enough = max(1, voice.method.settings["enough_lessemes"])
        self._threads = ThreadpoolController()

    def __call__(self, requests: Sequence[Request]) -> list[list[Slot]]:
        slots = self._plain(requests)
        # BLAS rounds differently on several threads, and the same text must give the same units.
        with self._threads.limit(limits=1):
            wanted = [self._wanted(self._voice.stages.targets(request)) for request in requests]
        waiting = {
            (sentence, at): want
            for sentence, own in enumerate(slots)
            for at, slot in enumerate(own)
            if (want := wanted[sentence][slot.first // 2])
        }
        inventory = self._voice.inventory
        for level, fields in BACK_OFF.items():
            keys = {
                (sentence, at): (" ".join([slots[sentence][at].name, *values]),)
                for (sentence, at), want in waiting.items()
                if (values := _values(want.lesseme, fields)) and (want.asked or level != BY_LABEL)
            }
            pools = inventory.pools(level, list(keys.values()))
            for (sentence, at), pool in zip(keys, pools, strict=True):
                # What a text asks for by name is used even if there is only one.
                if len(pool.usable) >= (1 if waiting[sentence, at].asked else self._enough):
                    levels = np.full(len(pool.usable), inventory.code(level.name), np.int32)
                    slot = slots[sentence][at]
                    slots[sentence][at] = replace(slot, rows=pool.usable[:, None], levels=levels)
                    del waiting[sentence, at]
        return slots


def _values(lesseme: Lesseme, fields: Sequence[str]) -> list[str]:
    return [str(value) for field in fields if (value := getattr(lesseme, field)) is not None]
