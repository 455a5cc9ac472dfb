"""Finding or training the acoustic model that aligns each speaker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corpusdb.align import AcousticModel, Example, train_aligner
from corpusdb.analysis.mfcc import mfcc
from corpusdb.ingestion.job import Job, digest
from corpusdb.ingestion.work import by_shard, entry_of, writing
from corpusdb.progress import Progress
from corpusdb.store.arrow import Arrays, load_arrays, save_arrays
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Clip
from corpusdb.timing import frame_count
from corpusdb.workers import Workers

MODEL = "aligner"
OWN_MODEL_S = 120.0
"""Speakers with less speech than this share one model."""
AMPLE_S = 20 * 60.0
"""A model trained on this much is not trained again for more."""
TRAINING_S = 90 * 60.0
"""Features are computed ahead for at most about this much speech, evenly spread."""


@dataclass(frozen=True)
class Aligners:
    models: dict[str, Path]
    """By speaker."""
    examples: dict[int, Example]
    """Features that training has computed already, by utterance id."""


def prepare_aligners(
    draft: Draft, jobs: Sequence[Job], realign: bool, workers: Workers, progress: Progress
) -> Aligners:
    speakers: dict[str, list[Job]] = {}
    for job in jobs:
        if not job.is_supplied:
            speakers.setdefault(job.speaker, []).append(job)
    groups: dict[str | None, list[Job]] = {}
    for speaker, own in speakers.items():
        stored, seconds = draft.model(speaker, MODEL), _seconds(own)
        trained_s = 0.0 if stored is None else float(stored["trained_s"])
        if (trained_s < seconds and trained_s < AMPLE_S) or (realign and seconds >= trained_s):
            groups.setdefault(speaker if seconds >= OWN_MODEL_S else None, []).extend(own)
    examples: dict[int, Example] = {}
    for group in groups.values():
        arrays = _train(draft, group, examples, workers, progress)
        first, *others = sorted({job.speaker for job in group})
        draft.put_model(first, MODEL, arrays)
        for speaker in others:
            draft.name_model(speaker, MODEL, draft.manifest.models[first][MODEL])
    models = {speaker: draft.path / draft.manifest.models[speaker][MODEL] for speaker in speakers}
    return Aligners(models, examples)


def load_aligner(path: Path) -> AcousticModel:
    arrays = load_arrays(path)
    del arrays["trained_s"]
    return AcousticModel.from_arrays(arrays)


def aligner_features(samples: np.ndarray, rate: int) -> np.ndarray:
    return mfcc(samples, rate).astype(np.float16)


def _seconds(jobs: Sequence[Job]) -> float:
    return sum(entry_of(job).duration_s for job in jobs)


def _train(
    draft: Draft,
    jobs: Sequence[Job],
    examples: dict[int, Example],
    workers: Workers,
    progress: Progress,
) -> Arrays:
    saved = draft.path / "work" / f"aligner-{digest(draft.lang, [j.fingerprint for j in jobs])}.npz"
    if saved.exists():
        return load_arrays(saved)
    chosen = jobs[:: max(1, round(_seconds(jobs) / TRAINING_S))]
    tasks = []
    for batch in by_shard(chosen):
        entries = [entry_of(job) for job in batch]
        path, first = draft.path / "work" / f"mfcc-{digest(entries)}.npy", 0
        tasks.append((path, [entry.clip(draft.path) for entry in entries]))
        for job, entry, clip in zip(batch, entries, tasks[-1][1], strict=True):
            count = frame_count(entry.samples, entry.sample_rate)
            words = job.sentence.words if job.sentence else ()
            examples[entry.id] = Example(path, first, count, words, clip.read)
            first += count
    for _ in progress.track(workers.map(_write_features, tasks), "Preparing to align", len(tasks)):
        pass
    own = [examples[entry_of(job).id] for job in chosen]
    arrays = train_aligner(own, draft.lang, workers, progress).to_arrays()
    arrays["trained_s"] = np.array(_seconds(jobs))
    with writing(saved) as partial:
        save_arrays(partial, arrays)
    return arrays


def _write_features(task: tuple[Path, list[Clip]]) -> None:
    path, clips = task
    if not path.exists():
        with writing(path) as partial, partial.open("wb") as file:
            np.save(file, np.concatenate([aligner_features(*clip.read()) for clip in clips]))
