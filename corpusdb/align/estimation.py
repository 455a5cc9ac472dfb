"""From frames assigned to states to a model, however few the frames."""

from enum import Enum, auto

import numpy as np

from corpusdb.align.model import (
    DIMENSIONS,
    PAIRS,
    PAUSE_COMPONENTS,
    STATES,
    VARIANCE_FLOOR,
    AcousticModel,
)
from corpusdb.text.phonetics import phone_set

MEAN_PRIOR_FRAMES = 8.0
COVARIANCE_PRIOR_FRAMES = 300.0
KINSHIP_DISTANCE = 0.15
"""A phone's prior comes from the others, each weighted by exp(-distance / this)."""


class Tying(Enum):
    CLASSES = auto()
    """Phones of one manner and voicing share a Gaussian."""
    PHONES = auto()
    """The states of a phone share a Gaussian."""
    NONE = auto()


def no_moments(phones: tuple[str, ...]) -> np.ndarray:
    """[rows, len(PAIRS[0])]: for each state, the sums over its frames of `products`."""
    return np.zeros((PAUSE_COMPONENTS + STATES * len(phones), len(PAIRS[0])))


def add_moments(moments: np.ndarray, observations: np.ndarray, rows: np.ndarray) -> None:
    """Add each frame to its row. Frames of a negative row are left out."""
    order = np.argsort(rows, kind="stable")
    extended = np.ones((len(order), DIMENSIONS + 1))
    extended[:, 1:] = observations[order]
    edges = np.searchsorted(rows[order], np.arange(len(moments) + 1))
    for row in np.flatnonzero(np.diff(edges)):
        block = extended[edges[row] : edges[row + 1]]
        moments[row] += (block.T @ block)[PAIRS]


def estimate(
    lang: str, phones: tuple[str, ...], moments: np.ndarray, tying: Tying = Tying.NONE
) -> AcousticModel:
    """Means lean on the phone's and its kin's; covariances lean on the pooled one."""
    pauses = moments[:PAUSE_COMPONENTS]
    states = moments[PAUSE_COMPONENTS:].reshape(len(phones), STATES, -1)
    whole = states.sum(axis=1)
    known = phone_set(lang)
    distances = np.array([[known.distance(a, b) for b in phones] for a in phones])
    kin = np.exp(-distances / KINSHIP_DISTANCE) @ whole
    if tying is Tying.CLASSES:
        classes = [(known.features(p).manner, known.features(p).is_voiced) for p in phones]
        whole = np.array([[a == b for b in classes] for a in classes]) @ whole
    if tying is not Tying.NONE:
        states = np.repeat(whole[:, None] / STATES, STATES, axis=1)
    moments = np.vstack([pauses, *states])
    priors = np.vstack(
        [
            np.tile(_mean(pauses.sum(axis=0)), (PAUSE_COMPONENTS, 1)),
            np.repeat(_mean(whole, _mean(kin), MEAN_PRIOR_FRAMES), STATES, axis=0),
        ]
    )
    counts, centres = moments[:, 0, None, None], _mean(moments)
    squares = np.empty((len(moments), DIMENSIONS + 1, DIMENSIONS + 1))
    squares[:, *PAIRS] = squares[:, *PAIRS[::-1]] = moments
    scatter = squares[:, 1:, 1:] - counts * centres[:, :, None] * centres[:, None, :]
    pooled = (scatter[PAUSE_COMPONENTS:].sum(axis=0) + DIMENSIONS * np.eye(DIMENSIONS)) / (
        counts[PAUSE_COMPONENTS:].sum() + DIMENSIONS
    )
    covariances = (scatter + COVARIANCE_PRIOR_FRAMES * pooled) / (counts + COVARIANCE_PRIOR_FRAMES)
    return AcousticModel(
        lang,
        phones,
        _mean(moments, priors, MEAN_PRIOR_FRAMES).astype(np.float32),
        (covariances + VARIANCE_FLOOR * np.eye(DIMENSIONS)).astype(np.float32),
        durations=np.zeros((len(moments), 2)),
    )


def _mean(
    moments: np.ndarray, prior: np.ndarray | float = 0.0, weight: float = 1e-30
) -> np.ndarray:
    return (moments[..., 1 : DIMENSIONS + 1] + weight * prior) / (moments[..., :1] + weight)
