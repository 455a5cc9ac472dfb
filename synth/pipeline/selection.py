"""From candidates to one unit for each slot, with the reasons."""

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.arrow import Arrays
from synth.methods.stages import Stages
from synth.pipeline.viterbi import viterbi
from synth.records import Lattice, Plan, Selection
from synth.stages.kinds import Stage


def select(stages: Stages, plan: Plan) -> Selection | None:
    """None if the plan has no candidates."""
    if not plan.slots:
        return None
    targets, lattice = plan.targets, Lattice.of(plan.slots)
    parts: Arrays = {}
    for stage in stages.target_costs:
        for name, costs in stage(targets, lattice).items():
            _check(stage, costs, len(lattice.rows))
            parts[name] = parts[name] + costs if name in parts else costs
    total = np.zeros(len(lattice.rows), np.float32)
    for costs in parts.values():
        total += costs
    kept = stages.search(lattice, total)
    pruned = lattice.keep(kept)
    blocks, sizes = pruned.join_offsets(), np.diff(pruned.offsets)
    if not sizes.all():
        raise CorpusError(f"{type(stages.search).__name__} left a unit with no candidate")
    joins = np.zeros(blocks[-1], np.float32)
    for join_cost in stages.join_costs:
        joins += _check(join_cost, join_cost(targets, pruned), len(joins))
    path = viterbi(pruned.offsets, total[kept], joins)
    within = path - pruned.offsets[:-1]
    return Selection(
        pruned.keep(path),
        np.diff(lattice.offsets),
        {name: costs[kept[path]] for name, costs in parts.items()},
        np.append(0, joins[blocks[:-1] + within[:-1] * sizes[1:] + within[1:]]),
    )


def _check(stage: Stage, costs: np.ndarray, count: int) -> np.ndarray:
    """The search would pass over a NaN without a word, and NumPy would stretch a lone value."""
    name = type(stage).__name__
    if not isinstance(costs, np.ndarray) or costs.shape != (count,):
        raise CorpusError(f"{name} must give an array of {count} costs, not {np.shape(costs)}")
    if np.isnan(costs).any():
        raise CorpusError(f"{name} gave a cost that is NaN, as the F0 of an unvoiced unit is")
    return costs
