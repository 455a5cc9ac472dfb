"""An acoustic model of one reader, learnt from nothing but the audio and its loose text.

PocketSphinx's guesses at the phones give a rough model. That finds long runs of the text's words,
which teach a better one, and so on. The windows are dealt into folds, and each is heard by a model
that the other folds have taught, so that no mistake can confirm itself.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from corpusdb.align.estimation import add_moments, estimate
from corpusdb.align.model import AcousticModel
from corpusdb.align.network import PAUSE_ROW
from corpusdb.align.sphinx_seeds import heard_moments
from corpusdb.cutting.following import ELSEWHERE, Followed, follow, words_within
from corpusdb.cutting.hearing import hear_phones, listen
from corpusdb.cutting.locating import Slice, likeness_of, locate
from corpusdb.cutting.loose_text import Break, Spelling
from corpusdb.cutting.records import Track
from corpusdb.cutting.runs import is_credible, sounds_outside
from corpusdb.cutting.windows import Window
from corpusdb.errors import CorpusError
from corpusdb.formats.audio import read_audio
from corpusdb.progress import Progress
from corpusdb.workers import Workers

FOLDS = 4
SEED_CLIPS = 12
SEED_CLIP_S = 8
SEED_WEIGHT = 0.2
"""Of PocketSphinx's guesses, once there is something better."""
TRAINING_S = (400, 400, 1500)
"""How much audio each round learns from."""
BREATH_STEPS = 150
QUIET_MISFIT = 0.6
TRAINING_LIMIT = 0.3
LIMIT_OVER_USUAL = 0.14
DOUBT_S = 40
"""A model of little speech fits right words badly too. With this much, that margin is doubled."""
HIGHEST_LIMIT = 0.45


@dataclass(frozen=True)
class Passage:
    """A window of a reading, as a worker needs it."""

    window: Window
    track: Track
    spelling: Path
    reaches: tuple[tuple[int, int], ...] = ()
    """Ranges of the text's phones that it may hold, by its subtitles or by its sound."""


@dataclass(frozen=True)
class Listener:
    lang: str
    phones: tuple[str, ...]
    moments: np.ndarray
    usual_misfit: float = 0.0
    """Of the reader's words, where they are the text's."""
    limit: float = TRAINING_LIMIT
    """Words that fit worse are taken for something else."""

    def model(self) -> AcousticModel:
        return estimate(self.lang, self.phones, self.moments)


def train_listeners(
    passages: Sequence[Passage],
    lang: str,
    phones: tuple[str, ...],
    workers: Workers,
    progress: Progress,
) -> list[Listener]:
    """One for each fold. Passage n is of fold n % FOLDS."""
    clips = _spread(passages, SEED_CLIPS)
    parts = workers.map(partial(_seed, lang, phones), [clips[0::2], clips[1::2]])
    seed = np.sum(list(parts), axis=0)
    listeners = [Listener(lang, phones, seed)] * FOLDS
    audio_s = sum(own.window.duration_s for own in passages)
    for seconds in progress.track(TRAINING_S, "Learning the reader's voice", len(TRAINING_S)):
        tasks = [
            (listener, _spread(passages[fold::FOLDS], len(passages) / FOLDS * seconds / audio_s))
            for fold, listener in enumerate(listeners)
        ]
        taught, misfits = zip(*workers.map(_learn, tasks), strict=True)
        total, found = SEED_WEIGHT * seed + np.sum(taught, axis=0), np.concatenate(misfits)
        usual = float(np.median(found)) if len(found) else 0.0
        limit = min(HIGHEST_LIMIT, usual + LIMIT_OVER_USUAL * (1 + DOUBT_S / audio_s))
        listeners = [Listener(lang, phones, total - own, usual, limit) for own in taught]
    return listeners


def locate_passages(task: tuple[Listener, Sequence[Passage]]) -> list[list[Slice]]:
    listener, passages = task
    model = listener.model()
    return [_locate(listener, own, listen(model, own.window).misfits) for own in passages]


def follow_passages(
    task: tuple[Listener, Sequence[Passage]],
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The words that each has of the text, and its other sounds."""
    listener, passages = task
    model, results = listener.model(), []
    for passage in passages:
        observations, misfits, _ = listen(model, passage.window)
        followed = _follow(passage, misfits, (), listener.limit)
        sounds = sounds_outside(followed, misfits, observations, listener.limit)
        results.append((followed.words, sounds))
    return results


def save_spelling(path: Path, spelling: Spelling) -> None:
    with path.open("wb") as file:
        np.savez(file, *spelling)


@lru_cache(maxsize=1)
def _spelling(path: Path) -> Spelling:
    with np.load(path) as arrays:
        return Spelling(*arrays.values())


def _spread(passages: Sequence[Passage], count: float) -> list[Passage]:
    wanted = min(len(passages), max(1, round(count)))
    return [passages[(2 * n + 1) * len(passages) // (2 * wanted)] for n in range(wanted)]


def _seed(lang: str, phones: tuple[str, ...], passages: Sequence[Passage]) -> np.ndarray:
    def clips() -> Iterator[tuple[np.ndarray, int]]:
        for passage in passages:
            track, window = passage.track, passage.window
            end_s = window.start_s + min(window.duration_s, SEED_CLIP_S)
            with suppress(CorpusError):  # It is silent there.
                audio = read_audio(track.audio, window.start_s, end_s, track.channel)
                yield audio.samples, audio.rate

    return heard_moments(lang, phones, clips())


def _learn(task: tuple[Listener, Sequence[Passage]]) -> tuple[np.ndarray, np.ndarray]:
    """The moments of the credible words and the pauses between them, and those words' misfits."""
    listener, passages = task
    model, moments, found = listener.model(), np.zeros_like(listener.moments), [np.zeros(0)]
    for passage in passages:
        observations, misfits, components = listen(model, passage.window)
        reaches = [own.reach(0) for own in _locate(listener, passage, misfits)]
        words, rows = _follow(passage, misfits, reaches, max(TRAINING_LIMIT, listener.limit))
        is_kept = is_credible(words, spelling := _spelling(passage.spelling))
        for word in words[~is_kept]:
            rows[word["start"] : word["end"]] = ELSEWHERE
        rows[(rows == PAUSE_ROW) & (misfits[:, PAUSE_ROW] > QUIET_MISFIT)] = ELSEWHERE
        # A short sound at punctuation is mostly a breath, which pauses must learn to hold.
        for (word, _, end, _), (following, start, _, _) in pairwise(words[is_kept].tolist()):
            is_at_mark = following == word + 1 and spelling.breaks[following] >= Break.COMMA
            if is_at_mark and start - end < BREATH_STEPS:
                rows[end:start] = PAUSE_ROW
        add_moments(moments, observations, np.where(rows == PAUSE_ROW, components, rows))
        found.append(words["misfit"][is_kept])
    return moments, np.concatenate(found)


def _locate(listener: Listener, passage: Passage, misfits: np.ndarray) -> list[Slice]:
    likeness = likeness_of(listener.lang, listener.phones)
    return locate(hear_phones(misfits), _spelling(passage.spelling).phones, likeness)


def _follow(
    passage: Passage, misfits: np.ndarray, reaches: Sequence[tuple[int, int]], limit: float
) -> Followed:
    spelling = _spelling(passage.spelling)
    return follow(misfits, spelling, words_within(spelling, [*reaches, *passage.reaches]), limit)
