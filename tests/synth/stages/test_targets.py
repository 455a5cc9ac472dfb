"""What the settings of the predicted targets do."""

import numpy as np
import pytest

from synth.records import ENERGY, POINT_SIZE
from synth.stages.targets.prosody import phone_f0


def test_a_phone_has_the_mean_f0_of_its_voiced_states():
    weights = np.array([[0.1, 0.49, 0.5], [0.9, 0.6, 0.7]])
    log_f0, is_voiced = phone_f0(np.array([[5.0, 5.2, 9.0], [4.0, 5.0, 6.0]]), weights, 0.5)
    assert log_f0[0] == pytest.approx(5.1)
    assert is_voiced.tolist() == [True, False]


def test_beta_scales_the_sum_of_the_state_means(open_voice):
    voices = [open_voice("diphone", duration_scale=beta) for beta in (1, 1.5)]
    plain, slow = (v.stages.targets(next(v.requests("Good morning."))).duration_s for v in voices)
    assert slow == pytest.approx(1.5 * plain, rel=1e-5)
    assert 0.4 < plain[2:-2].sum() < 1.5


def test_contrast_moves_spoken_spectra_from_the_speakers_mean(open_voice):
    points = []
    for contrast in (1, 2):
        voice = open_voice("hybrid", contrast=contrast)
        (request,) = voice.requests("The boy sells bread.")
        points.append(voice.stages.targets(request).points)
    is_speech = ~request.context["is_pause"].repeat(2)
    plain, doubled = points
    plain[is_speech, :, :ENERGY] += (
        plain - voice.resources.models["network"]["centre"][:POINT_SIZE]
    )[is_speech, :, :ENERGY]
    assert doubled == pytest.approx(plain, abs=1e-5)
