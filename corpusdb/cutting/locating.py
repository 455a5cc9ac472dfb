"""Roughly where in a text some heard phones are, by local alignment as for gene sequences."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from corpusdb.kernels import kernel
from corpusdb.text.phonetics import phone_set

SLICE_PHONES = 70
"""About six seconds of speech: long enough to be found, and short enough to be of one place."""
SAME_SCORE = 10
"""For a phone heard as itself. Each unit of phonetic distance takes DISTANCE_COST from that."""
DISTANCE_COST = 12
WORST_SCORE = -8
GAP_COST = 8
TILE = 4096
MOST_PLACES = 24
NEAR_BEST = 0.7
"""A place with this share of the best score may be the true one, as in a text with repeats."""
JUMP_COST = 100
"""Of a slice that does not go on from the one before it."""


class Slice(NamedTuple):
    """Some seconds of heard phones, and the places where the text is most like them."""

    phones: int
    ends: np.ndarray
    """[K]: the place in the text's phones at which it would end."""
    scores: np.ndarray
    """[K], falling."""

    def reach(self, choice: int) -> tuple[int, int]:
        """The text's phones that it and the edges of its neighbours may hold."""
        end = int(self.ends[choice])
        return end - 5 * self.phones // 4 - SLICE_PHONES, end + self.phones // 4 + SLICE_PHONES


def likeness_of(lang: str, phones: Sequence[str]) -> np.ndarray:
    """[heard, written] int8."""
    distance = phone_set(lang).distance
    apart = np.array([[distance(heard, written) for written in phones] for heard in phones])
    return np.maximum(np.rint(SAME_SCORE - DISTANCE_COST * apart), WORST_SCORE).astype(np.int8)


def locate(heard: np.ndarray, written: np.ndarray, likeness: np.ndarray) -> list[Slice]:
    if not len(heard):
        return []
    parts = np.array_split(heard, max(1, round(len(heard) / SLICE_PHONES)))
    edges = np.cumsum([0, *map(len, parts)])
    slices = []
    for part, scores in zip(parts, local_scores(heard, edges, written, likeness), strict=True):
        ends: list[int] = []
        best: list[int] = []
        while len(ends) < MOST_PLACES:
            end = int(scores.argmax())
            if best and scores[end] <= NEAR_BEST * best[0]:
                break
            ends.append(end)
            best.append(int(scores[end]))
            scores[max(0, end - len(part) // 2) : end + len(part) // 2 + 1] = 0
        slices.append(Slice(len(part), np.array(ends), np.array(best)))
    return slices


_END = attrgetter("end")


class _Link(NamedTuple):
    """The last of a chain of slices whose places rise."""

    total: int
    end: int
    slice: int
    choice: int
    before: "_Link | None"


def choose_places(slices: Sequence[Slice]) -> list[int]:
    """For each slice of a whole reading, one of its places: those of the best chain that only
    goes forward through the text, and for the slices outside it the nearest to that."""
    steps = [_Link(0, -SLICE_PHONES, -1, 0, None)]  # The best chain up to each place.
    last: list[_Link] = []
    for index, own in enumerate(slices):
        links = []
        for choice, (end, score) in enumerate(
            zip(own.ends.tolist(), own.scores.tolist(), strict=True)
        ):
            earlier = steps[bisect_right(steps, end - own.phones // 2, key=_END) - 1]
            options = [(earlier.total - JUMP_COST, earlier)]
            options += [(it.total, it) for it in last if 0 < end - it.end < 2 * own.phones]
            total, before = max(options, key=itemgetter(0))
            links.append(_Link(total + score, end, index, choice, before))
        for link in links:
            at = bisect_right(steps, link.end, key=_END)
            if link.total > steps[at - 1].total:
                steps[at : bisect_right(steps, link.total, at, key=attrgetter("total"))] = [link]
        last = links
    chosen, link = {}, steps[-1]
    while link.before:
        chosen[link.slice], link = link.choice, link.before
    choices, place = [], 0
    for index, own in enumerate(slices):
        choices.append(chosen.get(index, int(np.abs(own.ends - place).argmin())))
        place = own.ends[choices[-1]] if index in chosen else place
    return choices


@kernel()
def local_scores(
    heard: np.ndarray, edges: np.ndarray, written: np.ndarray, likeness: np.ndarray
) -> np.ndarray:
    """[slices, written] int16: the best alignment of a part of each slice of `heard` that ends at
    each written phone. A gap in `heard` is at most two phones long, so that no cell needs another
    of its row, and the processor takes many at once."""
    overlap = 4 * SLICE_PHONES
    result = np.zeros((len(edges) - 1, len(written)), np.int16)
    scores = np.empty((len(likeness), TILE), np.int16)
    rows = np.empty((2, TILE + 3), np.int16)
    best = np.empty(TILE, np.int16)
    gap, zero = np.int16(GAP_COST), np.int16(0)
    for first in range(0, max(1, len(written) - overlap), TILE - overlap):
        size = min(TILE, len(written) - first)
        for phone in range(len(likeness)):
            for at in range(size):
                scores[phone, at] = likeness[phone, written[first + at]]
        for index in range(len(edges) - 1):
            rows[:] = 0
            best[:] = 0
            for step in range(edges[index], edges[index + 1]):
                old, new, own = rows[step % 2], rows[1 - step % 2, 3:], scores[heard[step]]
                two, one, none, above = old[0:], old[1:], old[2:], old[3:]
                for at in range(size):
                    skipped = np.int16(max(one[at], np.int16(two[at] - gap)) - gap)
                    matched = np.int16(max(none[at], skipped) + own[at])
                    new[at] = total = max(matched, np.int16(above[at] - gap), zero)
                    best[at] = max(best[at], total)
            for at in range(overlap if first else 0, size):
                result[index, first + at] = best[at]
    return result
