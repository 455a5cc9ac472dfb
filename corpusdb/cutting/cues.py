"""What subtitles tell the cutter: breaks in their text, and roughly when each piece is said."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from corpusdb.cutting.leftovers import unused_text
from corpusdb.cutting.loose_text import Break, LooseText
from corpusdb.cutting.records import MISREAD
from corpusdb.cutting.sentences import Piece, Timeline
from corpusdb.cutting.windows import STEPS_PER_S, Window
from corpusdb.formats.records import Cue

REACH_S = 5.0
"""How far from its times a subtitle is looked for, besides where the speech sounds like it."""
SENTENCE_GAP_S = 1.5
"""So long a gap between two subtitles ends a sentence."""
DOUBTED_MARGIN_STEPS = 80
"""Enough to hold a first or last word that was not heard."""


def breaks_of(cues: Sequence[Cue]) -> dict[int, Break]:
    """By the character of their text before which each lies."""
    breaks = {}
    for (before, cue), character in zip(pairwise(cues), _characters(cues)[1:], strict=False):
        is_late = cue.start_s - before.end_s > SENTENCE_GAP_S
        own = Break.SENTENCE if is_late else Break.COMMA
        breaks[character] = Break.TURN if cue.speaker != before.speaker else own
    return breaks


class CueTimes:
    def __init__(self, cues: Sequence[Cue], text: LooseText) -> None:
        self._words = (np.searchsorted(text.places, _characters(cues), "right") - 1).tolist()
        self._phones = text.spelling.word_starts[self._words].tolist()
        self._starts, self._ends = np.array([(c.start_s, c.end_s) for c in cues]).reshape(-1, 2).T

    def reaches(self, window: Window) -> tuple[tuple[int, int], ...]:
        """The ranges of the text's phones that are due in or near it."""
        is_near = self._ends > window.start_s - REACH_S
        is_near &= self._starts < window.start_s + window.duration_s + REACH_S
        return tuple((self._phones[at], self._phones[at + 1]) for at in np.flatnonzero(is_near))

    def as_given(self, steps: int) -> Iterator[Piece]:
        for (first, end), *times in zip(
            pairwise(self._words), self._starts, self._ends, strict=True
        ):
            start, stop = (min(steps, round(time_s * STEPS_PER_S)) for time_s in times)
            if first < end and start < stop:
                yield Piece(0, start, stop, first, end)


def doubted(timeline: Timeline, text: LooseText, found: Sequence[Piece]) -> Iterator[Piece]:
    """The sentences that seem misread, where they were heard between those `found`."""
    for first, end, reason in unused_text([timeline], text, found):
        words = timeline.words[np.isin(timeline.words["word"], range(first, end))]
        if (
            reason != MISREAD
            or not len(words)
            or Break.TURN in text.spelling.breaks[first + 1 : end]
        ):
            continue
        start, stop = int(words["start"][0]), int(words["end"][-1])
        earliest = max([0, *(own.end for own in found if own.start < start)])
        latest = min([timeline.steps, *(own.start for own in found if own.start >= start)])
        if earliest <= start and stop <= latest:
            start, stop = start - DOUBTED_MARGIN_STEPS, stop + DOUBTED_MARGIN_STEPS
            yield Piece(0, max(earliest, start), min(latest, stop), first, end)


def _characters(cues: Sequence[Cue]) -> list[int]:
    """Where each starts in their text, and one past its end."""
    return [0, *accumulate(len(cue.text) + 1 for cue in cues)]
