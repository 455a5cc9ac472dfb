"""The centre of gravity and the spread of the spectrum, which tell fricatives apart."""

import numpy as np

from corpusdb.analysis.sampling import centred_windows, chunks

WINDOW_S = 0.04
LOWEST_HZ = 300
"""Below this lie hum and the voice's fundamental, which would outweigh a weak fricative."""
CHUNK_SAMPLES = 2**16


def spectral_moments(samples: np.ndarray, rate: int, times_s: np.ndarray) -> np.ndarray:
    """[len(times_s), 2] in Hz: the mean and the standard deviation of frequency, weighted by
    power, from LOWEST_HZ to half the rate. NaN in digital silence."""
    reach = round(WINDOW_S * rate / 2)
    # The window's last sample is 0, and without it the usual rates give a quick transform.
    taper = np.hanning(2 * reach + 1)[:-1]
    hz = np.fft.rfftfreq(len(taper), 1 / rate)
    weights = (hz >= LOWEST_HZ)[:, None] * hz[:, None] ** np.arange(3)
    windows, centres = centred_windows(samples, rate, reach, times_s)
    sums = np.empty((len(times_s), 3))
    for chunk in chunks(len(times_s), CHUNK_SAMPLES // len(taper)):
        spectra = np.fft.rfft(windows[centres[chunk], :-1] * taper)
        sums[chunk] = (spectra.real**2 + spectra.imag**2) @ weights
    mean, square = sums[:, 1:].T / np.where(sums[:, 0] > 0, sums[:, 0], np.nan)
    return np.column_stack([mean, np.sqrt(abs(square - mean**2))])
