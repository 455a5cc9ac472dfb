"""Trains the aligner on the speaker's own recordings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from corpusdb.align.estimation import Tying, add_moments, estimate, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import PAUSE_COMPONENTS, AcousticModel, observe
from corpusdb.align.network import build_network
from corpusdb.align.search import ACOUSTIC_SCALE, Path, find_path
from corpusdb.align.seeds import SPHINX_CLIP_S, flat_moments, sphinx_moments
from corpusdb.align.verdict import why_mismatched, why_unusable
from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.text.phonetics import phone_set
from corpusdb.timing import FRAMES_PER_S
from corpusdb.workers import Workers

BATCHES = 12
"""Fixed, so that the sums do not depend on the number of workers."""
TRAINING_S = 1500
EARLY_S = 300
SPHINX_S = 120
RECORDINGS_PER_PHONE = 5
PAUSE_EDGE_FRAMES = 4


@dataclass(frozen=True, slots=True)
class Round:
    tying: Tying = Tying.NONE
    """Of the model that the round aligns with."""
    scale: float = ACOUSTIC_SCALE
    is_sampled: bool = False
    seconds: int = EARLY_S
    screens: bool = False
    """Align each batch by the others' model, and keep mismatched recordings out from then on."""


FLAT_ROUNDS = (
    *(Round(Tying.CLASSES, scale, True) for scale in (0.03, 0.03, 0.05)),
    *(Round(Tying.PHONES, scale, True) for scale in (0.02, 0.02, 0.03, 0.04, 0.06, 0.1)),
)
FINAL_ROUNDS = (
    Round(),
    Round(),
    Round(seconds=TRAINING_S, screens=True),
    Round(seconds=TRAINING_S, screens=True),
)


@dataclass(frozen=True, slots=True)
class _Trainer:
    """What every task needs. Its methods run in workers, where BLAS rounds reproducibly."""

    lang: str
    phones: tuple[str, ...]

    def gather(self, task: tuple[Round, int, np.ndarray, list[Example], float]):
        step, seed, moments, batch, usual = task
        model = estimate(self.lang, self.phones, moments, step.tying)
        frames, rows, misfits = [], [], []
        for index, example in enumerate(batch):
            observations = observe(example.load_mfcc())
            network = build_network(model, example.words)
            path = find_path(
                model, network, observations, step.scale, step.is_sampled * (seed + index)
            )
            misfits.append(path.misfit)
            if not (step.screens and why_mismatched(path, usual)):
                frames.append(observations)
                rows.append(_training_rows(path))
        gathered = no_moments(self.phones)
        if frames:
            add_moments(gathered, np.vstack(frames), np.concatenate(rows))
        return gathered, misfits


def train_aligner(
    examples: Sequence[Example], lang: str, workers: Workers, progress: Progress = SILENT
) -> AcousticModel:
    chosen = [e for e in _choose(examples, TRAINING_S) if not why_unusable(e.load_mfcc(), e.words)]
    phones = tuple(sorted(set().union(*(example.phones for example in chosen))))
    trainer = _Trainer(lang, phones)
    batches = [chosen[i::BATCHES] for i in range(min(BATCHES, len(chosen)))]

    def within(seconds):
        some = {id(e) for e in _choose(chosen, seconds)}
        return [[e for e in batch if id(e) in some] for batch in batches]

    rounds = FINAL_ROUNDS
    parts = []
    if phone_set(lang).lang == "en" and SPHINX_S:
        parts = list(workers.map(partial(sphinx_moments, phones), within(SPHINX_S)))
    if not np.any(parts):
        parts = list(workers.map(partial(flat_moments, lang, phones), within(EARLY_S)))
        rounds = FLAT_ROUNDS + rounds
    usual = np.inf
    for number, step in enumerate(progress.track(rounds, "Training the aligner", len(rounds))):
        total = sum(parts)
        screens = step.screens and len(batches) > 2
        tasks = [
            (step, 1 + 1000 * number, total - part if screens else total, batch, usual)
            for part, batch in zip(parts, within(step.seconds), strict=True)
        ]
        parts, misfits = zip(*workers.map(trainer.gather, tasks), strict=True)
        if screens:
            usual = float(np.median(np.concatenate(misfits)))
    return replace(estimate(lang, phones, sum(parts)), usual_misfit=usual)


def _choose(examples: Sequence[Example], seconds: int) -> list[Example]:
    """An even spread of about this much audio, and more where a phone would be rare in it."""
    chosen, frames = [], 0
    seen: Counter[str] = Counter()
    for index in np.argsort(np.arange(len(examples)) * 0.6180339887 % 1, kind="stable"):
        example = examples[index]
        phones = example.phones
        if frames < seconds * FRAMES_PER_S or any(seen[p] < RECORDINGS_PER_PHONE for p in phones):
            chosen.append(example)
            frames += example.frames
            seen.update(phones)
    return chosen


def _training_rows(path: Path) -> np.ndarray:
    """Without the edges of pauses, from which the pause would learn to eat into speech."""
    reach = np.ones(2 * PAUSE_EDGE_FRAMES + 1)
    near_speech = np.convolve(~path.is_pause, reach)[PAUSE_EDGE_FRAMES:-PAUSE_EDGE_FRAMES] > 0
    return np.where(near_speech & path.is_pause, -1, path.rows)
