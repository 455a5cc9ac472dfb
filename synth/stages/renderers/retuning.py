"""Moving the F0 of spliced speech, where it misses the wanted contour."""

import numpy as np

from corpusdb.kernels import kernel
from synth.intonation.melody import SEMITONE
from synth.records import LOG_F0, Rendering, Targets
from synth.signal_processing.psola import psola

SLOW_S, QUICK_S = 0.06, 0.015
"""Over these a miss is averaged: slowly where the units' own melody should stay."""
UNSTEADY = 0.15
"""A period that differs this much from the next, in log, says nothing of the F0."""
WORST_MISS, WORST_STEP = 0.35, 0.2
"""A larger one, in log F0, is creak or a wrong mark."""
LEAST_MOVE = 0.5 * SEMITONE
"""A smaller change is not worth the roughness of making it."""
LOWEST, HIGHEST = np.log(0.65), np.log(2.2)


def pitch_moves(
    rendering: Rendering, targets: Targets, rate: int, pull: float, tolerance: float
) -> np.ndarray:
    """[M] what to add to log F0 at each mark. Of a slow miss, the share `pull` of what exceeds
    `tolerance` semitones goes; where the targets are firm, all of it does."""
    marks, bounds = rendering.marks, rendering.bounds
    knots = np.linspace(bounds[:-1], bounds[1:], 3, axis=1).ravel()
    wanted = np.interp(marks, knots, targets.points[..., LOG_F0].ravel())
    own, steadiness = _own_f0(rendering, rate)
    steadiness[np.isnan(wanted)] = 0
    miss, times_s = np.nan_to_num(wanted - own), marks / rate
    slow = _local_means(times_s, miss, steadiness * (np.abs(miss) < WORST_MISS), SLOW_S)
    moves = pull * np.sign(slow) * np.maximum(np.abs(slow) - tolerance * SEMITONE, 0)
    if targets.firmness is not None and targets.firmness.any():
        firmness = np.interp(marks, knots[1::3], targets.firmness)
        moves += firmness * (_local_means(times_s, miss, steadiness, QUICK_S) - moves)
    return np.asarray(moves.clip(LOWEST, HIGHEST))


def moves_onto(rendering: Rendering, wanted: np.ndarray, rate: int) -> np.ndarray:
    """[M] what to add to log F0 at each mark to reach wanted [M], by up to an octave."""
    own, steadiness = _own_f0(rendering, rate)
    moves = wanted - _local_means(rendering.marks / rate, own, steadiness, QUICK_S / 2)
    return np.asarray(moves.clip(-HIGHEST, HIGHEST))


def steadying_moves(rendering: Rendering, rate: int) -> np.ndarray:
    """[M] what to add to log F0 to bring each period into line with those around it."""
    own, steadiness = _own_f0(rendering, rate)
    moves = _local_means(rendering.marks / rate, own, steadiness, QUICK_S) - own
    return np.where((steadiness > 0) & (np.abs(moves) < WORST_STEP), moves, 0)


def _own_f0(rendering: Rendering, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """[M] the log F0 of the period after each mark, and how far it can be trusted: 0 unvoiced."""
    marks, voiced = rendering.marks, rendering.voiced
    own = np.log(rate / np.maximum(np.diff(marks, append=marks[-1]), 1))
    steadiness = (1 - np.abs(np.diff(own, prepend=0)) / UNSTEADY).clip(0.01, 1)
    return own, steadiness * (voiced & np.append(voiced[1:], False))


@kernel(nogil=True, fastmath=True)
def _local_means(
    times_s: np.ndarray, values: np.ndarray, weights: np.ndarray, reach_s: float
) -> np.ndarray:
    """[M] the weighted mean of values [M] about each time, fading by e in `reach_s`. 0 where
    nothing near has weight."""
    totals, counts = np.zeros(len(values)), np.full(len(values), 1e-4)
    for step in (1, -1):
        total = count = 0.0
        last_s = times_s[0 if step == 1 else -1]
        for index in np.arange(len(values))[::step]:
            fade, last_s = np.exp(-abs(times_s[index] - last_s) / reach_s), times_s[index]
            total, count = total * fade, count * fade
            totals[index] += total + weights[index] * values[index] / 2
            counts[index] += count + weights[index] / 2
            total, count = total + weights[index] * values[index], count + weights[index]
    return totals / counts


def retuned(rendering: Rendering, moves: np.ndarray, in_passing: np.ndarray) -> Rendering:
    """moves [M] are added to log F0. A stretch of voice is changed whole or not at all, since
    overlap-add cannot fall back into step with the recording while the voice is on.
    in_passing [M] is added too, but only in stretches that `moves` change anyway."""
    stretch = np.cumsum(np.diff(rendering.voiced, prepend=False))
    largest = np.zeros(stretch[-1] + 1)
    np.maximum.at(largest, stretch, np.abs(moves))
    is_changed = rendering.voiced & (largest[stretch] > LEAST_MOVE)
    if not is_changed.any():
        return rendering
    # A factor of exactly 1 would make `psola` fall back into step.
    factors = np.exp(moves + in_passing) + 1e-9
    return psola(rendering, np.where(is_changed, factors, 1.0))
