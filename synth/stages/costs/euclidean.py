"""A weighted Euclidean target cost over duration, F0 and context (ucd-2011, iiit-2008)."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.records import LOG_F0, LOG_F0_UNIT, MEAN, Lattice, Targets
from synth.stages.kinds import TargetCost
from synth.stages.weights import ContextWeights, DurationWeight, F0Weight

LOG_DURATION_UNIT = 0.3
"""A distance of 1, as are LOG_F0_UNIT and one wrong neighbour, stress or tone."""
SHORTEST_S = 0.005


class EuclideanSettings(ContextWeights, F0Weight, DurationWeight):
    """Each weighs a squared distance."""


class EuclideanCost(TargetCost):
    settings: EuclideanSettings

    def __call__(self, targets: Targets, lattice: Lattice) -> Arrays:
        """A unit's vector has these features for each of its half-phones."""
        inventory, settings, context = self.resources.inventory, self.settings, targets.context
        candidates, halves, rows = lattice.pairs()
        phones = halves // 2
        ratio = np.maximum(inventory["duration_s"][rows], SHORTEST_S) / targets.duration_s[halves]
        duration = np.log(ratio) * ~context["is_pause"][phones] / LOG_DURATION_UNIT
        f0 = inventory["points"][rows, MEAN, LOG_F0] - targets.points[halves, MEAN, LOG_F0]
        # A unit with no F0 where one is wanted is a unit of distance away.
        f0 = np.nan_to_num(f0 / LOG_F0_UNIT, nan=1) * (targets.voicing[halves] > 0.5)
        neighbours = sum(
            inventory[name][rows] != inventory.codes(context[name])[phones]
            for name in ("previous_phone", "next_phone")
        )
        is_vowel = context["is_vowel"][phones]
        stress = is_vowel & ((inventory["stress"][rows] > 0) != (context["stress"][phones] > 0))
        tone = is_vowel & (inventory["tone"][rows] != context["tone"][phones])
        squares = (
            settings.duration_weight * duration**2
            + settings.f0_weight * f0**2
            + settings.neighbour_weight * neighbours
            + settings.stress_weight * stress
            + settings.tone_weight * tone
        )
        return {"euclidean": np.sqrt(np.bincount(candidates, squares)).astype(np.float32)}
