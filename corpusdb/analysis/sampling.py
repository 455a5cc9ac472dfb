"""The one rate at which speech is analysed, and windows on the frame grid."""

from collections.abc import Iterator

import numpy as np
import soxr

from corpusdb.analysis.offset import centred
from corpusdb.timing import FRAMES_PER_S, frame_count

ANALYSIS_RATE = 16_000
HOP = ANALYSIS_RATE // FRAMES_PER_S
NOISE_POWER = 1e-10
"""Of 16-bit rounding. Added before any logarithm, so digital silence is merely quiet."""


def to_analysis_rate(samples: np.ndarray, rate: int) -> np.ndarray:
    """Float32 at ANALYSIS_RATE, with no DC offset and as many frames as the original."""
    signal = centred(np.ascontiguousarray(samples, np.float32), rate)
    if rate == ANALYSIS_RATE:
        return signal
    return resample(signal, rate, ANALYSIS_RATE)


def resample(signal: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """The length is rounded down, which keeps the frame count."""
    return soxr.resample(signal, rate, new_rate)[: len(signal) * new_rate // rate]


def windows(signal: np.ndarray, length: int) -> np.ndarray:
    """[T, length]: a view with one row centred on each frame, mirrored at the ends."""
    frames = frame_count(len(signal), ANALYSIS_RATE)
    padded = np.pad(signal, (length // 2, length), "reflect" if len(signal) else "constant")
    return np.lib.stride_tricks.sliding_window_view(padded, length)[::HOP][:frames]


def centred_windows(
    signal: np.ndarray, rate: int, reach: int, times_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For any rate: a view with `reach` samples either side of every sample, silent past the
    ends, and the row of each time."""
    view = np.lib.stride_tricks.sliding_window_view(
        np.pad(signal, (reach, reach + 1)), 2 * reach + 1
    )
    return view, np.rint(times_s * rate).astype(int).clip(0, len(signal))


def chunks(count: int, size: int) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
