"""Small changes of pitch by playing the waveform a little faster or slower.

That moves the formants too, but over a few percent it is cleaner than overlap-add.
"""

import numpy as np
from numba import njit

from synth.records import Rendering

TAPS, PHASES = 16, 64
_OFFSETS = np.arange(1 - TAPS // 2, TAPS // 2 + 1) - np.arange(PHASES + 1)[:, None] / PHASES
_KERNELS = (np.sinc(_OFFSETS) * np.cos(np.pi * _OFFSETS / TAPS) ** 2).astype(np.float32)


def warp(rendering: Rendering, speed: np.ndarray) -> Rendering:
    """speed [M] is the factor on F0 from each mark to the next."""
    old = np.unique(np.concatenate([[0], rendering.marks, [len(rendering.samples)]]))
    speeds = np.interp((old[1:] + old[:-1]) / 2, rendering.marks, speed)
    new = np.append(0, np.cumsum(np.diff(old) / speeds))
    reads = np.interp(np.arange(round(new[-1])), new, old)
    bounds, marks = (
        np.rint(np.interp(samples, old, new)).astype(np.int64)
        for samples in (rendering.bounds, rendering.marks)
    )
    samples = _read(np.pad(rendering.samples, TAPS), reads, _KERNELS)
    return Rendering(samples, bounds, marks, rendering.voiced)


@njit(cache=True, nogil=True, fastmath=True)
def _read(padded: np.ndarray, reads: np.ndarray, kernels: np.ndarray) -> np.ndarray:
    """The signal, padded by TAPS at each end, at the fractional positions reads [N]."""
    out = np.empty(len(reads), np.float32)
    for index in range(len(reads)):
        whole = np.uint64(reads[index])
        phase = np.uint64((reads[index] - whole) * PHASES + 0.5)
        first, total = whole + np.uint64(TAPS // 2 + 1), np.float32(0)
        for tap in range(np.uint64(TAPS)):
            total += padded[first + tap] * kernels[phase, tap]
        out[index] = total
    return out
