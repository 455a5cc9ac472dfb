"""A target cost: the distance from the trajectory at a unit's best shift (cmu-2007, 2.3.3)."""

from corpusdb.store.arrow import Arrays
from synth.records import Lattice, Targets
from synth.stages.kinds import TargetCost
from synth.stages.resources import Resources
from synth.stages.shifts import ShiftSearch, ShiftSettings


class TrajectoryCost(TargetCost):
    settings: ShiftSettings

    def __init__(self, resources: Resources, settings: ShiftSettings) -> None:
        super().__init__(resources, settings)
        self._search = ShiftSearch(resources.frames, settings)

    def __call__(self, targets: Targets, lattice: Lattice) -> Arrays:
        return {"trajectory": self._search.match(targets, lattice).costs}
