"""Values that follow one another every 5 ms."""

import numpy as np

from corpusdb.timing import FRAMES_PER_S

F0_LIMITS = (40, 1000)
"""In Hz, of what can be played."""


def to_frames(times_s: np.ndarray) -> np.ndarray:
    """The first frame centred after a time less half a step. The aligner's times are halves."""
    return np.floor(times_s * FRAMES_PER_S + 0.5 + 1e-6).astype(np.int64)


def span_means(values: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """values [T, D] to [spans, D]. An empty span gives the frame at which it lies."""
    starts, ends = starts.ravel(), np.maximum(ends, starts + 1).ravel()
    means = np.empty((len(starts), values.shape[1]), np.float32)
    for index, column in enumerate(values.T):
        total = np.append(0, np.cumsum(column, dtype=float))
        means[:, index] = (total[ends] - total[starts]) / (ends - starts)
    return means


def filled_log(f0: np.ndarray) -> np.ndarray:
    """Log F0, straight across what is unvoiced. NaN if nothing is voiced."""
    voiced = np.flatnonzero(f0 > 0)
    if not len(voiced):
        return np.full(len(f0), np.nan, np.float32)
    return np.interp(np.arange(len(f0)), voiced, np.log(f0[voiced])).astype(np.float32)


def usual_log_f0(f0: np.ndarray) -> float:
    """A whisper gets 150 Hz, which is never heard."""
    return float(np.log(f0[f0 > 0]).mean() if (f0 > 0).any() else np.log(150))
