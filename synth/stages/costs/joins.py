"""What join costs share: the candidates on the two sides of each join."""

from collections.abc import Iterator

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
