import numpy as np
import pytest
import soundfile

from synth import Voice
from synth.signal_processing.telephone import active_level_db, telephone


def tones(frequencies, rate, seconds=2.0):
    times = np.arange(round(seconds * rate)) / rate
    return sum(0.05 * np.sin(2 * np.pi * hz * times) for hz in frequencies).astype(np.float32)


def power_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float)))


@pytest.mark.parametrize("rate", [16000, 22050, 48000])
def test_only_the_telephone_band_passes(rate):
    heard, _ = telephone(tones([110, 300, 510, 1010, 3020, 3400, 3830, 5300], rate), rate)
    spectrum = 20 * np.log10(np.abs(np.fft.rfft(heard[8000:])) + 1e-9)
    gain = spectrum - spectrum[1010]
    assert gain[[510, 3020]] == pytest.approx(0, abs=0.5)
    assert gain[[300, 3400]] == pytest.approx(-3, abs=0.7)
    assert gain[[110, 3830, 8000 - 5300]].max() < -40


@pytest.mark.parametrize("gain", [0.01, 1, 19])
@pytest.mark.parametrize("pause_s", [0, 10])
def test_the_level_depends_neither_on_the_input_nor_on_pauses(gain, pause_s):
    speech = gain * tones([1010], 16000, 8)
    heard, _ = telephone(np.pad(speech, (0, pause_s * 16000)), 16000)
    assert power_db(heard[:64000]) == pytest.approx(-26, abs=0.25)


def test_a_short_gap_counts_as_speech():
    burst = np.pad(tones([1000], 8000, 0.1), (0, 800))
    speech = np.tile(burst, 40)
    assert active_level_db(speech, 8000) == pytest.approx(power_db(speech), abs=0.05)


def test_samples_take_the_values_of_a_law():
    heard, _ = telephone(np.random.default_rng(0).laplace(0, 0.05, 16000), 16000)
    steps = np.arange(16)
    values = [16 * steps + 8, *((16 * steps + 264) << segment for segment in range(7))]
    assert set(np.abs(heard) * 32768) <= set(np.concatenate(values))
    assert len(set(heard)) > 150


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize("length", [0, 1, 7, 12345])
def test_the_duration_is_kept_and_the_result_is_always_the_same(rate, length):
    noise = np.random.default_rng(length).uniform(-1, 1, length).astype(np.float32)
    heard, line_rate = telephone(noise, rate)
    assert (line_rate, heard.dtype) == (8000, np.float32)
    assert abs(len(heard) - length * 8000 / rate) <= 0.5
    assert np.array_equal(heard, telephone(noise, rate)[0])


def test_silence_stays_silent():
    assert not telephone(np.zeros(800, np.float32), 16000)[0].any()


def test_a_click_is_clipped_and_does_not_wrap_round():
    click = np.pad(0.5 * tones([1000], 8000, 10), (0, 8000))
    click[84000] = 2
    heard, _ = telephone(click, 8000)
    assert heard[84000] == heard.max() == 32256 / 32768


def test_synth_writes_one_text_or_a_batch_through_the_line(run_here, shared_db, tmp_path):
    text, options = "One more. And then two.", ("--telephone", "--db", shared_db)
    (batch := tmp_path / "batch.txt").write_text(f"b|{text}\n")
    run_here("synth", text, "--out", tmp_path / "a.wav", *options)
    run_here("synth", "--batch", batch, "--out", tmp_path, *options)
    with Voice(shared_db) as voice:
        expected, _ = telephone(voice.speak(text).samples, voice.sample_rate)
    for name in ("a.wav", "b.wav"):
        samples, rate = soundfile.read(tmp_path / name, dtype="float32")
        assert rate == 8000
        assert np.array_equal(samples, expected)
    assert "whole" in run_here("synth", "-", "--lines", "--out", "-", *options, status=2).stderr
