"""The shift at which a unit best matches the trajectory (cmu-2007, 2.3.3)."""

from dataclasses import dataclass

import numpy as np

from corpusdb.analysis.mcep import MCEP_SIZE
from corpusdb.kernels import kernel
from synth.records import LOG_F0_UNIT, Lattice, Targets
from synth.speaker.frames import BARRED, FRAME_LOG_F0, STEP, CorpusFrames
from synth.stages.settings import setting
from synth.stages.trajectories import trajectory_of
from synth.stages.weights import F0Weight, SpectrumWeights

PAUSE_KEPT_FRAMES = 12
"""Of a pause, this much next to the speech is matched and played. The rest is silence."""
BARRED_COST = 1e3


@dataclass(frozen=True)
class Matches:
    spans: np.ndarray
    """[S, 2] the target frames that each slot plays."""
    costs: np.ndarray
    """[N]."""
    starts: np.ndarray
    """[N] the frame of its utterance at which each candidate best begins to play them."""


class ShiftSettings(F0Weight, SpectrumWeights):
    delta_weight: float = setting(
        0.1, "The weight of a feature's change, as a share of the feature's own"
    )
    padding_frames: int = setting(
        6, "Frames beyond each end of a unit that are compared too", high=100
    )
    shift_reach: float = setting(1.0, "How far a unit may shift, in lengths of its target", high=4)


class ShiftSearch:
    def __init__(self, frames: CorpusFrames, settings: ShiftSettings) -> None:
        self._frames, self._settings = frames, settings
        weights = settings.energy_weight, settings.spectrum_weight, settings.f0_weight
        self._scales = np.sqrt(np.repeat(weights, (1, MCEP_SIZE - 1, 1)), dtype=np.float32)
        self._scales[FRAME_LOG_F0] /= LOG_F0_UNIT

    def match(self, targets: Targets, lattice: Lattice) -> Matches:
        trajectory, is_pause = trajectory_of(targets), targets.context["is_pause"].repeat(2)
        bounds, first, end = trajectory.bounds, lattice.first, lattice.first + lattice.length
        # The edges of a slot's speech, without the pauses that lead to it and follow it.
        low = first + (is_pause[first] & (first % 2 == 1))
        high = end - (is_pause[end - 1] & (end % 2 == 1))
        spans = np.column_stack(
            [
                np.maximum(bounds[first], bounds[low] - PAUSE_KEPT_FRAMES),
                np.minimum(bounds[end], bounds[high] + PAUSE_KEPT_FRAMES),
            ]
        )
        slots = np.arange(len(first)).repeat(np.diff(lattice.offsets))
        starts, lowest, highest = self._frames.locate(lattice.rows, "start_sample")
        edges = np.column_stack([starts, self._frames.locate(lattice.rows[:, -1], "end_sample")[0]])

        def edge(halves: np.ndarray) -> np.ndarray:
            steps = np.where(halves == end, -1, halves - first)
            return np.asarray(edges[np.arange(len(edges)), steps[slots]])

        # Unshifted, the middle of the unit's speech lies on the middle of the target's.
        lead = bounds[low] + bounds[high] - 2 * spans[:, 0]
        origins = (edge(low) + edge(high) - lead[slots]) // 2
        wanted = np.column_stack([trajectory.mcep, trajectory.log_f0 * trajectory.voiced])
        settings = self._settings
        costs, shifts = shift_search(
            *(lattice.offsets, spans, wanted.astype(np.float32), self._frames.values),
            np.column_stack([origins, lowest[:, 0], highest[:, 0], edges[:, 0], edges[:, -1]]),
            *(self._scales, settings.delta_weight, settings.padding_frames, settings.shift_reach),
        )
        return Matches(spans, costs, origins + shifts - lowest[:, 0])


@kernel(nogil=True, fastmath=True)
def shift_search(
    offsets: np.ndarray,
    spans: np.ndarray,
    wanted: np.ndarray,
    frames: np.ndarray,
    units: np.ndarray,
    scales: np.ndarray,
    delta_weight: float,
    padding: int,
    reach: float,
) -> tuple[np.ndarray, np.ndarray]:
    """[N] the least mean distance a frame over the shifts, and [N] that shift.

    wanted [T, 26] has the columns of `CorpusFrames.values`, which is `frames`. Each row of units
    [N, 5] is in rows of `frames`: where the unshifted span starts, the first and last of the
    utterance, and the unit's own start and end. scales [26] are the roots of the weights.
    """
    costs, best = np.zeros(len(units), np.float32), np.zeros(len(units), np.int64)
    for slot in range(len(spans)):
        size = spans[slot, 1] - spans[slot, 0]
        most, length = int(size * reach), max(1, size + 2 * padding)
        shifts = 2 * most + 1
        x = np.empty((2 * BARRED + 2, length), np.float32)
        y = np.empty((2 * BARRED + 2, length + 2 * most), np.float32)
        _cut(wanted, spans[slot, 0] - padding, 0, len(wanted) - 1, scales, delta_weight, x)
        squares, totals = np.empty(shifts, np.float32), np.empty(shifts, np.float32)
        barred, stored = np.zeros(size + shifts, np.int64), scales * np.float32(STEP)
        for unit in range(offsets[slot], offsets[slot + 1]):
            origin, lowest, highest, own_start, own_end = units[unit]
            _cut(frames, origin - most - padding, lowest, highest, stored, delta_weight, y)
            totals[:] = 0
            for t in range(length):
                squares[:] = 0
                for row in range(2 * BARRED):
                    value, line = x[row, t], y[row, t : t + shifts]
                    if row % BARRED != FRAME_LOG_F0:
                        for k in range(shifts):
                            squares[k] += (line[k] - value) * (line[k] - value)
                    elif x[2 * BARRED + row // BARRED, t]:
                        voiced = y[2 * BARRED + row // BARRED, t : t + shifts]
                        for k in range(shifts):
                            squares[k] += voiced[k] * (line[k] - value) * (line[k] - value)
                for k in range(shifts):
                    totals[k] += np.sqrt(squares[k])
            # A shift must not carry the unit into what a flag or --where rules out.
            for step in range(size + shifts - 1):
                at = origin - most + step
                is_other = lowest <= at <= highest and not own_start <= at < own_end
                barred[step + 1] = barred[step] + (is_other and frames[at, BARRED] != 0)
            costs[unit] = np.float32(1e30)
            for k in range(shifts):
                cost = totals[k] / length + BARRED_COST * (barred[k + size] - barred[k])
                if cost < costs[unit]:
                    costs[unit], best[unit] = cost, k - most
    return costs, best


@kernel(nogil=True, fastmath=True)
def _cut(
    frames: np.ndarray,
    start: int,
    lowest: int,
    highest: int,
    scales: np.ndarray,
    delta_weight: float,
    out: np.ndarray,
) -> None:
    """Fill out [54, frames] with weighted features, their steps, and whether each has an F0."""
    delta_scale = np.sqrt(delta_weight)
    for t in range(out.shape[1]):
        now = frames[min(max(start + t, lowest), highest)]
        before = frames[min(max(start + t - 1, lowest), highest)]
        for row in range(BARRED):
            out[row, t] = now[row] * scales[row]
            out[BARRED + row, t] = (now[row] - before[row]) * scales[row] * delta_scale
        out[2 * BARRED, t] = now[FRAME_LOG_F0] != 0
        out[2 * BARRED + 1, t] = now[FRAME_LOG_F0] != 0 and before[FRAME_LOG_F0] != 0
