import shutil

import numpy as np
import pytest

from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.world import analyze
from synth.models.harmonic import (
    BANDS,
    PHASE_POINTS,
    Codec,
    Periods,
    frame_harmonics,
    spline_matrix,
)
from synth.records import Rendering
from synth.stages.renderers.harmonic import resynthesize


@pytest.fixture
def remake(open_voice):
    """A recording, and a function that analyses and resynthesizes it."""
    voice = open_voice("harmonic")
    model, take = voice.resources.models["harmonics"], voice.resources.recordings.take(3)
    sound = take.cut(0, len(take.pcm))
    source = Rendering(sound, np.array([0, len(sound)]), take.marks, take.voiced)
    periods = Periods.of(take.marks, take.voiced, 16000, float(model["usual_f0"]))

    def remade(spectra=24, phases=PHASE_POINTS, stretch=1, pitch=1, **phase):
        lengths = periods.lengths / np.where(periods.voiced, pitch, 1)
        bounds = (source.bounds * stretch).astype(int)
        codec = Codec(16000, model, spectra, phases)
        return resynthesize(codec, source, periods, bounds, lengths, **phase).samples

    return sound, remade


def test_full_phase_beats_random_and_zero_phase(remake):
    sound, remade = remake
    kinds = remade(), remade(phase_noise=0.1), remade(phase_noise=1), remade(phase_scale=0)
    full, slight, random, zero = (10 * np.log10(sound.var() / (k - sound).var()) for k in kinds)
    assert full > slight > max(random, zero) + 5
    full, _, random, zero = (np.abs(mfcc(k, 16000) - mfcc(sound, 16000)).mean() for k in kinds)
    assert full < min(random, zero)


def test_more_components_give_a_closer_waveform(remake):
    sound, remade = remake
    errors = [(remade(*kept) - sound).var() for kept in ((4, 12), (24, 12), (24, 96), (BANDS, 161))]
    assert errors[0] > errors[2] > errors[3] and errors[1] > errors[2]


@pytest.mark.parametrize(("stretch", "pitch"), [(1.4, 1), (1, 1.25), (0.8, 0.85)])
def test_pitch_and_duration_change_apart(remake, stretch, pitch):
    sound, remade = remake
    changed = remade(stretch=stretch, pitch=pitch)
    before, after = (analyze(samples, 16000, (55, 300)).f0 for samples in (sound, changed))
    assert len(changed) == int(len(sound) * stretch)
    assert np.median(after[after > 0]) / np.median(before[before > 0]) == pytest.approx(pitch, 0.04)


def test_unvoiced_stretches_are_divided_at_the_usual_f0():
    marks = np.array([0, 80, 160, 240, 310, 400, 490, 570, 650, 700])
    periods = Periods.of(marks, (marks >= 310) & (marks <= 490), 16000, 160)
    assert periods.marks.tolist() == [0, 103, 207, 310, 400, 490, 595, 700]
    assert periods.marks[periods.voiced].tolist() == [310, 400, 490]


def test_loudness_leaves_the_spectrum_alone_until_a_frame_is_too_quiet_to_trust():
    noise, codec = np.random.default_rng(0).normal(0, 0.3, 400), Codec(16000, None)
    loud, soft, faint, none = (
        codec.analyse(noise * gain, np.array([200]), np.array([100])).spectrum
        for gain in (1, 0.1, 1e-6, 0)
    )
    assert soft == pytest.approx(loud, abs=1e-3)
    assert faint == pytest.approx(none, abs=1e-3)


def test_splines_pass_through_their_knots_and_follow_a_parabola():
    places = np.array([0, 1, 1.5, 2.25, 5])
    assert np.arange(6.0) ** 2 @ spline_matrix(6, places) == pytest.approx(places**2)


def test_a_blackman_frame_is_the_dft_of_three_windowed_periods_at_the_harmonics():
    noise, mark = np.random.default_rng(0).normal(size=600), np.array([300])
    window = np.blackman(301)[:-1]
    waves = np.exp(-2j * np.pi * np.outer(np.arange(1, 51), np.arange(-150, 150)) / 100)
    expected = waves @ (noise[150:450] * window) / (3 * window.mean())
    assert frame_harmonics(noise, mark, 100, True)[0] == pytest.approx(expected, abs=1e-4)
    steady = np.tile(noise[:100], 6)
    single, triple = (frame_harmonics(steady, mark, 100, kind) for kind in (False, True))
    assert triple == pytest.approx(single, abs=1e-4)


def test_blackman_frames_speak_at_the_same_loudness_with_a_model_of_their_own(
    open_voice, trained_db, tmp_path
):
    db = shutil.copytree(trained_db, tmp_path / "corpus.db")
    voice = open_voice("harmonic", db=db, blackman_frame=True)
    single, triple = (own.speak("Sing.").samples for own in (open_voice("harmonic"), voice))
    assert triple.std() == pytest.approx(single.std(), rel=0.15)
    assert not np.array_equal(single, triple)
    models = voice.resources.models
    assert not np.allclose(*(models[n]["phase_mean"] for n in ("harmonics", "blackman-harmonics")))
