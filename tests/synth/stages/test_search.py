"""Pruning and the search, against brute force."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import seeds

from synth.pipeline.viterbi import viterbi
from synth.stages.search import pruning


@given(st.lists(st.integers(1, 4), min_size=1, max_size=5), seeds)
def test_viterbi_agrees_with_brute_force(sizes, random):
    offsets = np.cumsum([0, *sizes])
    target = random.normal(size=offsets[-1]).astype(np.float32)
    blocks = [random.normal(size=shape).astype(np.float32) for shape in pairwise(sizes)]

    def cost(path):
        joins = sum(block[pair] for block, pair in zip(blocks, pairwise(path), strict=True))
        return target[offsets[:-1] + path].sum() + joins

    flat = np.concatenate([np.empty(0, np.float32), *map(np.ravel, blocks)])
    found = viterbi(offsets, target, flat) - offsets[:-1]
    assert cost(found) == pytest.approx(min(map(cost, product(*map(range, sizes)))), abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_pruning_ranks_candidates_by_the_best_path_through_them(seed):
    random, offsets = np.random.default_rng(seed), np.arange(0, 13, 3)
    ids = np.concatenate([10 * np.sort(random.choice(4, 3, replace=False)) + n for n in range(4)])
    target, best = random.random(12).astype(np.float32), np.full(12, np.inf)
    for path in map(list, product(*(range(a, b) for a, b in pairwise(offsets)))):
        cost = target[path].sum() + 0.7 * np.sum(np.diff(ids[path]) != 1)
        best[path] = np.minimum(best[path], cost)
    through = pruning._path_costs(offsets, ids, ids, target, np.float32(0.7))
    assert np.ptp((through - best).reshape(4, 3), axis=1) == pytest.approx(0, abs=1e-5)


def test_pruning_keeps_its_count_through_ties():
    costs = np.array([2, 1, 2, 2, 0, 5], np.float32)
    assert pruning._cheapest(np.array([0, 5, 6]), costs, 3).tolist() == [0, 1, 4, 5]


@given(
    st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=30), min_size=1), st.integers(1, 9)
)
def test_pruning_agrees_with_a_stable_sort(slots, count):
    offsets = np.cumsum([0, *map(len, slots)])
    expected = [
        start + place
        for start, costs in zip(offsets, slots, strict=False)
        for place in sorted(np.argsort(costs, kind="stable")[:count])
    ]
    costs = np.concatenate(slots).astype(np.float32)
    assert pruning._cheapest(offsets, costs, count).tolist() == expected
