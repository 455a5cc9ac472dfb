"""First guesses at which frames belong to which states."""

import numpy as np

from corpusdb.align.estimation import add_moments, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import PAUSE_COMPONENTS, STATES, observe
from corpusdb.text.phonetics import phone_set

QUIET_SHARE = 0.75
"""A frame is first taken for a pause when this far down from the peak to the noise floor."""
LOWEST_LEVEL = -6.5
"""About 47 dB below the peak."""


def flat_moments(lang: str, phones: tuple[str, ...], examples: list[Example]) -> np.ndarray:
    """From loudness and spectral tilt alone: vowels are loud, sibilants hiss, pauses are quiet."""
    moments = no_moments(phones)
    kinds = np.zeros((4, moments.shape[1]))
    for example in examples:
        observations = observe(example.load_mfcc())
        level, tilt = observations[:, 0], observations[:, 1]
        loudness = level + tilt
        is_quiet = level < QUIET_SHARE * max(np.percentile(level, 3), LOWEST_LEVEL)
        if is_quiet.all():
            continue
        hiss = tilt < np.percentile(tilt[~is_quiet], 15)
        loud = loudness > np.median(loudness[~is_quiet])
        add_moments(kinds, observations, np.select([is_quiet, hiss, loud], [0, 1, 2], 3))
        add_pauses(moments, observations[is_quiet])
    quiet, hissing, vocalic, weak = kinds / np.maximum(kinds[:, :1], 1)
    for index, phone in enumerate(phones):
        features = phone_set(lang).features(phone)
        if features.is_vowel:
            mixture = 0.85 * vocalic + 0.15 * weak
        elif features.is_sibilant:
            mixture = 0.9 * hissing + 0.1 * weak
        elif features.manner in ("nasal", "liquid", "glide"):
            mixture = 0.4 * vocalic + 0.6 * weak
        else:
            mixture = 0.6 * weak + 0.2 * hissing + 0.2 * quiet
        first = PAUSE_COMPONENTS + STATES * index
        moments[first : first + STATES] = mixture * kinds[:, 0].sum() / len(moments)
    return moments


def add_pauses(moments: np.ndarray, observations: np.ndarray) -> None:
    """The components start out as bands of loudness."""
    ranks = observations[:, 0].argsort(kind="stable").argsort()
    add_moments(moments, observations, ranks * PAUSE_COMPONENTS // max(1, len(ranks)))
