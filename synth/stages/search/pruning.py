"""Keeping all candidates, or those that look best."""

import numpy as np

from corpusdb.kernels import kernel
from synth.records import Lattice
from synth.stages.kinds import Pruner
from synth.stages.settings import Settings, setting


class Unpruned(Pruner):
    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        return np.arange(len(target))


class BestSettings(Settings):
    kept_candidates: int = setting(
        32, "How many candidates for each unit reach the search", low=1, clamps=True
    )


class BestByTarget(Pruner):
    settings: BestSettings

    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        return _cheapest(lattice.offsets, target, self.settings.kept_candidates)


class NeighbourSettings(BestSettings):
    typical_join: float = setting(
        1.0, "What every join is taken to cost while candidates are pruned"
    )


class BestWithNeighbours(BestByTarget):
    """Judges a candidate by the best path through it if every join cost the same, so that the
    units before and after a good one in its recording stay in the search."""

    settings: NeighbourSettings

    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        ids = self.resources.inventory["id"]
        first, last = ids[lattice.rows[:, 0]], ids[lattice.rows[:, -1]]
        through = _path_costs(
            lattice.offsets, first, last, target, np.float32(self.settings.typical_join)
        )
        return super().__call__(lattice, through)


@kernel(nogil=True)
def _cheapest(offsets: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """Of each slot, the `count` cheapest candidates. Ties go to the earlier."""
    kept, size = np.empty(len(costs), np.int64), 0
    for slot in range(len(offsets) - 1):
        own = costs[offsets[slot] : offsets[slot + 1]]
        limit, ties = np.inf, count
        if len(own) > count:
            limit = _nth_lowest(np.fmin(own, np.float32(np.inf)), count)
        for cost in own:
            ties -= cost < limit
        for index, cost in enumerate(own):
            is_tie = cost == limit and ties > 0
            ties -= is_tie
            kept[size] = offsets[slot] + index
            size += is_tie or cost < limit
    return kept[:size]


@kernel(nogil=True)
def _nth_lowest(values: np.ndarray, count: int) -> float:
    """Quickselect, counting from 1, without branches that the processor cannot predict."""
    higher = np.empty_like(values)
    while True:
        pivot, below, above = values[len(values) // 2], 0, 0
        for value in values:
            values[below] = higher[above] = value
            below += value < pivot
            above += value > pivot
        if count <= below:
            values = values[:below]
        elif count <= len(values) - above:
            return float(pivot)
        else:
            count -= len(values) - above
            values, higher = higher[:above], values


@kernel(nogil=True)
def _path_costs(
    offsets: np.ndarray, first: np.ndarray, last: np.ndarray, target: np.ndarray, join: np.float32
) -> np.ndarray:
    """[N] cost of the best path through each candidate, less a constant for each slot.

    first and last [N] are the ids of its end half-phones, rising within a slot.
    """
    successor = np.full(len(target), -1)
    forward, backward = target.copy(), target.copy()
    for slot in range(len(offsets) - 2):
        start, middle, end = offsets[slot], offsets[slot + 1], offsets[slot + 2]
        joined, after = forward[start:middle].min() + join, middle
        for before in range(start, middle):
            while after < end and first[after] <= last[before]:
                after += 1
            if after < end and first[after] == last[before] + 1:
                successor[before] = after
                forward[after] += min(0.0, forward[before] - joined)
    for slot in range(len(offsets) - 3, -1, -1):
        joined = backward[offsets[slot + 1] : offsets[slot + 2]].min() + join
        for before in range(offsets[slot], offsets[slot + 1]):
            if successor[before] >= 0:
                backward[before] += min(0.0, backward[successor[before]] - joined)
    for candidate in range(len(target)):
        forward[candidate] += backward[candidate] - target[candidate]
    return forward
