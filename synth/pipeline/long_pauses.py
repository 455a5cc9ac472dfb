"""Long pauses, which are rendered short and filled out with silence that takes no memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.records import Request
from synth.speech import Speech, joined

SHORT_PAUSE_S = 1.0
"""Long enough that every renderer is silent in the middle of it."""
MOST_RENDERED_S = 15.0
"""A sentence whose pauses exceed a short one by no more than this in all is rendered whole."""


@dataclass(frozen=True)
class SparseSpeech:
    speech: Speech
    """Its times count the silences, and its samples lack them."""
    silences: Sequence[tuple[int, int]]
    """The sample before which each belongs, and its length in samples."""

    @property
    def length(self) -> int:
        return len(self.speech.samples) + sum(length for _, length in self.silences)

    def stretches(self) -> Iterator[tuple[np.ndarray, int]]:
        """Samples, each with the length of the silence that follows them."""
        start = 0
        for end, length in (*self.silences, (len(self.speech.samples), 0)):
            yield self.speech.samples[start:end], length
            start = end


def shorten_pauses(request: Request) -> tuple[Request, np.ndarray]:
    """The request to render, and [P] the seconds that each pause has lost."""
    cut_s = np.maximum(request.pause_s - SHORT_PAUSE_S, 0)
    if cut_s.sum() <= MOST_RENDERED_S or request.recorded:
        return request, np.zeros_like(cut_s)
    segments = tuple(
        segment
        if segment.start_s is None or segment.end_s is None
        else replace(segment, start_s=segment.start_s - before, end_s=segment.end_s - after)
        for segment, before, after in zip(
            request.script.segments, cut_s.cumsum() - cut_s, cut_s.cumsum(), strict=True
        )
    )
    script = replace(request.script, segments=segments)
    return replace(request, script=script, pause_s=request.pause_s - cut_s), cut_s


def restore_pauses(
    bounds: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """Silence of lengths [P] samples goes between the halves of each pause. Gives the new
    bounds [H + 1], and the silences of a `SparseSpeech`."""
    lengths = np.rint(lengths).astype(np.int64)
    halves = np.column_stack([lengths // 2, lengths - lengths // 2])
    silences = [(int(bounds[2 * p + 1]), int(lengths[p])) for p in np.flatnonzero(lengths)]
    return bounds + np.append(0, halves.cumsum()), silences


def filled(parts: Sequence[SparseSpeech]) -> Speech:
    """Sentences that follow one another, as one speech with all its samples."""
    speech = joined([part.speech for part in parts])
    if not any(part.silences for part in parts):
        return speech
    samples, place = np.zeros(sum(part.length for part in parts), np.float32), 0
    for part in parts:
        for sound, silence in part.stretches():
            samples[place : place + len(sound)] = sound
            place += len(sound) + silence
    return replace(speech, samples=samples)
