"""How far each moment of spliced speech should move: to meet its neighbour at a join, and
towards its target."""

import numpy as np

from corpusdb.kernels import kernel
from synth.records import END, MEAN, START


@kernel(nogil=True)
def corrections(
    times: np.ndarray,
    bounds: np.ndarray,
    points: np.ndarray,
    wanted: np.ndarray,
    is_speech: np.ndarray,
    pull: np.ndarray,
    smooth: np.ndarray,
    limit: np.ndarray,
    reach: float,
) -> np.ndarray:
    """[T, D] amounts to add at `times` [T], rising, in samples.

    bounds [H + 1] are in samples; points and wanted are [H, 3, D], NaN where there is no value.
    Each unit moves the share pull [D] of the way to its target. Then the two sides of a join
    close the share smooth [D] of the step that is left, fading out over `reach` samples.
    No miss or step counts for more than limit [D].
    """
    size = points.shape[2]
    out = np.zeros((len(times), size), np.float32)
    moves = np.zeros((len(points), 3, size), np.float32)
    for half in range(len(points)):
        for point in range(3):
            for index in range(size):
                miss = wanted[half, point, index] - points[half, point, index]
                if is_speech[half] and not np.isnan(miss):
                    moves[half, point, index] = pull[index] * min(
                        max(miss, -limit[index]), limit[index]
                    )
    half = 0
    for frame in range(len(times)):
        while half + 1 < len(points) and times[frame] >= bounds[half + 1]:
            half += 1
        place = min(1.0, (times[frame] - bounds[half]) / max(1, bounds[half + 1] - bounds[half]))
        edge, share = START if place < 0.5 else END, abs(2 * place - 1)
        for index in range(size):
            out[frame, index] = (
                share * moves[half, edge, index] + (1 - share) * moves[half, MEAN, index]
            )
    for half in range(1, len(points)):
        if not (is_speech[half - 1] and is_speech[half]):
            continue
        first = np.searchsorted(times, bounds[half] - reach)
        for index in range(size):
            step = points[half, START, index] - points[half - 1, END, index]
            if step == 0 or np.isnan(step):
                continue
            step += moves[half, START, index] - moves[half - 1, END, index]
            step = smooth[index] * min(max(step, -limit[index]), limit[index]) / 2
            for frame in range(first, len(times)):
                distance = (times[frame] - bounds[half]) / reach
                if distance >= 1:
                    break
                out[frame, index] += step * (1 + distance if distance < 0 else distance - 1)
    return out
