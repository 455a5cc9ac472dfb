"""Finding or training the acoustic model that aligns each speaker."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corpusdb.align import AcousticModel, Example, train_aligner
from corpusdb.analysis.mfcc import mfcc
from corpusdb.ingestion.job import Job, digest
from corpusdb.ingestion.stored_utterances import StoredUtterances, Utterance
from corpusdb.ingestion.work_folder import entry_of, work_file
from corpusdb.progress import Progress
from corpusdb.store.arrow import Arrays, load_arrays, save_arrays
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Clip, Entry
from corpusdb.text.records import Word
from corpusdb.timing import frame_count
from corpusdb.workers import Workers

MODEL = "aligner"
OWN_MODEL_S = 120.0
"""Speakers with less speech than this share one model."""
AMPLE_S = 20 * 60.0
"""A model trained on this much is not trained again for more."""
GROWTH = 2
"""One trained on less is, each time that the speaker's speech has grown by this factor."""
TRAINING_S = 90 * 60.0
"""Features are computed ahead for at most about this much speech, evenly spread."""


@dataclass(frozen=True)
class Aligners:
    models: dict[str, Path]
    """By speaker."""
    examples: dict[int, Example]
    """Features that training has computed already, by utterance id."""


class _TrainingUtterance(NamedTuple):
    """An utterance to train on."""

    entry: Entry
    words: tuple[Word, ...]
    fingerprint: str


def prepare_aligners(
    draft: Draft,
    stored: StoredUtterances,
    jobs: Sequence[Job],
    realign: bool,
    workers: Workers,
    progress: Progress,
) -> Aligners:
    """A model is trained again, on old speech and new, as the speaker's speech outgrows it."""
    speakers: dict[str, list[_TrainingUtterance]] = {}
    for job in jobs:
        if job.sentence and not job.labels:
            spoken = _TrainingUtterance(entry_of(job), job.sentence.words, job.fingerprint)
            speakers.setdefault(job.speaker, []).append(spoken)
    aligned, wanted = _aligned(stored, {job.replaces for job in jobs}), {}
    for speaker, new in speakers.items():
        model, old = draft.model(speaker, MODEL), aligned.get(speaker, [])
        # One that no transcript fitted has learnt nothing, and would reject all that follows.
        trained_s = float(model["trained_s"]) if model and len(model["phones"]) else 0.0
        new_s = _seconds(new)
        is_outgrown = trained_s < max(new_s, (new_s + _seconds(old)) / GROWTH)
        if (is_outgrown and trained_s < AMPLE_S) or (realign and new_s >= trained_s):
            wanted[speaker] = sorted([*_with_words(draft, old), *new], key=lambda s: s.entry.id)
    examples = _train_for(draft, wanted, workers, progress)
    models = {speaker: draft.path / draft.manifest.models[speaker][MODEL] for speaker in speakers}
    return Aligners(models, examples)


def train_missing_aligners(
    draft: Draft, stored: StoredUtterances, workers: Workers, progress: Progress
) -> None:
    """For the speakers whose stored speech shows that they had one."""
    wanted = {
        speaker: _with_words(draft, own)
        for speaker, own in _aligned(stored).items()
        if MODEL not in draft.manifest.models.get(speaker, {})
    }
    _train_for(draft, wanted, workers, progress)


def load_aligner(path: Path) -> AcousticModel:
    arrays = load_arrays(path)
    del arrays["trained_s"]
    return AcousticModel.from_arrays(arrays)


def aligner_features(samples: np.ndarray, rate: int) -> np.ndarray:
    return mfcc(samples, rate).astype(np.float16)


def _seconds(speech: Sequence[_TrainingUtterance] | Sequence[Utterance]) -> float:
    return sum(own.entry.duration_s for own in speech)


def _aligned(
    stored: StoredUtterances, leaving: Collection[int | None] = ()
) -> dict[str, list[Utterance]]:
    speakers: dict[str, list[Utterance]] = {}
    for id, utterance in stored.utterances.items():
        if not utterance.is_supplied and id not in leaving:
            speakers.setdefault(utterance.entry.speaker, []).append(utterance)
    return speakers


def _with_words(draft: Draft, utterances: Sequence[Utterance]) -> list[_TrainingUtterance]:
    read = draft.front_end().transcript
    return [_TrainingUtterance(u.entry, read(u.text).words, u.fingerprint) for u in utterances]


def _train_for(
    draft: Draft,
    speakers: dict[str, list[_TrainingUtterance]],
    workers: Workers,
    progress: Progress,
) -> dict[int, Example]:
    groups: dict[str | None, list[str]] = {}
    for speaker, own in speakers.items():
        groups.setdefault(speaker if _seconds(own) >= OWN_MODEL_S else None, []).append(speaker)
    examples: dict[int, Example] = {}
    for group in groups.values():
        speech = [spoken for speaker in group for spoken in speakers[speaker]]
        first, *others = sorted(group)
        draft.put_model(first, MODEL, _train(draft, speech, examples, workers, progress))
        for speaker in others:
            draft.name_model(speaker, MODEL, draft.manifest.models[first][MODEL])
    return examples


def _train(
    draft: Draft,
    speech: Sequence[_TrainingUtterance],
    examples: dict[int, Example],
    workers: Workers,
    progress: Progress,
) -> Arrays:
    key = digest(draft.lang, [spoken.fingerprint for spoken in speech])
    if (saved := draft.path / "work" / f"aligner-{key}.npz").exists():
        return load_arrays(saved)
    chosen = speech[:: max(1, round(_seconds(speech) / TRAINING_S))]
    tasks = []
    for _, run in groupby(chosen, lambda spoken: spoken.entry.shard):
        batch = list(run)
        entries = [spoken.entry for spoken in batch]
        path, first = draft.path / "work" / f"mfcc-{digest(entries)}.npy", 0
        tasks.append((path, [entry.clip(draft.path) for entry in entries]))
        for (entry, words, _), clip in zip(batch, tasks[-1][1], strict=True):
            count = frame_count(entry.samples, entry.sample_rate)
            examples[entry.id] = Example(path, first, count, words, clip.read)
            first += count
    for _ in progress.track(workers.map(_write_features, tasks), "Preparing to align", len(tasks)):
        pass
    own = [examples[spoken.entry.id] for spoken in chosen]
    arrays = train_aligner(own, draft.lang, workers, progress).to_arrays()
    arrays["trained_s"] = np.array(_seconds(speech))
    with work_file(saved) as partial:
        save_arrays(partial, arrays)
    return arrays


def _write_features(task: tuple[Path, list[Clip]]) -> None:
    path, clips = task
    if not path.exists():
        with work_file(path) as partial, partial.open("wb") as file:
            np.save(file, np.concatenate([aligner_features(*clip.read()) for clip in clips]))
