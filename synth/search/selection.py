"""From candidates to one unit for each slot, with the reasons."""

import numpy as np

from synth.methods.stages import Stages
from synth.records import Lattice, Selection, Targets
from synth.search.viterbi import viterbi


def select(stages: Stages, targets: Targets, lattice: Lattice) -> Selection:
    parts = {
        name: costs
        for stage in stages.target_costs
        for name, costs in stage(targets, lattice).items()
    }
    total = np.zeros(len(lattice.rows), np.float32)
    for costs in parts.values():
        total += costs
    kept = stages.search(lattice, total)
    pruned = lattice.keep(kept)
    blocks, sizes = pruned.join_offsets(), np.diff(pruned.offsets)
    joins = np.zeros(blocks[-1], np.float32)
    for join_cost in stages.join_costs:
        joins += join_cost(targets, pruned)
    path = viterbi(pruned.offsets, total[kept], joins)
    within = path - pruned.offsets[:-1]
    return Selection(
        pruned.keep(path),
        np.diff(lattice.offsets),
        {name: costs[kept[path]] for name, costs in parts.items()},
        np.append(0, joins[blocks[:-1] + within[:-1] * sizes[1:] + within[1:]]),
    )
