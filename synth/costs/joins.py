"""What join costs share: the candidates on the two sides of each join, and their distances."""

from collections.abc import Iterator

import numpy as np

from synth.records import Lattice, Targets


def heard_joins(targets: Targets, lattice: Lattice) -> Iterator[tuple[int, slice, slice, slice]]:
    """For each join that is not in a pause or across a gap: the half-phone that starts there, the
    candidates before and after it, and its block of the costs."""
    is_pause, blocks = targets.context["is_pause"], lattice.join_offsets().tolist()
    offsets, ends = lattice.offsets.tolist(), (lattice.first + lattice.length).tolist()
    for slot, half in enumerate(lattice.first[1:].tolist()):
        if half == ends[slot] and not (is_pause[half // 2] and is_pause[(half - 1) // 2]):
            before, after = slice(*offsets[slot : slot + 2]), slice(*offsets[slot + 1 : slot + 3])
            yield half, before, after, slice(*blocks[slot : slot + 2])


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """[..., A, D] and [..., B, D] to [..., A, B]."""
    # About their own centre, so that float32 does not lose small distances between large values.
    centre = b.mean(-2, keepdims=True)
    a, b = a - centre, b - centre
    squares = (a * a).sum(-1)[..., None] + (b * b).sum(-1)[..., None, :]
    return np.asarray(np.maximum(squares - 2 * a @ b.swapaxes(-1, -2), 0))
