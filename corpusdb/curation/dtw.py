"""The acoustic distance between two instances of a phone (vub-2009, equation 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corpusdb.kernels import kernel
from corpusdb.store.arrow import Arrays
from corpusdb.timing import FRAME_S

CEPSTRA = 12
FEATURE_SIZE = CEPSTRA + 2
"""Mel-cepstra from c1, then log F0, then energy."""
DURATION_WEIGHT = 0.25
"""The paper's W_dur, for which it gives no value."""
STEP_S = 0.01
MOST_STEPS = 50
"""A longer unit is sampled more thinly, so that one bad label cannot take minutes."""
SMALLEST_DEVIATION = 1e-3


@dataclass(frozen=True)
class Tracks:
    """The feature vectors of N units, end to end."""

    features: np.ndarray
    """[T, FEATURE_SIZE] float32."""
    offsets: np.ndarray
    """[N + 1]: unit n has the rows offsets[n] to offsets[n + 1]."""
    duration_s: np.ndarray
    """[N]."""

    @classmethod
    def cut(
        cls, frames: Arrays, start_s: np.ndarray, end_s: np.ndarray, level_db: float = 0.0
    ) -> "Tracks":
        """Units of one utterance, timed from its own start. Energy counts from `level_db`."""
        duration_s = end_s - start_s
        steps = np.rint(duration_s / STEP_S).astype(np.int64).clip(1, MOST_STEPS)
        offsets, unit = np.append(0, steps.cumsum()), np.arange(len(steps)).repeat(steps)
        share = (np.arange(offsets[-1]) - offsets[unit] + 0.5) / steps[unit]
        times = start_s[unit] + share * duration_s[unit]
        rows = np.rint(times / FRAME_S).astype(np.int64).clip(0, len(frames["f0"]) - 1)
        features = np.zeros((len(rows), FEATURE_SIZE), np.float32)
        features[:, :CEPSTRA] = frames["mcep"][rows, 1 : CEPSTRA + 1]
        if len(voiced := np.flatnonzero(frames["f0"] > 0)):
            features[:, CEPSTRA] = np.interp(rows, voiced, np.log(frames["f0"][voiced]))
        else:
            features[:, CEPSTRA] = np.nan
        features[:, CEPSTRA + 1] = frames["energy"][rows] - level_db
        return cls(features, offsets, duration_s)

    @classmethod
    def join(cls, parts: Sequence["Tracks"]) -> "Tracks":
        steps = np.concatenate([np.diff(part.offsets) for part in parts])
        return cls(
            np.concatenate([part.features for part in parts]),
            np.append(0, steps.cumsum()),
            np.concatenate([part.duration_s for part in parts]),
        )

    def take(self, units: np.ndarray) -> "Tracks":
        steps = np.diff(self.offsets)[units]
        offsets = np.append(0, steps.cumsum())
        rows = np.arange(offsets[-1]) + (self.offsets[units] - offsets[:-1]).repeat(steps)
        return Tracks(self.features[rows], offsets, self.duration_s[units])

    def deviations(self) -> np.ndarray:
        """[FEATURE_SIZE + 1]: of each feature, then of duration."""
        features = np.ma.masked_invalid(self.features).std(axis=0, dtype=float).filled(0)
        return np.asarray(np.append(features, self.duration_s.std()).clip(SMALLEST_DEVIATION))


def distances(units: Tracks, others: Tracks, deviations: np.ndarray) -> np.ndarray:
    """[len(units), len(others)] float32. `deviations` are those of the phone's instances."""
    known = np.isfinite(others.features)
    centre = np.where(known, others.features, 0).sum(0, float) / known.sum(0).clip(1)

    def scaled(tracks: Tracks) -> np.ndarray:
        # An utterance with no voiced frame has no F0, and is given the usual one.
        return np.nan_to_num((tracks.features - centre) / deviations[:-1]).astype(np.float32)

    warped = _warped(scaled(units), units.offsets, scaled(others).T.copy(), others.offsets)
    apart_s = np.abs(units.duration_s[:, None] - others.duration_s)
    return np.asarray(warped + DURATION_WEIGHT * apart_s / deviations[-1], np.float32)


@kernel(nogil=True, fastmath=True)
def _warped(
    a: np.ndarray, a_offsets: np.ndarray, b: np.ndarray, b_offsets: np.ndarray
) -> np.ndarray:
    """[A, B] mean Euclidean distance along the path of least total distance.

    a is [frames, FEATURE_SIZE] and b [FEATURE_SIZE, frames]. All of b is warped side by side, a
    frame of a at a time, so that the local distances are one vector loop.
    """
    width, count = b.shape[1], len(b_offsets) - 1
    result = np.empty((len(a_offsets) - 1, count), np.float32)
    local = np.empty(width, np.float32)
    # A cell is the total distance in fixed point, and the steps in its low byte, so that one
    # minimum carries both.
    above, row = np.empty(width, np.int64), np.empty(width, np.int64)
    step, entry = np.empty(width, np.int64), np.empty(width, np.int64)
    barrier = np.zeros(width, np.int64)
    barrier[b_offsets[:-1]] = 1 << 60
    for unit in range(len(result)):
        for frame in range(a_offsets[unit], a_offsets[unit + 1]):
            local[:] = 0
            for feature in range(FEATURE_SIZE):
                value, line = a[frame, feature], b[feature]
                for j in range(width):
                    local[j] += (value - line[j]) * (value - line[j])
            for j in range(width):
                step[j] = (np.int64(np.int32(min(np.sqrt(local[j]), 3e4) * 65536)) << 8) + 1
            if frame == a_offsets[unit]:
                for j in range(width):
                    entry[j] = (1 << 60) - barrier[j]
            else:
                entry[0] = above[0]
                diagonal, upper, rest, walls = above[:-1], above[1:], entry[1:], barrier[1:]
                for j in range(width - 1):
                    rest[j] = min(upper[j], diagonal[j] + walls[j])
            left = np.int64(0)
            for j in range(width):
                left = row[j] = min(entry[j], left + barrier[j]) + step[j]
            above, row = row, above
        for other in range(count):
            cell = above[b_offsets[other + 1] - 1]
            result[unit, other] = (cell >> 8) / 65536 / (cell & 255)
    return result
