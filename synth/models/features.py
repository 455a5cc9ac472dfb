"""A phone's context as a vector of numbers."""

from collections.abc import Sequence

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import PAUSE
from corpusdb.units.context import PHRASE_TYPES, SYLLABLE_PARTS, phrases_before

PLACES = (
    ("position_in_syllable", "syllable_phones"),
    ("position_in_word", "word_phones"),
    ("syllable_in_word", "word_syllables"),
    ("syllable_in_phrase", "phrase_syllables"),
    ("word_in_phrase", "phrase_words"),
)
CONTEXT_COLUMNS = (
    *("position", "base_phone", "is_pause", "stress", "tone", "syllable_part", "is_content"),
    *("pos", "phrase", "sentence_phrases_left", "phrase_type"),
    *(column for place in PLACES for column in place),
)
"""What `Encoder` reads: columns of `phones`, and of `phone_contexts`."""


class Encoder:
    """A phone that it has not seen takes the identity of the nearest that it has."""

    def __init__(self, lang: str, phones: Sequence[str], tags: Sequence[str]) -> None:
        self._set, self._tags = phone_set(lang), np.array(tags, object)
        self._phones = list(phones)
        self._vectors: dict[str, np.ndarray] = {}

    def __call__(self, context: Arrays) -> np.ndarray:
        """[phones, I] float32, for one utterance or for many in order."""
        count = len(context["position"])
        utterance = np.cumsum(context["position"] == 0)
        identity = np.array([self._vector(phone) for phone in (*context["base_phone"], PAUSE)])
        known = len(self._phones)
        places = np.array([context[place] for place, _ in PLACES]).T
        sizes = np.array([context[size] for _, size in PLACES]).T
        left = sizes - places - 1
        role = _padded(
            context["stress"][:, None] == (1, 2),
            context["is_content"],
            context["syllable_part"][:, None] == np.array(SYLLABLE_PARTS, object),
            places[:, 1] == 0,
            left[:, 1] == 0,
        )
        accent = _padded(
            context["stress"][:, None] == (1, 2),
            context["is_content"],
            context["tone"][:, None] == (1, 2, 3, 4, 5),
        )
        rows = np.arange(count)

        def within(others: np.ndarray) -> np.ndarray:
            """Rows outside a phone's own utterance become the row of padding."""
            inside = (others >= 0) & (others < count)
            return np.where(inside & (utterance[others % count] == utterance), others, count)

        near = {step: within(rows + step) for step in (-2, -1, 0, 1, 2)}
        before, after = rows - places[:, 0] - 1, rows + np.maximum(left[:, 0], 0) + 1
        ending = context["phrase_type"][:, None] == np.array(PHRASE_TYPES, object)
        nearness = 1 / (1 + np.maximum(left, 0))
        parts = [
            *(identity[near[step]] for step in (-1, 0, 1)),
            *(identity[near[step], known:] for step in (-2, 2)),
            *(role[near[step]] for step in (-1, 0, 1)),
            *(accent[others] for others in (within(before), rows, within(after))),
            1 / (1 + places),
            nearness,
            (places + 0.5) / np.maximum(sizes, 1),
            np.log1p(np.minimum(sizes, 30)) / 2,
            ending,
            ending * nearness[:, 3:4],
            ending * nearness[:, 4:5],
            phrases_before(context) == 0,
            context["sentence_phrases_left"] == 0,
            context["pos"][:, None] == self._tags,
        ]
        return np.hstack([part.reshape(count, -1) for part in parts], dtype=np.float32)

    def _vector(self, phone: str) -> np.ndarray:
        if phone not in self._vectors:
            identity = np.zeros(len(self._phones), np.float32)
            seen = phone if phone in self._phones else self._set.nearest(phone, self._phones)[0]
            identity[self._phones.index(seen)] = 1
            self._vectors[phone] = np.hstack([identity, self._set.vector(phone)], dtype=np.float32)
        return self._vectors[phone]


def _padded(*columns: np.ndarray) -> np.ndarray:
    values = np.column_stack(columns)
    return np.vstack([values, np.zeros_like(values[:1])])
