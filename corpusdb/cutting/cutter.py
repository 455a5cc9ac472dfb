"""Cutting the readings of one speaker into sentences."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from corpusdb.cutting import leftovers
from corpusdb.cutting.cues import CueTimes, breaks_of, doubted
from corpusdb.cutting.following import WORD
from corpusdb.cutting.listener import (
    FOLDS,
    Listener,
    Passage,
    follow_passages,
    locate_passages,
    save_spelling,
    train_listeners,
)
from corpusdb.cutting.locating import Slice, choose_places
from corpusdb.cutting.loose_text import LooseText, read_loosely
from corpusdb.cutting.records import MISREAD, Cut, Reading, Stretch, Track
from corpusdb.cutting.sentences import Heard, Piece, Timeline, choose_pieces
from corpusdb.cutting.windows import (
    STEPS_PER_S,
    STRIDE,
    frames_in,
    window_frames,
    windows_of,
    write_features,
)
from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.text.frontend import FrontEnd
from corpusdb.workers import Workers

Result = TypeVar("Result")

PASSAGES_PER_TASK = 24
DOUBTED_CUES_S = 60.0
"""A model of less speech is too rough to say that a subtitle was misread."""
UNCHECKED_CUES_S = 12.0
"""One of less may find nothing at all, and the subtitles' own times are then used."""
FAITHFUL_WORDS = 6
FAITHFUL_S = 3.0
"""With no more text unread in one place, nor speech unwritten, a reading is faithful."""


@dataclass(frozen=True)
class _Prepared:
    reading: Reading
    text: LooseText
    features: list[Path]
    """For each track."""


def cut_readings(
    readings: Sequence[Reading],
    front_end: FrontEnd,
    folder: Path,
    workers: Workers,
    progress: Progress,
) -> list[Cut | str]:
    """For each its cut, or why it cannot be read. The workers keep files in `folder`, which is
    empty."""
    phone_ids: dict[str, int] = {}
    prepared = list(_prepare(readings, front_end, phone_ids, folder, workers, progress))
    usable = [own for own in prepared if isinstance(own, _Prepared)]
    frames = window_frames(path for own in usable for path in own.features)
    by_reading = [_passages(own, frames) for own in usable]
    passages = [passage for own in by_reading for passage in own]
    if not passages:
        return [own if isinstance(own, str) else "the audio is too short" for own in prepared]
    listeners = train_listeners(passages, front_end.lang, tuple(phone_ids), workers, progress)

    def run(work: Callable[..., list[Result]], description: str) -> Iterator[Result]:
        return _by_folds(work, listeners, passages, workers, progress, description)

    slices = run(locate_passages, "Finding the speech in the text")
    passages = [placed for own in by_reading for placed in _placed(own, slices)]
    followed = run(follow_passages, "Following the text")
    audio_s = sum(own.window.duration_s for own in passages)
    cuts = (
        _cut(own, _heard(own, own_passages, followed), listeners[0], audio_s)
        for own, own_passages in zip(usable, by_reading, strict=True)
    )
    return [own if isinstance(own, str) else next(cuts) for own in prepared]


def _prepare(
    readings: Sequence[Reading],
    front_end: FrontEnd,
    phone_ids: dict[str, int],
    folder: Path,
    workers: Workers,
    progress: Progress,
) -> Iterator[_Prepared | str]:
    paths = [
        [folder / f"{number}-{track}.mfcc" for track in range(len(reading.tracks))]
        for number, reading in enumerate(readings)
    ]
    tasks = [
        task
        for reading, own in zip(readings, paths, strict=True)
        for task in zip(own, reading.tracks, strict=True)
    ]
    faults = iter(list(progress.track(workers.map(_listen, tasks), "Listening", len(tasks))))
    for reading, own in zip(readings, paths, strict=True):
        fault = next(filter(None, list(islice(faults, len(own)))), None)
        try:
            text = read_loosely(reading.text, front_end, phone_ids, breaks_of(reading.cues))
        except CorpusError as error:
            yield str(error)
            continue
        if not text.words:
            fault = f"the text has no words in language {front_end.lang!r}: check --lang"
        yield fault or _Prepared(reading, text, own)


def _listen(task: tuple[Path, Track]) -> str | None:
    try:
        write_features(*task)
    except CorpusError as error:
        return str(error)
    return None


def _passages(prepared: _Prepared, frames: int) -> list[Passage]:
    save_spelling(spelling := prepared.features[0].with_suffix(".npz"), prepared.text.spelling)
    cues = CueTimes(prepared.reading.cues, prepared.text)
    return [
        Passage(window, track, spelling, cues.reaches(window))
        for track, path in zip(prepared.reading.tracks, prepared.features, strict=True)
        for window in windows_of(path, frames)
    ]


def _by_folds(
    work: Callable[[tuple[Listener, Sequence[Passage]]], list[Result]],
    listeners: Sequence[Listener],
    passages: Sequence[Passage],
    workers: Workers,
    progress: Progress,
    description: str,
) -> Iterator[Result]:
    """In the order of the passages, each of which is heard by the listener of its fold."""
    step = FOLDS * PASSAGES_PER_TASK
    batches = [
        range(first + fold, min(first + step, len(passages)), FOLDS)
        for first in range(0, len(passages), step)
        for fold in range(min(FOLDS, len(passages) - first))
    ]
    tasks = [(listeners[batch[0] % FOLDS], [passages[at] for at in batch]) for batch in batches]
    results: dict[int, Result] = {}
    tracked = progress.track(workers.map(work, tasks), description, len(tasks))
    for own, batch in zip(tracked, batches, strict=True):
        results.update(zip(batch, own, strict=True))
    return (results[at] for at in range(len(passages)))


def _placed(passages: Sequence[Passage], located: Iterator[list[Slice]]) -> Iterator[Passage]:
    """The passages of one reading, with the text in which each is to be followed."""
    slices = list(islice(located, len(passages)))
    choices = iter(choose_places([own for part in slices for own in part]))
    for passage, part in zip(passages, slices, strict=True):
        found = [own.reach(next(choices)) for own in part]
        yield replace(passage, reaches=(*passage.reaches, *found))


def _heard(
    prepared: _Prepared,
    passages: Sequence[Passage],
    followed: Iterator[tuple[np.ndarray, np.ndarray]],
) -> list[Heard]:
    words = {path: [np.empty(0, WORD)] for path in prepared.features}
    sounds = {path: [np.empty((0, 2), int)] for path in prepared.features}
    for passage, (own_words, own_sounds) in zip(passages, followed, strict=False):
        path, offset = passage.window.features, passage.window.first_frame // STRIDE
        own_words["start"] += offset
        own_words["end"] += offset
        words[path].append(own_words)
        sounds[path].append(own_sounds + offset)
    return [
        Heard(np.concatenate(words[path]), np.vstack(sounds[path]), frames_in(path) // STRIDE)
        for path in prepared.features
    ]


def _cut(
    prepared: _Prepared, heard: Sequence[Heard], listener: Listener, learnt_from_s: float
) -> Cut:
    def timed(track: int, start: int, end: int) -> tuple[int, float, float]:
        return track, start / STEPS_PER_S, end / STEPS_PER_S

    text = prepared.text
    timelines = [Timeline(own, text) for own in heard]
    pieces = choose_pieces(timelines, text, listener.usual_misfit, listener.limit)
    believed: list[Piece] = []
    if (cues := prepared.reading.cues) and learnt_from_s < DOUBTED_CUES_S:
        believed += doubted(timelines[0], text, pieces)
        if not (pieces or believed) and learnt_from_s < UNCHECKED_CUES_S:
            believed += CueTimes(cues, text).as_given(heard[0].steps)
        pieces = sorted(pieces + believed)
    is_taken = leftovers.taken_words(pieces, text)
    sentences = [Stretch(*timed(*piece[:3]), *text.written(*piece[3:])) for piece in pieces]
    left_out, is_faithful = [], True
    for track, timeline in enumerate(timelines):
        own = [piece for piece in pieces if piece.track == track]
        for start, end, reason in leftovers.unused_audio(timeline, own, text, is_taken):
            left_out.append(Stretch(*timed(track, start, end), reason=reason))
            is_faithful &= reason == MISREAD or end - start <= FAITHFUL_S * STEPS_PER_S
    for first, end, reason in leftovers.unused_text(timelines, text, pieces):
        left_out.append(Stretch(None, None, None, *text.written(first, end), reason))
        is_faithful &= reason == MISREAD or end - first <= FAITHFUL_WORDS
    return Cut(sentences, left_out, is_faithful, len(believed))
