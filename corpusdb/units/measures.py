"""Summary acoustics of stretches of one utterance."""

import numpy as np

from corpusdb.analysis.clipping import clipped
from corpusdb.store.arrow import Arrays
from corpusdb.timing import FRAMES_PER_S

EDGE_FRAMES = 1
"""An edge is the mean of its own frame and this many on each side."""


class Measures:
    """Means over any spans of frames, from running sums. Times count from the audio's start."""

    def __init__(self, frames: Arrays) -> None:
        self._count = len(frames["f0"])
        voiced = frames["f0"] > 0
        log_f0 = np.log(np.where(voiced, frames["f0"], 1))
        self._steps = np.abs(np.diff(log_f0, append=0)) * (voiced & np.append(voiced[1:], False))
        self._voiced, self._log_f0 = _running_sum(voiced), _running_sum(log_f0)
        self._energy, self._mcep = _running_sum(frames["energy"]), _running_sum(frames["mcep"])

    def frames(self, start_s: np.ndarray, end_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The frames of each span, at least one."""
        first = np.clip(_next_frame(start_s), 0, self._count - 1)
        return first, np.clip(_next_frame(end_s), first + 1, self._count)

    def edge(self, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        reach = EDGE_FRAMES / FRAMES_PER_S
        return self.frames(time_s - reach, time_s + reach + 1 / FRAMES_PER_S)

    def voicing(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.asarray((self._voiced[end] - self._voiced[first]) / (end - first))

    def log_f0(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        """NaN where no frame is voiced."""
        voiced = self._voiced[end] - self._voiced[first]
        total = self._log_f0[end] - self._log_f0[first]
        return np.asarray(total / np.where(voiced > 0, voiced, np.nan))

    def energy(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.asarray((self._energy[end] - self._energy[first]) / (end - first))

    def mcep(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.asarray((self._mcep[end] - self._mcep[first]) / (end - first)[:, None])

    def f0_jump(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Semitones; NaN where no frame is voiced."""
        jumps = np.array([self._steps[a:b].max() for a, b in zip(first, end, strict=True)])
        return np.where(self.voicing(first, end) > 0, to_semitones(jumps), np.nan)

    def f0_slope(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Semitones from the first third of the voiced frames to the last."""
        before, through = self._voiced[first], self._voiced[end]
        third = np.ceil((through - before) / 3)
        opening = self.log_f0(first, np.maximum(first, self._voiced.searchsorted(before + third)))
        closing = self.log_f0(np.minimum(end, self._voiced.searchsorted(through - third)), end)
        return to_semitones(closing - opening)


def _next_frame(time_s: np.ndarray) -> np.ndarray:
    """The nearest frame. The aligner's boundaries lie midway between two, and get the later."""
    return np.floor(time_s * FRAMES_PER_S + 0.5 + 1e-6).astype(int)


def to_semitones(log_ratio: np.ndarray) -> np.ndarray:
    return np.asarray(log_ratio * (12 / np.log(2)))


def clipped_samples(samples: np.ndarray, rate: int, bounds: np.ndarray) -> np.ndarray:
    """How many lie between each pair of `bounds`."""
    return np.diff(np.flatnonzero(clipped(samples, rate)).searchsorted(bounds))


def _running_sum(values: np.ndarray) -> np.ndarray:
    total = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=total[1:])
    return total
