"""One search for every method, handed its costs."""

import numpy as np

from corpusdb.kernels import kernel


@kernel(nogil=True)
def viterbi(offsets: np.ndarray, target: np.ndarray, joins: np.ndarray) -> np.ndarray:
    """[S] the candidate of each slot on the cheapest path. Ties go to the earlier candidate.

    offsets [S + 1], target [N] and joins are laid out as `Lattice` describes.
    """
    total = target.astype(np.float32)
    previous = np.zeros(len(target), np.int64)
    position = 0
    for slot in range(1, len(offsets) - 1):
        start, size = offsets[slot], offsets[slot + 1] - offsets[slot]
        best = np.full(size, np.inf, np.float32)
        came_from = previous[start : start + size]
        came_from[:] = offsets[slot - 1]
        for before in range(offsets[slot - 1], start):
            reached, row = total[before], joins[position : position + size]
            for after in range(size):
                cost = reached + row[after]
                if cost < best[after]:
                    best[after] = cost
                    came_from[after] = before
            position += size
        for after in range(size):
            total[start + after] += best[after]
    path = np.empty(len(offsets) - 1, np.int64)
    path[-1] = offsets[-2] + np.argmin(total[offsets[-2] :])
    for slot in range(len(path) - 1, 0, -1):
        path[slot - 1] = previous[path[slot]]
    return path
