"""A target cost against units that are far shorter than their target."""

import numpy as np

from synth.stages import Lattice, Settings, TargetCost, Targets, setting


class ClippedSettings(Settings):
    clipped_weight: float = setting(2.0, "The cost of each half-phone that is too short")
    least_share: float = setting(0.7, "The share of its target's length that is enough", high=1)


class ClippedCost(TargetCost):
    settings: ClippedSettings

    def __call__(self, targets: Targets, lattice: Lattice) -> dict[str, np.ndarray]:
        candidates, halves, rows = lattice.pairs()
        shares = self.resources.inventory["duration_s"][rows] / targets.duration_s[halves]
        clipped = np.bincount(candidates, shares < self.settings.least_share)
        return {"clipped": self.settings.clipped_weight * clipped}
