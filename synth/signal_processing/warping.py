"""Small changes of pitch by playing the waveform a little faster or slower.

That moves the formants too, but over a few percent it is cleaner than overlap-add.
"""

import numpy as np

from corpusdb.kernels import kernel
from synth.records import Rendering
from synth.signal_processing.interpolation import TAPS, value_at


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
    samples = _read(np.pad(rendering.samples, TAPS), reads)
    return Rendering(samples, bounds, marks, rendering.voiced)


@kernel(nogil=True)
def _read(padded: np.ndarray, reads: np.ndarray) -> np.ndarray:
    out = np.empty(len(reads), np.float32)
    for index in range(len(reads)):
        out[index] = value_at(padded, reads[index])
    return out
