"""From candidates to one unit for each slot, with the reasons."""

from collections.abc import Mapping
from contextlib import suppress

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
        named = stage(targets, lattice)
        if not isinstance(named, Mapping):
            raise CorpusError(f"{type(stage).__name__} must give a dictionary of costs by name")
        for name, given in named.items():
            costs = _checked(stage, given, len(lattice.rows))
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
        joins += _checked(join_cost, join_cost(targets, pruned), len(joins))
    path = viterbi(pruned.offsets, total[kept], joins)
    within = path - pruned.offsets[:-1]
    return Selection(
        pruned.keep(path),
        np.diff(lattice.offsets),
        {name: costs[kept[path]] for name, costs in parts.items()},
        np.append(0, joins[blocks[:-1] + within[:-1] * sizes[1:] + within[1:]]),
    )


def _checked(stage: Stage, given: object, count: int) -> np.ndarray:
    """NumPy would stretch a lone value, and the search is lost once a total is not finite."""
    name, costs = type(stage).__name__, np.empty((0, 0))
    with suppress(ValueError):
        costs = np.asarray(given)
    if costs.shape != (count,) or costs.dtype.kind not in "biuf":
        shape = f" of shape {given.shape}" if isinstance(given, np.ndarray) else ""
        wrong = f"this {type(given).__name__}{shape}"
        raise CorpusError(f"{name} must give one flat array of {count} costs, not {wrong}")
    if not np.isfinite(costs).all():
        raise CorpusError(
            f"{name} gave a cost that is NaN or infinite: look for an unvoiced unit's F0, or a "
            "setting that is too large. To rule a unit out, give it a cost such as 1000"
        )
    return costs
