"""The features that the aligner hears."""

from functools import cache

import numpy as np

from corpusdb.analysis.sampling import (
    ANALYSIS_RATE,
    NOISE_POWER,
    chunks,
    to_analysis_rate,
    windows,
)

MFCC_SIZE = 13
WINDOW = 400
FFT_SIZE = 512
BANDS = 26
LOWEST_HZ = 60
HIGHEST_HZ = 7600
PRE_EMPHASIS = 0.97
DELTA_REACH = 2
CHUNK_FRAMES = 256
BANDS_TO_MFCC = (
    np.cos(np.outer(np.arange(BANDS) + 0.5, np.arange(MFCC_SIZE)) * np.pi / BANDS) / BANDS
)
MFCC_TO_BANDS = np.linalg.pinv(BANDS_TO_MFCC)


def mfcc(samples: np.ndarray, rate: int) -> np.ndarray:
    """[T, 13] float32. c0 is the mean over the bands of the natural log of power."""
    signal = to_analysis_rate(samples, rate)
    emphasized = np.zeros_like(signal)
    emphasized[1:] = signal[1:] - PRE_EMPHASIS * signal[:-1]
    frames = windows(emphasized, WINDOW)
    taper, bands, cosines = _matrices()
    result = np.empty((len(frames), MFCC_SIZE), np.float32)
    padded = np.zeros((CHUNK_FRAMES, FFT_SIZE), np.float32)
    for chunk in chunks(len(frames), CHUNK_FRAMES):
        block = padded[: chunk.stop - chunk.start]
        np.multiply(frames[chunk], taper, out=block[:, :WINDOW])
        power = np.abs(np.fft.rfft(block, norm="ortho")) ** 2
        result[chunk] = np.log(power @ bands + NOISE_POWER) @ cosines
    return result


def with_deltas(features: np.ndarray) -> np.ndarray:
    """[T, D] to [T, 3 D] float32: the values, their slopes a frame, and the slopes of those."""
    static = np.asarray(features, np.float32)
    slopes = _slopes(static)
    return np.hstack([static, slopes, _slopes(slopes)])


def _slopes(values: np.ndarray) -> np.ndarray:
    frames = np.arange(len(values))
    steps = range(1, DELTA_REACH + 1)
    total = np.zeros_like(values)
    for step in steps:
        after, before = (values.take(frames + s, axis=0, mode="clip") for s in (step, -step))
        total += step * (after - before)
    return total / (2 * sum(step**2 for step in steps))


@cache
def _matrices() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    taper = np.hanning(WINDOW + 2)[1:-1]
    taper *= np.sqrt(FFT_SIZE / np.sum(taper**2))
    mels = np.log1p(np.fft.rfftfreq(FFT_SIZE, 1 / ANALYSIS_RATE) / 700)
    edges, spacing = np.linspace(
        np.log1p(LOWEST_HZ / 700), np.log1p(HIGHEST_HZ / 700), BANDS + 2, retstep=True
    )
    bands = np.maximum(0, 1 - np.abs(mels[:, None] - edges[1:-1]) / spacing)
    return (
        taper.astype(np.float32),
        (bands / bands.sum(axis=0)).astype(np.float32),
        BANDS_TO_MFCC.astype(np.float32),
    )
