"""Telling the words that were read from those that only sound a little like the audio."""

import numpy as np

from corpusdb.align.model import SCALES
from corpusdb.align.network import PAUSE_ROW
from corpusdb.cutting.following import Followed
from corpusdb.cutting.loose_text import Spelling

CREDIBLE_PHONES = 20
"""Chance seldom matches so many in a row."""
SOUND_STEPS = 60
SPEECH_STEPS = 14
"""A sound that is neither so long, nor like speech for so long, is a breath or a click."""
SPEECH_LEVEL = -5.5 * SCALES[0]
"""24 dB below the peak."""
SPEECH_MISFIT = 0.5
"""As a pause."""
SOUND_GAP_STEPS = 8


def is_credible(words: np.ndarray, spelling: Spelling) -> np.ndarray:
    """Whether each heard word is among enough others that follow one another in the text."""
    chains = np.cumsum(np.diff(words["word"], prepend=-2) != 1) - 1
    phones = np.bincount(chains, np.diff(spelling.word_starts)[words["word"]])
    return phones[chains] >= min(CREDIBLE_PHONES, len(spelling.phones))


def sounds_outside(
    followed: Followed, misfits: np.ndarray, observations: np.ndarray, limit: float
) -> np.ndarray:
    """[N, 2]: the first and end steps of what is neither a word of the text nor a pause."""
    is_sound = (followed.rows <= PAUSE_ROW) & (misfits[:, PAUSE_ROW] > limit)
    spans = np.flatnonzero(np.diff(is_sound, prepend=False, append=False)).reshape(-1, 2)
    spans = joined(spans, SOUND_GAP_STEPS)
    is_speech = (observations[:, 0] > SPEECH_LEVEL) & (misfits[:, PAUSE_ROW] > SPEECH_MISFIT)
    speech = np.append(0, np.cumsum(is_sound & is_speech))
    return spans[((np.diff(spans) >= SOUND_STEPS) | (np.diff(speech[spans]) >= SPEECH_STEPS))[:, 0]]


def joined(spans: np.ndarray, gap: int) -> np.ndarray:
    """[N, 2] in order, with those that are less than `gap` apart made one."""
    if not len(spans):
        return spans
    ends = np.maximum.accumulate(spans[:, 1])
    is_apart = spans[1:, 0] - ends[:-1] >= gap
    return np.column_stack([spans[[True, *is_apart], 0], ends[[*is_apart, True]]])
