"""Two faults that a mean distance misses: a short burst of noise, and a vowel that hisses."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from corpusdb.analysis.mcep import ALPHA
from corpusdb.analysis.sampling import ANALYSIS_RATE
from corpusdb.curation.dtw import CEPSTRA, Tracks
from corpusdb.store.arrow import Arrays
from corpusdb.timing import FRAME_S

BANDS = np.linspace(0.08, 0.92, 16) * np.pi
"""On the warped axis of the mel-cepstra: from about 130 Hz to 6.5 kHz."""
BURST_FRAMES = 3
DB_PER_NEPER = 20 / np.log(10)

Gaussian = tuple[np.ndarray, np.ndarray, float]
"""The mean [F], a whitening matrix [F, F], and the log determinant of the covariance."""


def noise_floors(
    frames: Arrays, start_s: np.ndarray, end_s: np.ndarray, level_db: float, rate: int
) -> np.ndarray:
    """[N] the highest level that each unit's quietest band holds for BURST_FRAMES, in dB.

    Speech always leaves some band nearly empty, and broadband noise fills it.
    """
    linear = BANDS - 2 * np.arctan2(ALPHA * np.sin(BANDS), 1 + ALPHA * np.cos(BANDS))
    recorded = BANDS[linear / np.pi * ANALYSIS_RATE < 0.85 * rate]
    cosines = np.cos(np.outer(recorded, np.arange(CEPSTRA + 1))).astype(np.float32)
    floor = (cosines @ frames["mcep"][:, : CEPSTRA + 1].T).min(axis=0)
    held = sliding_window_view(np.pad(floor, BURST_FRAMES // 2, "edge"), BURST_FRAMES).min(axis=1)
    first = np.rint(start_s / FRAME_S).astype(int).clip(0, len(held) - 1)
    # A unit's outermost frames also hear its neighbours.
    end = np.rint(end_s / FRAME_S).astype(int).clip(first + 1, len(held))
    inset = np.minimum((end - first - 1) // 2, 2)
    highest = [held[a:b].max() for a, b in zip(first + inset, end - inset, strict=True)]
    return np.array(highest, float) * DB_PER_NEPER - level_db


def gaussian(instances: Tracks) -> Gaussian:
    """Of the spectrum and energy of a phone's frames."""
    values = _without_f0(instances)
    covariance = np.cov(values.T)
    covariance += np.diag(0.01 * covariance.diagonal() + 1e-4)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
    return values.mean(axis=0), whitening, float(np.linalg.slogdet(covariance)[1])


def frication(vowels: Tracks, own: Gaussian, fricatives: Sequence[Gaussian]) -> np.ndarray:
    """[N] log likelihood ratio a frame, of the fricative that fits best against the vowel."""
    values = _without_f0(vowels)

    def misfit(model: Gaussian) -> np.ndarray:
        mean, whitening, log_determinant = model
        each = np.square((values - mean) @ whitening).sum(axis=1) + log_determinant
        return np.asarray(np.add.reduceat(each, vowels.offsets[:-1]) / np.diff(vowels.offsets) / 2)

    return np.asarray(misfit(own) - np.min([misfit(model) for model in fricatives], axis=0))


def _without_f0(tracks: Tracks) -> np.ndarray:
    return np.delete(tracks.features, CEPSTRA, axis=1).astype(float)
