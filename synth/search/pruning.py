"""Which candidates reach the search. A stage gives the indices that it keeps, rising."""

import itertools
from typing import TYPE_CHECKING

import numpy as np
from numba import njit

from synth.records import Lattice

if TYPE_CHECKING:
    from synth.voice import Voice


class Unpruned:
    def __init__(self, voice: "Voice") -> None:
        pass

    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        return np.arange(len(target))


class BestByTarget:
    def __init__(self, voice: "Voice") -> None:
        self._kept = max(1, int(voice.method.settings["kept_candidates"]))

    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        return _cheapest(lattice.offsets, target, self._kept)


class BestWithNeighbours(BestByTarget):
    """Judges a candidate by the best path through it if every join cost the same, so that the
    units before and after a good one in its recording stay in the search."""

    def __init__(self, voice: "Voice") -> None:
        super().__init__(voice)
        self._inventory, self._join = voice.inventory, voice.method.settings["typical_join"]

    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        ids = self._inventory["id"]
        first, last = ids[lattice.rows[:, 0]], ids[lattice.rows[:, -1]]
        through = _path_costs(lattice.offsets, first, last, target, np.float32(self._join))
        return super().__call__(lattice, through)


def _cheapest(offsets: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    bounds = offsets.tolist()
    limits = np.array(
        [
            np.partition(costs[start:end], count - 1)[count - 1] if end - start > count else np.inf
            for start, end in itertools.pairwise(bounds)
        ],
        np.float32,
    )
    return _within(offsets, costs, limits, count)


@njit(cache=True, nogil=True)
def _within(offsets: np.ndarray, costs: np.ndarray, limits: np.ndarray, count: int) -> np.ndarray:
    """Of each slot, the candidates under its limit and then those at it, up to `count`."""
    kept, size = np.empty(len(costs), np.int64), 0
    for slot in range(len(limits)):
        ties = count
        for candidate in range(offsets[slot], offsets[slot + 1]):
            ties -= costs[candidate] < limits[slot]
        for candidate in range(offsets[slot], offsets[slot + 1]):
            is_tie = costs[candidate] == limits[slot] and ties > 0
            if is_tie or costs[candidate] < limits[slot]:
                ties -= is_tie
                kept[size] = candidate
                size += 1
    return kept[:size]


@njit(cache=True, nogil=True)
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
