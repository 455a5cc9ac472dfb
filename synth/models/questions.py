"""The yes-or-no questions that trees may ask, and the features that each tree may ask about."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from corpusdb.text.phonetics import FEATURE_NAMES
from synth.models.symbols import CATEGORIES, CODES, Symbols, around, split_name

PROSODIC = (
    *("syllable_part", "position_in_syllable", "position_in_word", "phones_left_in_word"),
    *around("phone_stress is_content", 1),
    *("tone", "word_position", "word_syllables", "onset_size", "coda_size", "coda_type"),
    *("since_stress", "until_stress", "syllables_before", "syllables_after"),
    *("accented_before", "accented_after", "words_before", "words_after"),
    *("pos", "punctuation", "phrase_type", "phrases_before", "phrases_after"),
)
"""Metrical and prosodic context."""
FULL_CONTEXT = (*around("phone", 2), *PROSODIC)
PAIRED_CLASS_REACH = 1
"""Of a phone this near, a question may name two properties at once: a voiced fricative."""


@dataclass(frozen=True)
class Questions:
    """Question q is whether masks[q, code] holds for the code of feature features[q]."""

    features: np.ndarray
    """[Q], rising."""
    masks: np.ndarray
    """[Q, CODES] bool."""

    def answers(self, codes: np.ndarray) -> np.ndarray:
        """codes [N, F] to [N, Q] bool."""
        answers = np.empty((len(codes), len(self.features)), bool)
        edges = self.features.searchsorted(np.arange(codes.shape[1] + 1))
        for feature in range(codes.shape[1]):
            own = slice(edges[feature], edges[feature + 1])
            answers[:, own] = self.masks[own].T.copy()[codes[:, feature]]
        return answers


def make_questions(symbols: Symbols, features: Sequence[str], codes: np.ndarray) -> Questions:
    """All that divide `codes` differently. Columns beyond the named `features` are counts."""
    values, owners, masks = np.arange(CODES), [], []
    for index in range(codes.shape[1]):
        name, step = split_name(features[index]) if index < len(features) else ("", 0)
        seen = np.unique(codes[:, index])
        if name == "phone":
            asked = np.vstack([_phone_classes(symbols, abs(step)), values == seen[:, None]])
        else:
            asked = values == seen[:, None] if name in CATEGORIES else values <= seen[:, None]
        sides = asked[:, seen] ^ asked[:, seen[:1]]
        _, distinct = np.unique(sides, axis=0, return_index=True)
        kept = np.sort(distinct[sides[distinct].any(1)])
        owners += [index] * len(kept)
        masks.append(asked[kept])
    return Questions(np.array(owners, np.int64), np.vstack(masks))


def _phone_classes(symbols: Symbols, distance: int) -> np.ndarray:
    """[classes, CODES], from articulatory features, so that any phone set has them."""
    vectors = np.zeros((CODES, len(FEATURE_NAMES)), np.float32)
    vectors[: len(symbols.phones)] = [symbols.phone_set.vector(phone) for phone in symbols.phones]
    classes = [column > limit for column in vectors.T for limit in (0.2, 0.45, 0.7)]
    if distance <= PAIRED_CLASS_REACH:
        flags = [column > 0 for column in vectors.T if np.isin(column, (0, 1)).all()]
        classes += [first & second for first, second in combinations(flags, 2)]
    return np.array(classes)
