"""Trains the aligner on the speaker's own recordings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle, islice

import numpy as np

from corpusdb.align.durations import add_durations, estimate_durations, visits
from corpusdb.align.estimation import Tying, add_moments, estimate, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import AcousticModel, Misfits, observe
from corpusdb.align.network import build_network
from corpusdb.align.search import ACOUSTIC_SCALE, Path, find_path
from corpusdb.align.seeds import flat_moments
from corpusdb.align.sphinx import sphinx_knows
from corpusdb.align.sphinx_seeds import sphinx_moments
from corpusdb.align.transcript_fit import why_mismatched, why_unusable
from corpusdb.progress import SILENT, Progress
from corpusdb.text.records import Syllable, Word
from corpusdb.timing import FRAMES_PER_S
from corpusdb.workers import Workers

BATCHES = 12
"""Fixed, so that the sums do not depend on the number of workers."""
FEWEST_BATCHES_TO_SCREEN = 4
TRAINING_S = 1500
EARLY_S = 300
SPHINX_S = 120
LONG_FRAMES = 30 * FRAMES_PER_S
OPENING_FRAMES = 60 * FRAMES_PER_S
"""Rough models lose their way in a long recording, so they learn from its opening."""
RECORDINGS_PER_PHONE = 5
PAUSE_EDGE_FRAMES = 4
DECOYS_PER_BATCH = 4
TELLING_RATIO = 0.65
"""Right transcripts must misfit less than this times wrong ones for misfit to tell them apart."""
ENOUGH_TO_TELL_S = 120
ENOUGH_RECORDINGS_TO_TELL = 30
GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True, slots=True)
class Round:
    tying: Tying = Tying.NONE
    """Of the model that the round aligns with."""
    scale: float = ACOUSTIC_SCALE
    is_sampled: bool = False
    seconds: int = EARLY_S
    screens: bool = False
    """Align each batch by the other batches' model, which cannot have learnt its mistakes."""


FLAT_ROUNDS = (
    *(Round(Tying.CLASSES, scale, is_sampled=True) for scale in (0.03, 0.03, 0.05)),
    *(Round(Tying.PHONES, scale, is_sampled=True) for scale in (0.02, 0.02, 0.03, 0.04, 0.06, 0.1)),
)
FINAL_ROUNDS = (
    Round(scale=0.06, is_sampled=True),
    Round(scale=0.06, is_sampled=True),
    Round(screens=True),
    Round(seconds=TRAINING_S, screens=True),
    Round(seconds=TRAINING_S, screens=True),
)


@dataclass(frozen=True, slots=True)
class _Task:
    step: Round
    examples: list[Example]
    moments: np.ndarray
    """To estimate the model from. That happens in the worker, where BLAS rounds reproducibly."""
    misfits: Misfits | None
    seed: int


@dataclass(slots=True)
class _RoundStatistics:
    moments: np.ndarray
    duration_sums: np.ndarray
    right_misfits: list[float] = field(default_factory=list)
    wrong_misfits: list[float] = field(default_factory=list)


def train_aligner(
    examples: Sequence[Example],
    lang: str,
    workers: Workers,
    progress: Progress = SILENT,
    *,
    flat_start: bool = False,
) -> AcousticModel:
    """If no transcript fits its audio the model has no phones, and `align` says so."""
    chosen = _choose(examples)
    if not chosen:
        return AcousticModel.untrained(lang)
    phones = tuple(sorted(set().union(*(example.phones for example in chosen))))
    can_screen = len(chosen) >= FEWEST_BATCHES_TO_SCREEN
    parts: list[np.ndarray] = []
    rounds: tuple[Round, ...] = FINAL_ROUNDS
    if not flat_start and sphinx_knows(lang, phones):
        parts = list(workers.map(partial(sphinx_moments, phones), _batches(chosen, SPHINX_S)))
        if not can_screen and not np.any(parts):
            return AcousticModel.untrained(lang)
    if not np.any(parts):
        parts = list(workers.map(partial(flat_moments, lang, phones), _batches(chosen, EARLY_S)))
        rounds = FLAT_ROUNDS + rounds

    misfits = None
    for number, step in enumerate(progress.track(rounds, "Training the aligner", len(rounds))):
        step = replace(step, screens=step.screens and can_screen)
        total = np.sum(parts, axis=0)
        tasks = [
            _Task(step, batch, total - part if step.screens else total, misfits, 1 + 1000 * number)
            for part, batch in zip(parts, _batches(chosen, step.seconds), strict=True)
        ]
        gathered = list(workers.map(partial(_gather, lang, phones), tasks))
        parts = [result.moments for result in gathered]
        misfits = _calibrate(gathered) if step.screens else None

    seconds = sum(example.frames for example in chosen) / FRAMES_PER_S
    if misfits is None and seconds > ENOUGH_TO_TELL_S and len(chosen) > ENOUGH_RECORDINGS_TO_TELL:
        return AcousticModel.untrained(lang)
    (model,) = workers.map(partial(estimate, lang, phones), [np.sum(parts, axis=0)])
    durations = estimate_durations(np.sum([result.duration_sums for result in gathered], axis=0))
    return replace(model, durations=durations, misfits=misfits)


def _choose(examples: Sequence[Example]) -> list[Example]:
    """An even spread of TRAINING_S of audio, then more where a phone would be rare in it."""
    chosen, frames = [], 0
    seen: Counter[str] = Counter()
    for index in np.argsort(np.arange(len(examples)) * GOLDEN_RATIO % 1, kind="stable"):
        example = examples[index]
        phones = example.phones
        is_wanted = frames < TRAINING_S * FRAMES_PER_S or any(
            seen[phone] < RECORDINGS_PER_PHONE for phone in phones
        )
        if is_wanted and not why_unusable(example.load_mfcc(), example.words):
            chosen.append(example)
            frames += example.frames
            seen.update(phones)
    return chosen


def _batches(chosen: list[Example], seconds: int) -> list[list[Example]]:
    """About this much audio, short recordings first. Each is always in the same batch."""
    count = min(BATCHES, len(chosen))
    batches: list[list[Example]] = [[] for _ in range(count)]
    frames = 0
    for index in sorted(range(len(chosen)), key=lambda i: chosen[i].frames > LONG_FRAMES):
        if frames < seconds * FRAMES_PER_S or seconds == TRAINING_S or not batches[index % count]:
            batches[index % count].append(chosen[index])
            frames += chosen[index].frames
    return batches


def _gather(lang: str, phones: tuple[str, ...], task: _Task) -> _RoundStatistics:
    model = estimate(lang, phones, task.moments, task.step.tying)
    gathered = _RoundStatistics(no_moments(phones), np.zeros((len(model.means), 3)))
    frames, rows = [], []
    for index, example in enumerate(task.examples):
        observations = observe(example.load_mfcc())
        if task.step.is_sampled and len(observations) > 2 * OPENING_FRAMES:
            observations = observations[:OPENING_FRAMES]
        seed = task.seed + index if task.step.is_sampled else 0
        network = build_network(model, example.words)
        path = find_path(model, network, observations, task.step.scale, seed)
        if task.step.screens:
            gathered.right_misfits.append(path.misfit)
            if index < DECOYS_PER_BATCH:
                decoy = build_network(model, _decoy(example.words, task.examples[index - 1].words))
                gathered.wrong_misfits.append(find_path(model, decoy, observations).misfit)
        if task.misfits is None or not why_mismatched(path, task.misfits):
            add_durations(gathered.duration_sums, *visits(network, path))
            frames.append(observations)
            rows.append(_training_rows(path))
    if frames:
        add_moments(gathered.moments, np.vstack(frames), np.concatenate(rows))
    return gathered


def _decoy(words: tuple[Word, ...], other: tuple[Word, ...]) -> tuple[Word, ...]:
    """A wrong transcript of the same length, made of another's phones in reverse."""
    supply = cycle([phone for word in other for phone in word.phones][::-1])
    return tuple(
        replace(word, pronunciations=((Syllable(tuple(islice(supply, len(word.phones)))),),))
        for word in words
    )


def _calibrate(gathered: list[_RoundStatistics]) -> Misfits | None:
    right = float(np.median([value for result in gathered for value in result.right_misfits]))
    wrong = float(np.median([value for result in gathered for value in result.wrong_misfits]))
    return Misfits(right, wrong) if right < TELLING_RATIO * wrong else None


def _training_rows(path: Path) -> np.ndarray:
    """Without the edges of pauses, from which the pause would learn to eat into speech."""
    reach = np.ones(2 * PAUSE_EDGE_FRAMES + 1)
    near_speech = np.convolve(~path.is_pause, reach)[PAUSE_EDGE_FRAMES:-PAUSE_EDGE_FRAMES] > 0
    return np.where(near_speech & path.is_pause, -1, path.rows)
