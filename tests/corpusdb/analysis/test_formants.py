import numpy as np
import pytest

from corpusdb.analysis.ceiling import CANDIDATES_HZ, best_ceiling, formants_by_ceiling
from corpusdb.analysis.formants import burg, find_formants, roots
from corpusdb.analysis.moments import spectral_moments

VOWELS = {"i": (300, 2250, 2950), "a": (720, 1200, 2500), "u": (340, 900, 2300)}
MIDDLE = np.array([0.1])


def vowel(formants, rate, f0=110, scale=1.0):
    """0.2 s of harmonics, shaped as by a tube whose resonances are `scale` times a man's."""
    hz = np.arange(f0, min(rate / 2, 7800), f0)
    gains = 1 / hz.astype(complex)
    for centre in scale * np.array([*formants, *range(3500, 40000, 1000)]):
        gains *= centre**2 / (centre**2 - hz**2 + 1j * hz * (50 + centre / 30))
    samples = (gains @ np.exp(2j * np.pi * hz[:, None] * np.arange(rate // 5) / rate)).real
    return (0.5 * samples / np.abs(samples).max()).astype(np.float32)


def plain_burg(frame, order):
    taps = np.ones(1)
    for step in range(1, order + 1):
        forward = np.convolve(frame, taps, "valid")[1:]
        backward = np.convolve(frame, taps[::-1], "valid")[:-1]
        reflection = -2 * forward @ backward / (forward @ forward + backward @ backward)
        taps = np.append(taps, 0) + reflection * np.append(taps, 0)[::-1]
        assert len(taps) == step + 1
    return taps


@pytest.mark.parametrize("order", [3, 7, 10])
def test_the_kernels_agree_with_plain_versions(order):
    frames = np.random.default_rng(order).normal(size=(60, 90))
    frames[::3] = frames[::3].cumsum(axis=1)
    filters = burg(frames, order)
    assert filters == pytest.approx(np.array([plain_burg(frame, order) for frame in frames]))
    for taps, found in zip(filters, roots(filters), strict=True):
        assert np.abs(np.roots(taps)[:, None] - found).min(axis=1).max() < 1e-6


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100])
@pytest.mark.parametrize(("f0", "scale", "ceiling"), [(110, 1, 5000), (190, 1.15, 5750)])
def test_synthetic_vowels_give_their_formants(rate, f0, scale, ceiling):
    for formants in VOWELS.values():
        (found,) = find_formants(vowel(formants, rate, f0, scale), rate, ceiling, MIDDLE)
        assert found == pytest.approx(scale * np.array(formants), rel=0.07, abs=0.3 * f0)


def test_a_formant_changes_when_the_sound_does():
    samples = np.concatenate([vowel(VOWELS[name], 22050) for name in "iu" * 5])
    f2 = find_formants(samples, 22050, 5000, np.array([1.78, 1.82]))[:, 1]
    assert f2 == pytest.approx([2250, 900], rel=0.07)


@pytest.mark.parametrize("length", [1, 800])
@pytest.mark.filterwarnings("error")
def test_silence_has_no_measures(length):
    silence, times_s = np.zeros(length, np.float32), np.array([0, length / 16000])
    assert np.isnan(find_formants(silence, 16000, 5000, times_s)).all()
    assert np.isnan(spectral_moments(silence, 16000, times_s)).all()


def test_the_ceiling_follows_the_length_of_the_tract():
    draw, names, fitted = np.random.default_rng(0), [*VOWELS] * 12, {}
    for scale in (0.9, 1.3):
        true = np.array([VOWELS[name] for name in names]) * draw.normal(1, 0.02, (len(names), 3))
        snippets = np.stack([vowel(own, 16000, draw.uniform(100, 200), scale) for own in true])
        found = formants_by_ceiling(snippets + draw.normal(0, 1e-4, snippets.shape), 16000)
        fitted[scale] = best_ceiling(found, np.array(names), 5500)
        errors = found[:, fitted[scale] == CANDIDATES_HZ][:, 0] / (scale * true) - 1
        assert np.abs(errors).mean() < 0.04
    assert fitted[0.9] <= 5000 and fitted[1.3] >= 5750


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_a_band_of_noise_has_its_centre_and_spread_in_spite_of_hum(rate):
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=rate))
    spectrum[:2000] = spectrum[3500:] = 0
    samples = np.fft.irfft(spectrum) + np.sin(2 * np.pi * 100 * np.arange(rate) / rate)
    moments = spectral_moments(samples, rate, np.arange(0.05, 0.95, 0.02))
    assert moments.mean(axis=0) == pytest.approx([2750, 1500 / 12**0.5], rel=0.04)
