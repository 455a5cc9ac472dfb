"""F1 to F3 of each frame: the lowest resonances of an all-pole model, fitted by Burg's method."""

import numpy as np

from corpusdb.analysis.sampling import centred_windows, chunks, resample
from corpusdb.kernels import kernel

FORMANTS = 3
POLES = 10
"""Below the ceiling: two for each of five formants."""
WINDOW_S = 0.05
WINDOW_SD_S = 0.01
"""The window is a Gaussian, about as selective in time as a Hamming window of 25 ms."""
PRE_EMPHASIS_HZ = 50
EDGE_HZ = 50
"""A pole this near either end of the band shapes the slope of the spectrum, and is no formant."""
CHUNK_FRAMES = 1000
ROOT_TOLERANCE = 1e-7
MOST_ROOT_STEPS = 100


def find_formants(
    samples: np.ndarray, rate: int, ceiling_hz: int, times_s: np.ndarray
) -> np.ndarray:
    """[len(times_s), FORMANTS] in Hz, NaN where there are fewer.

    A recording that does not reach the ceiling gets as many poles as its own band has room for.
    """
    model_rate = min(rate, 2 * ceiling_hz)
    order = round(POLES * model_rate / (2 * ceiling_hz))
    signal = samples if model_rate == rate else resample(samples, rate, model_rate)
    signal = np.array(signal, np.float64)
    signal[1:] -= np.exp(-2 * np.pi * PRE_EMPHASIS_HZ / model_rate) * signal[:-1]
    reach = round(WINDOW_S * model_rate / 2)
    taper = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (WINDOW_SD_S * model_rate)) ** 2)
    taper -= taper[0]
    windows, centres = centred_windows(signal, model_rate, reach, times_s)
    formants = np.empty((len(times_s), FORMANTS))
    for chunk in chunks(len(times_s), CHUNK_FRAMES):
        poles = roots(burg(windows[centres[chunk]] * taper, order))
        formants[chunk] = _lowest(poles, model_rate)
    return formants


def _lowest(poles: np.ndarray, rate: int) -> np.ndarray:
    hz = np.angle(poles) * (rate / (2 * np.pi))
    hz[(hz < EDGE_HZ) | (hz > rate / 2 - EDGE_HZ) | (np.abs(poles) < 0.1)] = np.nan
    return np.sort(np.pad(hz, ((0, 0), (0, FORMANTS)), constant_values=np.nan))[:, :FORMANTS]


@kernel(fastmath=True)
def burg(frames: np.ndarray, order: int) -> np.ndarray:
    """frames [T, N] to [T, order + 1]: the filters 1, a1, a2 ... that predict each frame. Each
    step adds the coefficient that leaves the least error, forward and backward together."""
    count, length = frames.shape
    filters = np.zeros((count, order + 1))
    filters[:, 0] = 1
    forward, backward, before = np.empty(length), np.empty(length), np.empty(order + 1)
    for t in range(count):
        for n in range(length):
            forward[n] = backward[n] = frames[t, n]
        for step in range(1, order + 1):
            ahead = forward[step:]
            shared, power = 0.0, 0.0
            for n in range(len(ahead)):
                shared += ahead[n] * backward[n]
                power += ahead[n] * ahead[n] + backward[n] * backward[n]
            if power < 1e-30:
                break
            reflection = -2 * shared / power
            for n in range(len(ahead)):
                f, b = ahead[n], backward[n]
                ahead[n], backward[n] = f + reflection * b, b + reflection * f
            for n in range(step + 1):
                before[n] = filters[t, n]
            for n in range(1, step + 1):
                filters[t, n] += reflection * before[step - n]
    return filters


@kernel(fastmath=True, error_model="numpy")
def roots(filters: np.ndarray) -> np.ndarray:
    """filters [T, P + 1], each starting with 1, to their [T, P] complex roots, by Aberth's method.
    Each frame starts from the roots of the one before, so it needs only a few steps."""
    count, order = filters.shape[0], filters.shape[1] - 1
    found = np.zeros((count, order), np.complex128)
    z, is_warm = np.empty(order, np.complex128), False
    for t in range(count):
        if filters[t, order] == 0:  # Digital silence.
            continue
        for i in range(order):
            # Turned a little, since a real root could otherwise never leave the real axis.
            z[i] = z[i] * (1 + 0.01j) if is_warm else 0.9 * np.exp(2j * np.pi * (i + 0.3) / order)
        for _ in range(MOST_ROOT_STEPS):
            largest = 0.0
            for i in range(order):
                value, slope, repulsion = 1 + 0j, 0j, 0j
                for n in range(1, order + 1):
                    slope = slope * z[i] + value
                    value = value * z[i] + filters[t, n]
                for other in range(order):
                    if other != i:
                        repulsion += _inverse(z[i] - z[other])
                move = value * _inverse(slope - value * repulsion)
                z[i] -= move
                largest = max(largest, abs(move.real) + abs(move.imag))
            is_warm = largest < ROOT_TOLERANCE
            if is_warm:
                break
        for i in range(order):
            found[t, i] = z[i]
    return found


@kernel(fastmath=True, error_model="numpy", inline="always")
def _inverse(z: complex) -> complex:
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag + 1e-100))
