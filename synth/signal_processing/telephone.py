"""Speech as it sounds over a telephone line."""

import io

import numpy as np

LINE_RATE = 8000
BAND_HZ = (300, 3400)
LEVEL_DB = -26.0
"""Of the active speech, against a square wave of full scale (dBov)."""
FILTER_ORDER = 6
# The speech voltmeter of ITU-T P.56.
SMOOTHING_S = 0.03
HANGOVER_S = 0.2
MARGIN_DB = 15.9
SILENCE_DB = -100.0
"""Below 16-bit rounding, so there is nothing to turn up."""


def telephone(samples: np.ndarray, rate: int) -> tuple[np.ndarray, int]:
    """Float32 samples of the same duration, and their rate: 8 kHz, 300 to 3400 Hz, at the
    standard level, and through G.711 A-law."""
    from scipy import signal

    length = round(len(samples) * LINE_RATE / rate)
    if not length:
        return np.zeros(0, np.float32), LINE_RATE
    narrow = signal.resample_poly(np.asarray(samples, np.float64), LINE_RATE, rate)
    band = signal.butter(FILTER_ORDER, BAND_HZ, "bandpass", fs=LINE_RATE, output="sos")
    line = signal.sosfilt(band, narrow[:length])
    # Set after the filter, so that a voice with much bass ends up as loud as any other.
    level = active_level_db(line, LINE_RATE)
    if level <= SILENCE_DB:
        return np.zeros(length, np.float32), LINE_RATE
    return _through_a_law(line * 10 ** ((LEVEL_DB - level) / 20)), LINE_RATE


def active_level_db(samples: np.ndarray, rate: int) -> float:
    """The power over the time in which there is speech, so that pauses do not lower it."""
    from scipy import ndimage, signal

    energy = float(np.square(samples, dtype=np.float64).sum())
    if not energy:
        return -np.inf
    decay = np.exp(-1 / (SMOOTHING_S * rate))
    envelope = signal.sosfilt([[1 - decay, 0, 0, 1, -decay, 0]] * 2, np.abs(samples))
    reach = round(HANGOVER_S * rate / 2)
    held = ndimage.maximum_filter1d(envelope, 2 * reach + 1, mode="constant", origin=reach)
    # With each held value as the threshold, the samples from it upwards count as speech.
    thresholds = np.sort(held)
    powers = energy / np.arange(len(held), 0, -1)
    near = powers <= thresholds**2 * 10 ** (MARGIN_DB / 10)
    return float(10 * np.log10(powers[near.argmax()]))


def _through_a_law(samples: np.ndarray) -> np.ndarray:
    import soundfile

    coded = io.BytesIO()
    soundfile.write(coded, samples.clip(-1, 1), LINE_RATE, "ALAW", format="WAV")
    coded.seek(0)
    return np.asarray(soundfile.read(coded, len(samples), dtype="float32")[0])
