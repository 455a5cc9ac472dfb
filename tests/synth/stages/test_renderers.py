"""Where joins are made, and how they are repaired."""

import numpy as np
import pytest
from samples import PERIOD, RATE, buzz

from synth.records import MEAN
from synth.speaker.recordings import Take
from synth.stages.renderers.coupling import rising_zero
from synth.stages.renderers.pieces import Piece
from synth.stages.renderers.repair import corrections
from synth.stages.renderers.splice import align_joins, splice


def test_a_join_lands_in_phase():
    source = buzz()
    take = Take((source.samples * 2**15).astype(np.int16), 2**-15, 1, source.marks, source.voiced)
    pieces = [Piece(take, 0, [1000], 1000, 2000), Piece(take, 1, [5037], 5037, 6000)]
    align_joins(pieces, RATE, 0.015)
    inner = splice(pieces, RATE, 0.01).samples[400:-400]
    assert inner[PERIOD:] == pytest.approx(inner[:-PERIOD], abs=1e-3)


def test_a_join_moves_to_the_nearest_rising_zero():
    pcm = np.array([5, -3, -1, 2, 4, 1, -2, -4, -1, 3, 2], np.int16)
    take = Take(pcm, 1.0, 1.0, np.array([0]), np.array([False]))
    assert [rising_zero(take, place, 2) for place in (4, 6, 7)] == [3, 6, 9]


def test_corrections_close_a_step_and_pull_towards_the_target():
    points = np.array([[[0]] * 3, [[2]] * 3], np.float32)
    one, times = np.ones(1, np.float32), np.array([0, 50, 99, 100, 150, 199])
    fixed = (times, np.array([0, 100, 200]), points, 0 * points + 4, np.ones(2, bool))
    smoothed = corrections(*fixed, 0 * one, one, 9 * one, 50.0).ravel()
    assert smoothed == pytest.approx([0, 0, 0.98, -1, 0, 0], abs=1e-5)
    pulled = corrections(*fixed, one / 2, 0 * one, 3 * one, 50.0).ravel()
    assert pulled == pytest.approx([1.5] * 3 + [1] * 3)
    assert points[1, MEAN] == 2
