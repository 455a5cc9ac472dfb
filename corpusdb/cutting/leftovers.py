"""What of the audio and of the text is in no sentence, and why."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.cutting.loose_text import Break, LooseText
from corpusdb.cutting.records import FALSE_START, MISREAD, NOT_IN_TEXT, NOT_READ, READ_TWICE
from corpusdb.cutting.sentences import Piece, Timeline
from corpusdb.cutting.windows import STEPS_PER_S

HEARD_SHARE = 0.4
"""Of its words, for a sentence to have been read at all."""
SHORTEST_STEPS = 40
"""A shorter sound between two sentences is a breath or a rustle, and is not listed."""
SLIP_STEPS = 2 * STEPS_PER_S
"""A shorter sound beside misread or repeated words is a part of them."""


class UnusedText(NamedTuple):
    first_word: int
    end_word: int
    reason: str


class UnusedAudio(NamedTuple):
    start: int
    end: int
    reason: str


def taken_words(pieces: Sequence[Piece], text: LooseText) -> np.ndarray:
    is_taken = np.zeros(text.words, bool)
    for piece in pieces:
        is_taken[piece.first_word : piece.end_word] = True
    return is_taken


def unused_text(
    timelines: Sequence[Timeline], text: LooseText, pieces: Sequence[Piece]
) -> Iterator[UnusedText]:
    is_taken = taken_words(pieces, text)
    is_heard = is_taken.copy()
    for timeline in timelines:
        is_heard[timeline.words["word"]] = True
    reasons = np.empty(text.words, object)
    for first, end in pairwise(np.flatnonzero(text.spelling.breaks >= Break.SENTENCE).tolist()):
        reasons[first:end] = MISREAD if is_heard[first:end].mean() >= HEARD_SHARE else NOT_READ
    reasons[is_taken], first = None, 0
    for reason, group in groupby(reasons):
        end = first + sum(1 for _ in group)
        if reason:
            yield UnusedText(first, end, reason)
        first = end


def unused_audio(
    timeline: Timeline, pieces: Sequence[Piece], text: LooseText, is_taken: np.ndarray
) -> Iterator[UnusedAudio]:
    """`pieces` are those of this timeline. Silence is not listed."""
    edges = [0, *(step for piece in pieces for step in (piece.start, piece.end)), timeline.steps]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        sounds = timeline.sounds[slice(*np.searchsorted(timeline.sounds[:, 0], (start, end)))]
        parts = [UnusedAudio(first, min(last, end), NOT_IN_TEXT) for first, last in sounds.tolist()]
        first, last = np.searchsorted(timeline.words["start"], (start, end))
        runs = first + 1 + np.flatnonzero(timeline.starts_run[first + 1 : last])
        for words in np.split(timeline.words[first:last], runs - first) if last > first else ():
            reason = _reason(words["word"], text, is_taken)
            parts.append(UnusedAudio(int(words["start"][0]), int(words["end"][-1]), reason))
        merged = _merged(sorted(parts))
        for index, part in enumerate(merged):
            if part.reason == NOT_IN_TEXT and part.end - part.start < SLIP_STEPS and merged[1:]:
                merged[index] = part._replace(reason=merged[index - 1 if index else 1].reason)
        yield from (own for own in _merged(merged) if own.end - own.start >= SHORTEST_STEPS)


def _reason(words: np.ndarray, text: LooseText, is_taken: np.ndarray) -> str:
    if not is_taken[words].all():
        return MISREAD
    return READ_TWICE if text.spelling.breaks[words[-1] + 1] >= Break.SENTENCE else FALSE_START


def _merged(parts: Sequence[UnusedAudio]) -> list[UnusedAudio]:
    groups = (list(group) for _, group in groupby(parts, lambda part: part.reason))
    return [group[0]._replace(end=max(own.end for own in group)) for group in groups]
