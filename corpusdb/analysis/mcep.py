"""Mel-cepstra: log amplitude(w) = sum of c[m] * cos(m * warped w), from 0 to 8 kHz."""

from functools import cache

import numpy as np

MCEP_SIZE = 25
ALPHA = 0.42
"""The all-pass constant that approximates the mel scale at 16 kHz."""


def envelope_to_mcep(envelope: np.ndarray) -> np.ndarray:
    """[..., fft_size / 2 + 1] positive power to [..., MCEP_SIZE] float32."""
    log_power = np.log(envelope, dtype=np.float32)
    return log_power @ _projection(envelope.shape[-1])


def mcep_to_envelope(mcep: np.ndarray, fft_size: int) -> np.ndarray:
    """[..., MCEP_SIZE] to [..., fft_size / 2 + 1] float64 power, as WORLD takes it at 16 kHz."""
    return np.exp(2 * np.asarray(mcep, np.float64) @ _cosines(fft_size // 2 + 1))


@cache
def _cosines(bins: int) -> np.ndarray:
    frequency = np.linspace(0, np.pi, bins)
    warped = frequency + 2 * np.arctan2(ALPHA * np.sin(frequency), 1 - ALPHA * np.cos(frequency))
    return np.cos(np.outer(np.arange(MCEP_SIZE), warped))


@cache
def _projection(bins: int) -> np.ndarray:
    """The cosine transform along the warped axis, as a sum over the linear bins."""
    frequency = np.linspace(0, np.pi, bins)
    step = (1 - ALPHA**2) / (1 - 2 * ALPHA * np.cos(frequency) + ALPHA**2) / (bins - 1)
    step[[0, -1]] /= 2
    matrix = (_cosines(bins) * step).T
    matrix[:, 0] /= 2
    return matrix.astype(np.float32)
