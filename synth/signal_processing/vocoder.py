"""A waveform from frames: pulses or noise through each frame's mel-cepstral filter."""

from functools import cache

import numpy as np

from corpusdb.analysis.mcep import ALPHA, MCEP_SIZE
from corpusdb.analysis.sampling import ANALYSIS_RATE, HOP
from synth.signal_processing.loudness import energy_db, with_energy
from synth.signal_processing.tracks import F0_LIMITS

FFT_SIZE = 1024
PERIODS_PER_CHUNK = 2000
HIGH_PASS_HZ = 30


def post_filtered(mcep: np.ndarray, strength: float) -> np.ndarray:
    """Liftered to deepen the formants, with the same tilt and power."""
    if not strength:
        return mcep
    return with_energy(mcep * (1 + strength * (np.arange(MCEP_SIZE) > 1)), energy_db(mcep))


def vocode(
    mcep: np.ndarray, f0: np.ndarray, voiced: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[T] frames to T * HOP samples at ANALYSIS_RATE, the pulses' times, and which are voiced.

    Each period rings through exp(sum of c[m] * warped delay^m), which is the response that an
    MLSA filter approximates.
    """
    periods = np.where(voiced, ANALYSIS_RATE / f0.clip(*F0_LIMITS), HOP)
    size, times = len(mcep) * HOP, [0.0]
    while times[-1] < size:
        frame = int(times[-1] // HOP)
        following = times[-1] + periods[frame]
        times.append(following if voiced[frame] else round(following))
    marks, lengths = np.array(times[:-1]), np.diff(times)
    frames, starts = (marks // HOP).astype(np.int64), marks.astype(np.int64)
    samples, random = np.zeros(size + FFT_SIZE, np.float32), np.random.default_rng(0)
    frequencies = np.linspace(0, np.pi, FFT_SIZE // 2 + 1, dtype=np.float32)
    s = 1j * frequencies * (ANALYSIS_RATE / (2 * np.pi * HIGH_PASS_HZ))
    high_pass = s**2 / (s**2 + 2**0.5 * s + 1)
    for first in range(0, len(marks), PERIODS_PER_CHUNK):
        own = slice(first, first + PERIODS_PER_CHUNK)
        is_voiced, length = voiced[frames[own]], lengths[own]
        logs = mcep[frames[own]].astype(np.float32) @ _warped_delays()
        # A pulse falls between two samples, so its filter is delayed by the fraction.
        logs -= 1j * (marks[own] - starts[own]).astype(np.float32)[:, None] * frequencies
        responses = np.exp(logs)
        responses[is_voiced] *= np.sqrt(length[is_voiced, None])
        # Pulses all of one sign would add up to an offset, which would step with the voicing.
        responses *= high_pass
        noise = random.standard_normal(((~is_voiced).sum(), HOP), np.float32)
        responses[~is_voiced] *= np.fft.rfft(noise, FFT_SIZE)
        for start, ringing in zip(starts[own].tolist(), np.fft.irfft(responses), strict=True):
            samples[start : start + FFT_SIZE] += ringing
    return samples[:size], marks, voiced[frames]


@cache
def _warped_delays() -> np.ndarray:
    delay = np.exp(-1j * np.linspace(0, np.pi, FFT_SIZE // 2 + 1))
    all_pass = (delay - ALPHA) / (1 - ALPHA * delay)
    return np.asarray(all_pass ** np.arange(MCEP_SIZE)[:, None], np.complex64)
