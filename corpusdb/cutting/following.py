"""Following a reader word by word through a text that they may leave and come back to."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from corpusdb.align.model import PAUSE_COMPONENTS, STATES
from corpusdb.align.network import PAUSE_ROW
from corpusdb.cutting.loose_text import Spelling
from corpusdb.kernels import kernel

LEAVING_COSTS = np.array([4.0, 3.0, 2.0, 1.5, 1.0, 1.0])
"""Of leaving the text, or of taking it up, at each `Break`. Costs are sums of misfits."""
PAUSE_COSTS = np.array([1.5, 1.5, 0.5, 0.2, 0.0, 0.0])
SKIP_COST = 0.5
"""Of passing over one state of a phone."""
LONGEST_STATE_STEPS = 40
"""Or a held note would pass for a vowel."""
BREATH_MISFIT = 1.3
"""A pause holds any sound at this many times the misfit of other speech."""
ELSEWHERE = -1

_STAY, _NEXT, _SKIP, _ENTER = range(4)

WORD = np.dtype([("word", "i4"), ("start", "i4"), ("end", "i4"), ("misfit", "f4")])
"""A word of the text as it was heard. Times are in steps."""


class Followed(NamedTuple):
    words: np.ndarray
    """Of `WORD`, in order of time."""
    rows: np.ndarray
    """[steps]: the model's row for each, PAUSE_ROW in a pause of the text, else ELSEWHERE."""


class _Chain(NamedTuple):
    """For each word, a node for each state of its phones, and then one for a pause."""

    rows: np.ndarray
    words: np.ndarray
    next_costs: np.ndarray
    """Of coming from the node before."""
    skip_costs: np.ndarray
    """From the one before that."""
    entering_costs: np.ndarray
    leaving_costs: np.ndarray


def words_within(spelling: Spelling, reaches: Iterable[tuple[int, int]]) -> np.ndarray:
    """The words that these ranges of phones touch, in order."""
    starts, words = spelling.word_starts[:-1], [np.arange(0)]
    for first, end in reaches:
        holding = int(np.searchsorted(starts, first, "right")) - 1
        words.append(np.arange(max(0, holding), np.searchsorted(starts, end)))
    return np.unique(np.concatenate(words))


def follow(misfits: np.ndarray, spelling: Spelling, words: np.ndarray, limit: float) -> Followed:
    """`words` are those that may be heard. Sound that fits none better than `limit`, on average,
    is taken for something else."""
    if not len(words):
        return Followed(np.empty(0, WORD), np.full(len(misfits), ELSEWHERE))
    chain = _chain(spelling, words)
    nodes, entries = trace_loosely(misfits, limit, chain.rows, *chain[2:])
    rows = np.where(nodes == ELSEWHERE, ELSEWHERE, chain.rows[nodes])
    spoken = np.flatnonzero(rows > PAUSE_ROW)
    owners = chain.words[nodes[spoken]]
    firsts = np.flatnonzero((np.diff(owners, prepend=-1) != 0) | entries[spoken])
    heard = np.empty(len(firsts), WORD)
    if len(firsts):
        counts = np.diff(firsts, append=len(spoken))
        heard["word"], heard["start"] = owners[firsts], spoken[firsts]
        heard["end"] = heard["start"] + counts
        heard["misfit"] = np.add.reduceat(misfits[spoken, rows[spoken]], firsts) / counts
    return Followed(heard, rows)


def _chain(spelling: Spelling, words: np.ndarray) -> _Chain:
    sizes = STATES * np.diff(spelling.word_starts)[words] + 1
    pauses = np.cumsum(sizes) - 1
    firsts = pauses - sizes + 1
    owners = np.repeat(np.arange(len(words)), sizes)
    places = np.arange(len(owners)) - firsts[owners]
    places[pauses] = 0
    phones = spelling.phones[spelling.word_starts[words][owners] + places // STATES]
    rows = (PAUSE_COMPONENTS + STATES * phones + places % STATES).astype(np.int32)
    rows[pauses] = PAUSE_ROW
    before, after = spelling.breaks[words], spelling.breaks[words + 1]
    next_costs, skip_costs = np.zeros(len(rows)), np.full(len(rows), SKIP_COST)
    next_costs[pauses] = PAUSE_COSTS[after]
    skip_costs[pauses] += PAUSE_COSTS[after]
    skip_costs[firsts] = 0
    apart = firsts[np.diff(words, prepend=-2) > 1]
    next_costs[apart] = skip_costs[apart] = skip_costs[apart + 1] = np.inf
    entering, leaving = np.full((2, len(rows)), np.inf)
    entering[firsts] = LEAVING_COSTS[before]
    leaving[pauses] = leaving[pauses - 1] = LEAVING_COSTS[after]
    costs = (own.astype(np.float32) for own in (next_costs, skip_costs, entering, leaving))
    return _Chain(rows, words[owners], *costs)


@kernel()
def trace_loosely(
    misfits: np.ndarray,
    limit: float,
    rows: np.ndarray,
    next_costs: np.ndarray,
    skip_costs: np.ndarray,
    entering_costs: np.ndarray,
    leaving_costs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Viterbi over misfits [steps, rows], through a chain of nodes and one state outside it.
    Returns each step's node or ELSEWHERE, and whether it was entered from outside."""
    steps, count = len(misfits), len(rows)
    moves = np.empty((steps, count), np.uint8)
    left_from = np.empty(steps, np.int32)
    exits = np.flatnonzero(leaving_costs < np.inf)
    totals = np.full((2, count + 2), np.inf, np.float32)
    # The audio may start and end in any pause of the text.
    pauses = np.flatnonzero(rows == PAUSE_ROW)
    for start in pauses:
        totals[0, 2 + start] = 0
    stays = np.zeros(count, np.int32)
    most_stays = np.where(rows == PAUSE_ROW, steps, LONGEST_STATE_STEPS).astype(np.int32)
    heard = np.empty(count, np.float32)
    outside, never = np.float32(0), np.float32(np.inf)
    for step in range(steps):
        row = misfits[step].copy()
        pause = row[PAUSE_ROW]
        row[PAUSE_ROW] = min(pause, BREATH_MISFIT * limit)
        for node in range(count):
            heard[node] = row[np.uint32(rows[node])]
        old, new, own_moves = totals[step % 2], totals[1 - step % 2, 2:], moves[step]
        two_before, one_before, same = old[0:], old[1:], old[2:]
        for node in range(count):
            stay = same[node]
            if stays[node] >= most_stays[node]:
                stay = never
            go_on = one_before[node] + next_costs[node]
            skip = two_before[node] + skip_costs[node]
            enter = outside + entering_costs[node]
            total, move = stay, _STAY
            if go_on < total:
                total, move = go_on, _NEXT
            if skip < total:
                total, move = skip, _SKIP
            if enter < total:
                total, move = enter, _ENTER
            new[node], own_moves[node] = total + heard[node], move
            stays[node] = stays[node] + 1 if move == _STAY else 0
        outside += np.float32(min(pause, limit))
        left_from[step] = ELSEWHERE
        for exit in exits:
            if new[exit] + leaving_costs[exit] < outside:
                outside, left_from[step] = new[exit] + leaving_costs[exit], exit
    nodes, entries = np.empty(steps, np.int32), np.zeros(steps, np.bool_)
    node, last = ELSEWHERE, totals[steps % 2, 2:]
    for other in pauses:
        if last[other] < outside:
            node, outside = int(other), last[other]
    for step in range(steps - 1, -1, -1):
        if node == ELSEWHERE:
            node = left_from[step]
        nodes[step] = node
        if node != ELSEWHERE:
            entries[step] = moves[step, node] == _ENTER
            node = ELSEWHERE if entries[step] else node - moves[step, node]
    return nodes, entries
