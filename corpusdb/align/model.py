"""The acoustic model: a full-covariance Gaussian for each HMM state.

A Gaussian's log density is linear in the products of the features, so scoring is one matrix
product, and the sums of the same products are all that estimation needs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from corpusdb.analysis.mfcc import BANDS_TO_MFCC, MFCC_SIZE, MFCC_TO_BANDS, with_deltas
from corpusdb.analysis.sampling import chunks
from corpusdb.errors import CorpusError
from corpusdb.kernels import kernel
from corpusdb.text.phonetics import phone_set

STATES = 3
PAUSE_COMPONENTS = 4
"""The first rows of a model: a mixture that all pauses share. Each phone's states follow."""
DIMENSIONS = 3 * MFCC_SIZE
PAIRS = np.triu_indices(DIMENSIONS + 1)
"""The products of [1, features] with itself, in the order in which they are stored."""
CHUNK_FRAMES = 256
SCALES = np.outer([4.0, 25.0, 70.0], [0.15, 0.25, 0.4, 0.5, *[1.0] * 9]).ravel().astype(np.float32)
"""Bring each feature of ordinary speech near unit variance."""
VARIANCE_FLOOR = 0.01
PEAK_FRAMES = 20
TELEPHONE_BANDS = 19
"""The mel bands that audio sampled at 8 kHz has."""
EMPTY_BAND_DEPTH = 5.0
"""In natural log of power: how far the top bands' peak lies below the others' in such audio."""


def observe(mfcc: np.ndarray) -> np.ndarray:
    """[T, 13] to [T, DIMENSIONS], the same whatever the recording's gain."""
    features = with_deltas(mfcc)
    features[:, 0] -= _peak_level(mfcc, slice(TELEPHONE_BANDS))
    return features * SCALES


def lacks_treble(mfcc: np.ndarray) -> bool:
    top = _peak_level(mfcc, slice(TELEPHONE_BANDS + 2, None))
    return top < _peak_level(mfcc, slice(TELEPHONE_BANDS)) - EMPTY_BAND_DEPTH


def _peak_level(mfcc: np.ndarray, bands: slice) -> float:
    levels = np.sort(mfcc @ MFCC_TO_BANDS[:, bands].mean(axis=1))
    return float(levels[-max(PEAK_FRAMES, len(levels) // 30) :].mean())


class Misfits(NamedTuple):
    """The median `Path.misfit` of recordings left out of training, by kind of transcript."""

    right: float
    wrong: float


@dataclass(frozen=True)
class AcousticModel:
    lang: str
    phones: tuple[str, ...]
    means: np.ndarray
    """[PAUSE_COMPONENTS + STATES * phones, DIMENSIONS]."""
    covariances: np.ndarray
    durations: np.ndarray
    """[rows, 2]: the mean and the precision of each state's log(1 + frames)."""
    misfits: Misfits | None = None
    """None if there was too little speech to tell."""

    @classmethod
    def untrained(cls, lang: str) -> Self:
        covariances = np.tile(np.eye(DIMENSIONS, dtype=np.float32), (PAUSE_COMPONENTS, 1, 1))
        means = np.zeros((PAUSE_COMPONENTS, DIMENSIONS), np.float32)
        return cls(lang, (), means, covariances, np.zeros((PAUSE_COMPONENTS, 2)))

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {
            "lang": np.array([self.lang]),
            "phones": np.array(self.phones, dtype=str),
            "means": self.means,
            "covariances": self.covariances,
            "durations": self.durations,
            "misfits": np.array(self.misfits or (), dtype=float),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        try:
            phones = tuple(map(str, arrays["phones"]))
            shape = (PAUSE_COMPONENTS + STATES * len(phones), DIMENSIONS)
            return cls(
                arrays["lang"].item(),
                phones,
                arrays["means"].reshape(shape),
                arrays["covariances"].reshape(*shape, DIMENSIONS),
                arrays["durations"].reshape(shape[0], 2),
                Misfits(*arrays["misfits"].tolist()) if len(arrays["misfits"]) else None,
            )
        except (KeyError, TypeError, ValueError) as error:
            raise CorpusError(f"the stored aligner is damaged: {error}") from error

    def first_state(self, phone: str) -> int:
        """The row of the phone's first state, or of the most similar phone's."""
        if phone not in self._rows:
            self._rows[phone] = self._rows[phone_set(self.lang).nearest(phone, self.phones)[0]]
        return self._rows[phone]

    def log_likelihoods(self, observations: np.ndarray) -> np.ndarray:
        """[T, DIMENSIONS] to [T, rows] float32, up to a constant."""
        result = np.empty((len(observations), len(self.means)), np.float32)
        for chunk in chunks(len(observations), CHUNK_FRAMES):
            np.matmul(products(observations[chunk]), self._weights, out=result[chunk])
        return result

    @cached_property
    def without_treble(self) -> Self:
        """The same model, indifferent to what lies above the telephone band."""
        treble = BANDS_TO_MFCC[TELEPHONE_BANDS:]
        # Steps up from each band, so that the bands vary together. Slopes vary less than levels.
        steps = np.cumsum(treble[::-1], axis=0)
        doubt = np.kron(np.diag([16.0, 0.1, 0.01]), steps.T @ steps) * np.outer(SCALES, SCALES)
        return replace(self, covariances=self.covariances + doubt)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {phone: PAUSE_COMPONENTS + STATES * i for i, phone in enumerate(self.phones)}

    @cached_property
    def _weights(self) -> np.ndarray:
        covariances = self.covariances.astype(np.float64)
        precisions = np.linalg.inv(covariances)
        linear = np.einsum("sij,sj->si", precisions, self.means)
        form = np.empty((len(linear), DIMENSIONS + 1, DIMENSIONS + 1))
        form[:, 0, 0] = np.sum(linear * self.means, axis=1) + np.linalg.slogdet(covariances)[1]
        form[:, 0, 1:] = -linear
        form[:, 1:, 1:] = precisions
        weights = form[:, *PAIRS] * np.where(PAIRS[0] == PAIRS[1], -0.5, -1.0)
        return np.ascontiguousarray(weights.T, np.float32)


@kernel()
def products(observations: np.ndarray) -> np.ndarray:
    """[T, D] to [T, (D + 1)(D + 2) / 2]: 1, the features, and their products, as in PAIRS."""
    frames, size = observations.shape
    result = np.empty((frames, (size + 1) * (size + 2) // 2), np.float32)
    for frame in range(frames):
        row, out = observations[frame], result[frame]
        out[0] = 1
        start = 1
        for i in range(-1, size):
            factor, first = (np.float32(1), 0) if i < 0 else (row[i], i)
            for j in range(size - first):
                out[np.uint64(start + j)] = factor * row[np.uint64(first + j)]
            start += size - first
    return result
