"""The cheapest pairing of two phone sequences, by feature-weighted edit distance."""

from collections.abc import Sequence

import numpy as np

from corpusdb.text.phonetics import PhoneSet
from corpusdb.text.records import PAUSE

GAP_COST = 0.9
"""For a phone with no partner, on the scale of `PhoneSet.distance`."""
PAUSE_IN_WORD_COST = 2.5
_BAND = 1000
"""How many phones the pairing may stray from an even pace, which bounds time and memory."""
_PAIRED, _EXTRA, _SKIPPED = range(3)


def pair_phones(heard: Sequence[str], expected: Sequence[str], phones: PhoneSet) -> list[int]:
    """For each heard phone, the index of its partner among the expected ones, or -1.

    An expected pause is a place where one may fall: to pass it by is free.
    """
    rows, columns = list(dict.fromkeys(heard)), list(dict.fromkeys(expected))
    table = np.array([[phones.distance(a, b) for b in columns] for a in rows])
    column_ids = np.array([columns.index(phone) for phone in expected], dtype=np.intp)
    swaps = {phone: table[i, column_ids] for i, phone in enumerate(rows)}
    skipped = np.cumsum([0.0, *(0.0 if phone == PAUSE else GAP_COST for phone in expected)])
    reach = _BAND + len(expected) // max(len(heard), 1)
    costs = skipped
    moves = []
    for i, phone in enumerate(heard):
        middle = (i + 1) * len(expected) // len(heard)
        low, high = max(middle - reach, 0), min(middle + reach, len(expected)) + 1
        extra = costs[low:high] + (PAUSE_IN_WORD_COST if phone == PAUSE else GAP_COST)
        paired = np.full(high - low, np.inf)
        first = max(low, 1)
        paired[first - low :] = costs[first - 1 : high - 1] + swaps[phone][first - 1 : high - 1]
        direct = np.minimum(paired, extra) - skipped[low:high]
        best = np.minimum.accumulate(direct)
        move = (extra < paired).astype(np.int8)
        move[best < direct] = _SKIPPED
        moves.append((low, move))
        costs = np.full(len(skipped), np.inf)
        costs[low:high] = best + skipped[low:high]
    partners = [-1] * len(heard)
    column = len(expected)
    for i in reversed(range(len(heard))):
        low, move = moves[i]
        while move[column - low] == _SKIPPED:
            column -= 1
        if move[column - low] == _PAIRED:
            column -= 1
            partners[i] = column
    return partners


def share_out(
    heard: Sequence[str], words: Sequence[Sequence[str]], phones: PhoneSet
) -> list[tuple[int, int | None]]:
    """For each heard phone but the pauses: its word, and its partner's place in that word."""
    expected = [PAUSE]
    places: list[tuple[int, int | None]] = [(0, None)]
    for number, word in enumerate(words):
        expected += [*word, PAUSE]
        places += [*((number, i) for i in range(len(word))), (number, None)]
    merged = [p for i, p in enumerate(heard) if p != PAUSE or i == 0 or heard[i - 1] != PAUSE]
    partners = pair_phones(merged, expected, phones)
    found: list[tuple[int, int | None]] = []
    waiting, word_now, follows_pause = 0, 0, True
    for phone, partner in zip(merged, partners, strict=True):
        if phone == PAUSE:
            found += [(word_now, None)] * waiting
            waiting, follows_pause = 0, True
        elif partner >= 0:
            word_now = places[partner][0]
            found += [*[(word_now, None)] * waiting, places[partner]]
            waiting, follows_pause = 0, False
        elif follows_pause:
            waiting += 1
        else:
            found.append((word_now, None))
    return found + [(word_now, None)] * waiting
