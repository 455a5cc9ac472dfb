"""The pitch-synchronous join."""

import numpy as np
import pytest
from samples import PERIOD, RATE, buzz

from synth.speaker.recordings import Take
from synth.stages.renderers.bridge import bridge, overlap_periods
from synth.stages.renderers.pieces import Piece
from synth.stages.renderers.splice import splice


def pulses(period, height):
    marks, pcm = np.arange(period, 4000, period), np.zeros(4000, np.float32)
    pcm[marks] = height
    return Take(pcm, 1.0, 1.0, marks, np.ones(len(marks), bool))


def joined(ending, starting, periods, length=1000):
    before = Piece(ending, 0, [2000 - length], 2000 - length, 2000)
    after = Piece(starting, 1, [2000], 2000, 2000 + length)
    end, start = (int(np.abs(take.marks - 2000).argmin()) for take in (ending, starting))
    return splice([before, bridge(before, end, after, start, periods), after], RATE, 0)


def test_two_pitches_meet_with_one_pulse_a_period_which_glides():
    speech = joined(pulses(80, 1), pulses(120, 3), 4)
    found = np.flatnonzero(speech.samples)
    assert set(found) <= set(speech.marks)
    middle = int(found.searchsorted(speech.bounds[1]))
    near = found[middle - 3 : middle + 4]
    assert np.diff(near).tolist() == [80, 83, 93, 107, 117, 120]
    assert speech.samples[near] == pytest.approx([1, 1, 1.293, 2, 2.707, 3, 3], abs=1e-3)


def test_one_period_is_two_halves_of_a_hann_window():
    marks = np.array([100, 200])
    ones, zeros = (Take(np.full(300, v, np.float32), 1, 1, marks, marks > 0) for v in (1, 0))
    assert overlap_periods(ones, marks, zeros, marks)[0] == pytest.approx(
        np.hanning(201)[100:200], abs=1e-6
    )


@pytest.mark.parametrize("periods", [1, 4, 20])
def test_a_steady_sound_passes_through_a_join_unchanged(periods):
    source = buzz()
    take = Take(source.samples, 1.0, 1.0, source.marks, source.voiced)
    inner = joined(take, take, periods).samples[300:-300]
    assert inner[PERIOD:] == pytest.approx(inner[:-PERIOD], abs=1e-6)


@pytest.mark.parametrize("length", [0, 1, 30, 150, 2000])
def test_a_bridge_fits_pieces_of_any_length(length):
    speech = joined(pulses(80, 1), pulses(120, 3), 20, length)
    assert len(speech.bounds) == 3 and (np.diff(speech.bounds) >= 0).all()
    assert len(speech.samples) == pytest.approx(2 * length, abs=120)
