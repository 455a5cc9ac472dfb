"""From the words that were heard to sentences between pauses, and what is left over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.cutting.loose_text import Break, LooseText
from corpusdb.cutting.runs import is_credible, joined
from corpusdb.cutting.windows import STEPS_PER_S

SENTENCE_PAUSE_STEPS = 2
"""Two sentences with less between them stay together."""
INNER_PAUSE_STEPS = 20
"""For a cut inside a sentence."""
MARGIN_STEPS = (50, 30)
"""Of the pauses before and after, as far as their middles."""
LONGEST_S = {True: 45, False: 15}
"""By whether the text has punctuation. A longer sentence is cut at its best pause."""
LONG_SENTENCE_WORDS = 25
FEWEST_PART_WORDS = 8
"""Of a long sentence with a fault in it, a part of this many words is still used."""
SENTENCE_EXCESS = 0.6
"""How far a sentence's misfit may go from the usual towards the limit."""
MOST_EXCESS = 3.0
"""The most that any words in a row may add up to in misfit over the limit."""


@dataclass(frozen=True)
class Heard:
    """One track. Times are in steps."""

    words: np.ndarray
    """Of `following.WORD`."""
    sounds: np.ndarray
    """[N, 2]: what is neither a word nor a pause."""
    steps: int


class Piece(NamedTuple):
    track: int
    start: int
    end: int
    first_word: int
    end_word: int


class Timeline:
    """The credible words of one track, and the silence round each."""

    def __init__(self, heard: Heard, text: LooseText) -> None:
        is_kept = is_credible(heard.words, text.spelling)
        self.words, doubted = heard.words[is_kept], heard.words[~is_kept]
        sounds = np.vstack([heard.sounds, np.column_stack([doubted["start"], doubted["end"]])])
        self.sounds = joined(sounds[sounds[:, 0].argsort(kind="stable")], 1)
        self.steps = heard.steps
        starts, ends = self.words["start"], self.words["end"]
        far = 10 * STEPS_PER_S
        sound_ends = np.append(-far, self.sounds[:, 1])[np.searchsorted(self.sounds[:, 0], starts)]
        later = np.searchsorted(self.sounds[:, 1], ends, "right")
        sound_starts = np.append(self.sounds[:, 0], heard.steps + far)[later]
        word_ends = np.append(-far, ends)[:-1]
        self.pause_before = starts - np.maximum(sound_ends, word_ends)
        self.pause_after = np.minimum(sound_starts, np.append(starts, heard.steps + far)[1:]) - ends
        self.starts_run = (np.diff(self.words["word"], prepend=-2) != 1) | (sound_ends > word_ends)


def choose_pieces(
    timelines: Sequence[Timeline], text: LooseText, usual_misfit: float, limit: float
) -> list[Piece]:
    """In order of time. Of a sentence that was read more than once, the last reading is taken."""
    is_taken, pieces = np.zeros(text.words, bool), []
    for may_part in (False, True):
        for track, timeline in reversed(list(enumerate(timelines))):
            chooser = _Chooser(timeline, text, usual_misfit, limit)
            for first, end in reversed(list(chooser.runs())):
                for span in chooser.spans(first, end, is_taken, may_part):
                    pieces.append(piece := chooser.piece(track, *span))
                    is_taken[piece.first_word : piece.end_word] = True
    return sorted(pieces)


class _Chooser:
    """Spans are ranges of places in the timeline's words."""

    def __init__(self, line: Timeline, text: LooseText, usual_misfit: float, limit: float) -> None:
        self._line, self._ids = line, line.words["word"]
        self._longest = LONGEST_S[text.is_punctuated] * STEPS_PER_S
        self._sentence_limit = usual_misfit + SENTENCE_EXCESS * (limit - usual_misfit)
        self._steps = line.words["end"] - line.words["start"]
        self._is_misread = _misread((line.words["misfit"] - limit) * self._steps)
        breaks = text.spelling.breaks
        self._before, self._after = breaks[self._ids], breaks[self._ids + 1]
        starts = np.flatnonzero(breaks >= Break.SENTENCE)
        sizes = np.diff(starts)[np.searchsorted(starts, self._ids, "right") - 1]
        self._is_in_long = (sizes > LONG_SENTENCE_WORDS) | (not text.is_punctuated)
        self._weakest_part = Break.COMMA if text.is_punctuated else Break.SPACE

    def runs(self) -> Iterator[tuple[int, int]]:
        return pairwise([*np.flatnonzero(self._line.starts_run).tolist(), len(self._ids)])

    def spans(
        self, first: int, end: int, is_taken: np.ndarray, may_part: bool
    ) -> Iterator[tuple[int, int]]:
        """Those of one run that can be used."""
        is_free = ~(is_taken[self._ids[first:end]] | self._is_misread[first:end])
        for is_usable, group in groupby(range(first, end), lambda at: is_free[at - first]):
            if is_usable:
                for whole in self._between_pauses(list(group), may_part):
                    yield from filter(self._fits, self._shortened(*whole))

    def piece(self, track: int, first: int, end: int) -> Piece:
        line, last = self._line, end - 1
        start = line.words["start"][first] - min(MARGIN_STEPS[0], line.pause_before[first] // 2)
        stop = line.words["end"][last] + min(MARGIN_STEPS[1], line.pause_after[last] // 2)
        fields = (max(0, start), min(line.steps, stop), self._ids[first], self._ids[last] + 1)
        return Piece(track, *map(int, fields))

    def _between_pauses(self, places: list[int], may_part: bool) -> Iterator[tuple[int, int]]:
        line = self._line

        def edges(breaks: np.ndarray, pauses: np.ndarray) -> list[int]:
            own, pause = breaks[places], pauses[places]
            is_edge = (own >= Break.SENTENCE) & (pause >= SENTENCE_PAUSE_STEPS)
            if may_part:
                is_inner = (own >= self._weakest_part) & (pause >= INNER_PAUSE_STEPS)
                is_edge |= is_inner & self._is_in_long[places]
            return (places[0] + np.flatnonzero(is_edge)).tolist()

        starts = edges(self._before, line.pause_before)
        ends = [at + 1 for at in edges(self._after, line.pause_after)]
        if not (starts and ends and starts[0] < ends[-1]):
            return
        if not may_part:
            yield from pairwise([starts[0], *(end for end in ends if end > starts[0])])
        elif ends[-1] - starts[0] >= FEWEST_PART_WORDS:
            yield starts[0], ends[-1]

    def _shortened(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        words, inner = self._line.words, np.arange(first + 1, end)
        pauses, breaks = self._line.pause_before[inner], self._before[inner]
        is_turn, can_cut = (
            breaks == Break.TURN,
            (pauses >= INNER_PAUSE_STEPS) & (breaks > Break.NONE),
        )
        if words["end"][end - 1] - words["start"][first] > self._longest and can_cut.any():
            evenness = np.minimum(inner - first, end - inner) / (end - first)
            merit = np.minimum(pauses, STEPS_PER_S) / STEPS_PER_S + breaks / 2 + 3 * evenness
            middle = int(inner[np.where(can_cut, merit, -1).argmax()])
        elif is_turn.any():
            middle = int(inner[is_turn.argmax()])
        else:
            yield first, end
            return
        yield from self._shortened(first, middle)
        yield from self._shortened(middle, end)

    def _fits(self, span: tuple[int, int]) -> bool:
        own = slice(*span)
        misfit = np.average(self._line.words["misfit"][own], weights=self._steps[own])
        return bool(misfit <= self._sentence_limit)


def _misread(excess: np.ndarray) -> np.ndarray:
    """Whether each word is in a row of ill-fitting ones whose `excess` is too much."""
    is_over = excess > 0
    rows = np.cumsum(~is_over)
    return is_over & (np.bincount(rows, excess * is_over)[rows] > MOST_EXCESS)
