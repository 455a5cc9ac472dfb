"""Which samples of a recording were cut off at a limit."""

from itertools import product

import numpy as np

from corpusdb.analysis.offset import centred

STEP = 2**-15
PILES = ((0.001, 0.025), (0.01, 0.05))
"""Resampling or a codec makes the limit ripple. Each pair is a share of the samples that may lie
above the limit, and the least share that makes a pile: a steady vowel's crests make a small one."""
PILE_WIDTHS = (0.06, 0.12, 0.24)
PILE_RATIO = 1.5
FEWEST_SAMPLES = 400


def clipped(samples: np.ndarray, rate: int) -> np.ndarray:
    """[N] bool. The limit is the recording's own, so turning it down afterwards hides nothing."""
    wave = centred(samples, rate)
    return _flat_runs(samples - np.median(samples[::17])) | _piled(wave) | _piled(-wave)


def _flat_runs(wave: np.ndarray) -> np.ndarray:
    at_limit = (wave >= 0.999 * wave.max()) | (wave <= 0.999 * wave.min())
    flat = at_limit[:-1] & at_limit[1:] & (np.abs(np.diff(wave)) <= 1.01 * STEP)
    flat &= np.abs(wave[1:]) > 0.25 * np.abs(wave).max()
    return np.asarray(np.append(flat, False) | np.append(False, flat))


def _piled(wave: np.ndarray) -> np.ndarray:
    """In speech, higher values are rarer. Clipping piles them up near the top."""
    ranks = [-1 - int(len(wave) * above) for above, _ in PILES]
    tops = zip(np.partition(wave, ranks)[ranks], PILES, strict=True)
    for (top, (_, least)), width in product(tops, PILE_WIDTHS):
        piled = wave > top * (1 - width)
        count = np.count_nonzero(piled)
        below = np.count_nonzero(wave > top * (1 - 2 * width)) - count
        if count > max(PILE_RATIO * below, least * len(wave), FEWEST_SAMPLES):
            return np.asarray(piled)
    return np.zeros(len(wave), bool)
