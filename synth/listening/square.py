"""Who hears what. A column of the Latin square is a sentence, a row is a group of listeners, and
a cell is a condition: one system, or in an A/B test two in their order."""

import random
from collections import Counter
from itertools import combinations

from corpusdb.store.listening.records import Kind, Listener, ListeningTest

Condition = tuple[int, ...]
"""Systems, by their places in the test."""


def conditions(kind: Kind, systems: int) -> list[Condition]:
    """In `ab`, either half holds every pair, and has each system first about equally often."""
    if kind != "ab":
        return [(system,) for system in range(systems)]
    pairs = [(a, b) if (a + b) % 2 else (b, a) for a, b in combinations(range(systems), 2)]
    return [*pairs, *(pair[::-1] for pair in pairs)]


def seat(test: ListeningTest, listener: Listener, chance: random.Random) -> None:
    """Give one who begins the emptiest group, so that unused links upset no balance."""
    members, answered = Counter[int | None](), Counter[int | None]()
    for other in test.listeners:
        if not other.is_excluded:
            members[other.group_number] += 1
            answered[other.group_number] += other.answered
    size, columns = test.design.groups, range(len(test.sentences))
    listener.group_number = min(range(size), key=lambda group: (members[group], answered[group]))
    # Each block has every condition once, so tiring or breaking off touches all alike.
    blocks = [columns[first : first + size] for first in columns[::size]]
    listener.order = [column for block in blocks for column in chance.sample(block, len(block))]


def next_trial(test: ListeningTest, listener: Listener) -> tuple[int, Condition] | None:
    """Its sentence and its condition. None before they begin, and when they have finished."""
    if listener.group_number is None or listener.answered >= len(listener.order):
        return None
    column, cells = (
        listener.order[listener.answered],
        conditions(test.design.kind, len(test.systems)),
    )
    return column, cells[(column + listener.group_number) % len(cells)]
