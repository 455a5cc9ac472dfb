"""Made-up input for kernels."""

import numpy as np
from hypothesis import strategies as st

from synth.records import Rendering

RATE, PERIOD = 16000, 100


seeds = st.integers(0, 2**16).map(np.random.default_rng)


def buzz(length=8000):
    marks = np.arange(PERIOD // 2, length, PERIOD)
    since = (np.arange(length) - PERIOD // 2) % PERIOD
    samples = (0.4 * np.exp(-since / 15) * np.cos(0.3 * since)).astype(np.float32)
    return Rendering(samples, np.array([0, length]), marks, np.ones(len(marks), bool))
