"""A join cost: how unlike a natural transition the join is (vub-2009, 2.3.2)."""

import numpy as np

from corpusdb.curation.dtw import CEPSTRA
from synth.models.pause_phrases import phrased_request
from synth.models.symbols import Symbols
from synth.models.transitions import BOUNDARIES, REACH, boundary_codes
from synth.models.tree import Forest
from synth.records import Lattice, Targets
from synth.signal_processing.distances import squared_distances
from synth.speaker.frames import FRAME_LOG_F0
from synth.stages.costs.joins import heard_joins
from synth.stages.kinds import JoinCost
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting

COLUMNS = [*range(CEPSTRA + 1), FRAME_LOG_F0]


class TransitionSettings(Settings):
    transition_weight: float = setting(0.5, "The weight of this cost")


class TransitionCost(JoinCost):
    settings: TransitionSettings

    def __init__(self, resources: Resources, settings: TransitionSettings) -> None:
        super().__init__(resources, settings)
        self._frames, self._model = resources.frames, resources.models["transitions"]
        self._symbols = Symbols(resources.lang, self._model)
        self._weight = settings.transition_weight

    def __call__(self, targets: Targets, lattice: Lattice) -> np.ndarray:
        model, frames = self._model, self._frames
        codes = self._symbols(phrased_request(targets.request), model["features"].tolist())
        leaves = [Forest.of(model, b).leaves(boundary_codes(codes, b)) for b in BOUNDARIES]
        ends = frames.around(lattice.rows[:, -1], "end_sample", np.array([-REACH]))[0][:, COLUMNS]
        starts = frames.around(lattice.rows[:, 0], "start_sample", np.array([REACH]))[0][:, COLUMNS]
        costs = np.zeros(lattice.join_offsets()[-1], np.float32)
        for half, before, after, block in heard_joins(targets, lattice):
            phone, side = divmod(half, 2)
            mixture = (
                model[f"{BOUNDARIES[side]}_{name}"][leaves[side][phone]]
                for name in ("weights", "means", "variances")
            )
            costs[block] = self._weight * surprise(ends[before], starts[after], *mixture).ravel()
        return costs


def surprise(
    ends: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
) -> np.ndarray:
    """[ends, starts] the negative log likelihood of each start less each end, [n, D], under a
    mixture [M], [M, D]. Where the last feature, log F0, is NaN, its term is what is expected."""
    scales = variances[:, None] ** -0.5
    reached, wanted = (ends + means[:, None]) * scales, starts * scales
    pitch = np.nan_to_num((reached[:, :, None, -1] - wanted[:, None, :, -1]) ** 2, nan=1)
    squares = squared_distances(reached[..., :-1], wanted[..., :-1]) + pitch
    heights = np.log(weights) - 0.5 * np.log(2 * np.pi * variances).sum(1)
    logs = heights[:, None, None] - 0.5 * squares
    highest = logs.max(0)
    return np.asarray(-highest - np.log(np.exp(logs - highest).sum(0)))
