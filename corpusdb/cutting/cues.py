"""What subtitles tell the cutter: breaks in their text, and roughly when each piece is said."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from corpusdb.cutting.loose_text import Break, LooseText
from corpusdb.cutting.sentences import Piece
from corpusdb.cutting.windows import STEPS_PER_S, Window
from corpusdb.formats.records import Cue

REACH_S = 5.0
"""How far from its times a subtitle is looked for, besides where the speech sounds like it."""
SENTENCE_GAP_S = 1.5
"""So long a gap between two subtitles ends a sentence."""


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

    def as_given(
        self, is_wanted: np.ndarray, found: Sequence[Piece], steps: int
    ) -> Iterator[Piece]:
        """Each cue whose words are all wanted, at its own times but clear of those `found`."""
        for (first, end), *times in zip(
            pairwise(self._words), self._starts, self._ends, strict=True
        ):
            start, stop = (round(time_s * STEPS_PER_S) for time_s in times)
            start = max([0, start, *(own.end for own in found if own.end_word <= first)])
            stop = min([steps, stop, *(own.start for own in found if own.first_word >= end)])
            if first < end and start < stop and is_wanted[first:end].all():
                yield Piece(0, start, stop, first, end)


def _characters(cues: Sequence[Cue]) -> list[int]:
    """Where each starts in their text, and one past its end."""
    return [0, *accumulate(len(cue.text) + 1 for cue in cues)]
