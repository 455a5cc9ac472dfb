"""The pairing of an answer's words with a text's that has the fewest errors."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from synth.evaluation.vocabulary import Term

ERROR = 10**9
"""The cost of one. Smaller costs only choose among pairings with as many errors."""


class Reading(NamedTuple):
    """The typed words from `start` up to the place where this is listed, read as `terms`."""

    start: int
    terms: Sequence[Term]


class Match(NamedTuple):
    """Several words on either side that are the same as a whole, such as a compound."""

    start: int
    words: range
    written: str


class Step(NamedTuple):
    cost: int
    before: "Step | None" = None
    words: range = range(0)
    """Of the text. An insertion has none."""
    heard: str | None = None
    is_right: bool = False


def align(
    count: int,
    readings: Sequence[Sequence[Reading]],
    matches: Mapping[int, Sequence[Match]],
    cost: Callable[[Term, int], int],
) -> list[Step]:
    """The text has `count` words. `readings[i]` and `matches[i]` end with typed word i. `cost` is
    of a term in a word's place: 0 where it is right, else ERROR or a little more."""
    rows = [_with_deletions([Step(0), *[Step(ERROR**2)] * count])]
    for at, own in enumerate(readings):
        ends = []
        for reading in own:
            row = rows[reading.start]
            for term in reading.terms:
                row = _after(row, term, cost)
            ends.append(row)
        row = [min(steps, key=lambda step: step.cost) for steps in zip(*ends, strict=True)]
        for match in matches.get(at, ()):
            before = rows[match.start][match.words.start]
            if before.cost < row[match.words.stop].cost:
                row[match.words.stop] = Step(before.cost, before, match.words, match.written, True)
        rows.append(_with_deletions(row))
    steps, step = [], rows[-1][-1]
    while step.before:
        steps.append(step)
        step = step.before
    return steps[::-1]


def _after(row: list[Step], term: Term, cost: Callable[[Term, int], int]) -> list[Step]:
    """The best way to each place in the text, with one more term heard."""
    found = [Step(row[0].cost + ERROR, row[0], range(0), term.written)]
    for at, (before, here) in enumerate(pairwise(row)):
        added = cost(term, at)
        if before.cost + added <= here.cost + ERROR:
            step = Step(before.cost + added, before, range(at, at + 1), term.written, not added)
        else:
            step = Step(here.cost + ERROR, here, range(at + 1, at + 1), term.written)
        found.append(step)
    return _with_deletions(found)


def _with_deletions(row: list[Step]) -> list[Step]:
    for at in range(len(row) - 1):
        if row[at].cost + ERROR < row[at + 1].cost:
            row[at + 1] = Step(row[at].cost + ERROR, row[at], range(at, at + 1))
    return row
