"""Making sounds alike in all but the speech, and what their files are called."""

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.timing import FRAME_S, to_samples

SILENCE_S = 0.25
"""Around every stimulus: its length must not give a system away (cmu-2007, 4.2)."""
ONSET_DB = -40
"""Sound starts with the first frame that is this near to the loudest."""
LOUDNESS_DB = -23
REFERENCE_PREFIX = "reference-"

Sound = tuple[np.ndarray, int]
"""Samples, and their rate."""


def stimulus_file(system: int, sentence: int) -> str:
    return f"system{system + 1}-sentence{sentence + 1}.wav"


def reference_file(number: int) -> str:
    return f"{REFERENCE_PREFIX}{number + 1}.wav"


def disguised(samples: np.ndarray, rate: int) -> np.ndarray:
    """At a fixed loudness, between fixed silences."""
    size = to_samples(FRAME_S, rate)
    frames = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    power = np.square(frames).mean(axis=1)
    if not power.any():
        raise CorpusError("there is nothing but silence")
    sounding = np.flatnonzero(power >= power.max() * 10 ** (ONSET_DB / 10))
    sound = frames[sounding[0] : sounding[-1] + 1].ravel()
    gain = min(10 ** (LOUDNESS_DB / 20) / np.sqrt(power[sounding].mean()), 1 / np.abs(sound).max())
    return np.pad(sound * np.float32(gain), to_samples(SILENCE_S, rate))
