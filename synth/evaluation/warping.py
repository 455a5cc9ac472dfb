"""Pairing the frames of a recording with those of speech whose phone times are not known."""

import numpy as np

from corpusdb.analysis.world import Frames
from corpusdb.kernels import kernel

CEPSTRA = 12
SPEECH_RANGE_DB = 35
"""Frames further below the loud ones count as a pause."""


def warped_frames(recorded_mcep: np.ndarray, made: Frames) -> np.ndarray:
    """[T] a frame of `made` for each of the recording's T frames, which hold no pauses."""
    spoken = np.flatnonzero(made.energy >= np.percentile(made.energy, 95) - SPEECH_RANGE_DB)
    a, b = recorded_mcep[:, 1 : CEPSTRA + 1], made.mcep[spoken, 1 : CEPSTRA + 1]
    # Less their means, so that another microphone or voice does not lead the path astray.
    return np.asarray(spoken[cheapest_path(a - a.mean(0), b - b.mean(0))])


@kernel()
def cheapest_path(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Dynamic time warping of [A, D] and [B, D]. [A]: the middle one of each frame's partners."""
    moves = np.empty((len(a), len(b)), np.int8)
    above, row = np.full(len(b) + 1, np.inf), np.full(len(b) + 1, np.inf)
    above[0] = 0
    for i in range(len(a)):
        row[0] = np.inf
        for j in range(len(b)):
            squares = 0.0
            for d in range(a.shape[1]):
                squares += (a[i, d] - b[j, d]) ** 2
            best = min(above[j], above[j + 1], row[j])
            moves[i, j] = 0 if best == above[j] else 1 if best == above[j + 1] else 2
            row[j + 1] = best + np.sqrt(squares)
        above, row = row, above
    path, j = np.empty(len(a), np.int64), len(b) - 1
    for i in range(len(a) - 1, -1, -1):
        last = j
        while moves[i, j] == 2:
            j -= 1
        path[i] = (j + last) // 2
        if moves[i, j] == 0:
            j -= 1
    return path
