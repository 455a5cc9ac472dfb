"""A weighted Euclidean join cost over cepstra, their deltas and log F0 (ucd-2011, 2.1)."""

from functools import cache

import numpy as np

from corpusdb.analysis.mfcc import DELTA_REACH, MFCC_SIZE, with_deltas
from synth.records import LOG_F0_UNIT, Lattice, Targets
from synth.signal_processing.distances import squared_distances
from synth.speaker.frames import FRAME_LOG_F0
from synth.stages.costs.joins import heard_joins
from synth.stages.kinds import JoinCost
from synth.stages.resources import Resources
from synth.stages.settings import setting
from synth.stages.weights import JoinWeights

STEPS = np.arange(-2 * DELTA_REACH, 2 * DELTA_REACH + 1)
"""The frames that two orders of deltas depend on."""


class CepstralSettings(JoinWeights):
    join_delta_weight: float = setting(4.0, "The weight of a step in the spectrum's rate of change")
    join_delta_delta_weight: float = setting(
        0.0, "The weight of a step in the spectrum's acceleration"
    )


class CepstralCost(JoinCost):
    """Units that follow one another in the corpus join for nothing."""

    settings: CepstralSettings

    def __init__(self, resources: Resources, settings: CepstralSettings) -> None:
        super().__init__(resources, settings)
        self._inventory, self._frames = resources.inventory, resources.frames
        orders = (
            settings.join_spectrum_weight,
            settings.join_delta_weight,
            settings.join_delta_delta_weight,
        )
        self._regression = _regression() * np.sqrt(np.array(orders, np.float32))[:, None]
        self._f0_weight, self._any_join = settings.join_f0_weight, settings.join_weight

    def __call__(self, targets: Targets, lattice: Lattice) -> np.ndarray:
        last, first = lattice.rows[:, -1], lattice.rows[:, 0]
        ids, utterances = self._inventory["id"], self._inventory["utterance_id"]
        ends, end_f0 = self.features(last, "end_sample")
        starts, start_f0 = self.features(first, "start_sample")
        costs = np.zeros(lattice.join_offsets()[-1], np.float32)
        for _, before, after, block in heard_joins(targets, lattice):
            pitch = (end_f0[before, None] - start_f0[after]) / LOG_F0_UNIT
            # A change of voicing is one unit of F0.
            changes = np.isnan(end_f0[before, None]) != np.isnan(start_f0[after])
            pitch = np.where(np.isnan(pitch), changes, pitch * pitch)
            squares = squared_distances(ends[before], starts[after]) + self._f0_weight * pitch
            is_join = (ids[last[before], None] + 1 != ids[first[after]]) | (
                utterances[last[before], None] != utterances[first[after]]
            )
            costs[block] = ((self._any_join + np.sqrt(squares)) * is_join).ravel()
        return costs

    def features(self, rows: np.ndarray, column: str) -> tuple[np.ndarray, np.ndarray]:
        """[rows, 39] weighted, and log F0 [rows], at these edges."""
        frames = self._frames.around(rows, column, STEPS)
        orders = np.tensordot(self._regression, frames[..., :MFCC_SIZE], 1)
        return np.hstack(list(orders)), frames[len(STEPS) // 2, :, FRAME_LOG_F0]


@cache
def _regression() -> np.ndarray:
    """[3, STEPS]: the middle frame and its two deltas, as sums over the frames."""
    return with_deltas(np.eye(len(STEPS)))[len(STEPS) // 2].reshape(3, -1)
