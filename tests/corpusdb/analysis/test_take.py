import numpy as np
import pytest
import soundfile
import soxr
from speech import RATE

from corpusdb.analysis.clipping import clipped
from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.offset import centred
from corpusdb.analysis.take import measure_take
from corpusdb.analysis.world import analyze


@pytest.fixture
def speech(shared_source):
    samples = soundfile.read(shared_source / "wavs" / "u00.wav", dtype="float32")[0]
    return centred(samples, RATE) / 2


def drift(count):
    return (0.3 + 0.1 * np.sin(np.arange(count) / RATE * 2)).astype(np.float32)


def test_centred_speech_is_left_as_it_is(speech):
    assert centred(speech, RATE) is speech


def test_an_offset_moves_no_measure_even_if_it_drifts(speech):
    shifted = speech + drift(len(speech))
    plain, moved = (analyze(own, RATE, (60, 300)) for own in (speech, shifted))
    assert np.mean(np.abs(plain.f0 - moved.f0) < 2) > 0.97
    assert np.percentile(np.abs(plain.energy - moved.energy), 90) < 0.5
    assert np.percentile(np.abs(mfcc(speech, RATE) - mfcc(shifted, RATE)), 90) < 0.05
    plain, moved = measure_take(speech, RATE), measure_take(shifted, RATE)
    assert (moved.speech_db, moved.noise_db) == pytest.approx(
        (plain.speech_db, plain.noise_db), abs=0.5
    )
    assert moved.clipped_share == 0 and moved.dc_offset > 0.3


def test_the_noise_is_measured_at_its_level_and_padding_is_no_floor(speech):
    noisy = speech + np.random.default_rng(0).normal(0, 0.003, len(speech)).astype(np.float32)
    for samples in (noisy, np.pad(noisy, RATE)):
        assert measure_take(samples, RATE).noise_db == pytest.approx(-52, abs=3)


@pytest.mark.parametrize(
    "afterwards",
    [
        lambda samples: samples * 0.2 + 0.5,
        lambda samples: soxr.resample(samples * 0.7, RATE, 15000),
        lambda samples: samples * 0.5 + drift(len(samples)),
    ],
    ids=["turned down, with an offset", "resampled", "drifting"],
)
def test_clipping_shows_after_processing(speech, afterwards):
    loud = speech / np.abs(speech).max()
    assert clipped(afterwards((6 * loud).clip(-1, 1)), RATE).mean() > 0.03
    assert clipped(afterwards(loud), RATE).sum() < 3


@pytest.mark.parametrize("count", [1, 100, 700])
@pytest.mark.parametrize("rate", [4000, 48000])
def test_the_shortest_takes_have_finite_measures(count, rate):
    samples = np.random.default_rng(0).normal(0, 0.1, count).astype(np.float32)
    for own in (samples, np.zeros_like(samples)):
        assert np.isfinite(np.hstack(list(vars(measure_take(own, rate)).values()))).all()
