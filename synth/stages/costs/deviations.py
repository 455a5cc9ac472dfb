"""How much the speaker varies at each point, which says how much a miss or a step there counts."""

import numpy as np

from synth.records import ENERGY, Targets
from synth.stages.costs.vectors import LANES
from synth.stages.settings import Settings, setting

USUAL_DEVIATIONS = np.array([*(0.45 / np.arange(1, ENERGY + 1) ** 0.5), 4.0, 0.1], np.float32)
USUAL_DURATION_DEVIATION = 0.3
"""With USUAL_DEVIATIONS, for targets that predict none."""
COMPARED_CEPSTRA = LANES
"""The higher ones cost time and do not help."""


class Sharpness(Settings):
    sharpness: float = setting(
        0.25, "1 weighs each cepstrum by its own variance, and 0 weighs all alike"
    )


def deviations(targets: Targets) -> np.ndarray:
    """[H, 3, POINT_SIZE]."""
    if targets.deviations is None:
        return np.broadcast_to(USUAL_DEVIATIONS, targets.points.shape)
    return targets.deviations


def spectral_precisions(deviation: np.ndarray, sharpness: float) -> np.ndarray:
    """Weights for the squared errors of cepstra [..., ENERGY], so that a typical miss costs 1."""
    shape = deviation ** np.float32(-2 * sharpness)
    return np.asarray(shape / (shape * deviation**2).sum(-1, keepdims=True))
