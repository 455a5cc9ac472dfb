"""Reading and analysing new audio into shards, on the workers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from corpusdb.analysis.pitchmarks import find_pitchmarks
from corpusdb.analysis.world import analyze, estimate_f0_range
from corpusdb.errors import CorpusError
from corpusdb.formats.audio import Audio, audio_duration_s, read_audio
from corpusdb.formats.records import Recording, Reject
from corpusdb.ingestion.job import Job, reject
from corpusdb.progress import Progress
from corpusdb.store.draft import Draft
from corpusdb.store.shards import (
    Entry,
    UtteranceSignals,
    encode_audio,
    id_range,
    shard_folders,
    shard_name,
    write_shard,
)
from corpusdb.workers import Workers

F0Range = tuple[float, float]

SHARD_S = (20.0, 300.0)
"""The least and most speech in a shard. Between them, a run is cut into SHARDS_PER_RUN."""
SHARDS_PER_RUN = 24
LITTLE_S = 60.0
"""Less speech than this is ingested before a worker would be ready."""
F0_RANGE_CLIPS = 24
MCEP_STEP = 2.0**-8
"""Far below what is audible, and it lets Parquet keep a coefficient in about 10 bits."""


@dataclass(frozen=True)
class _ShardTask:
    root: Path
    first_id: int
    jobs: Sequence[Job]
    f0_ranges: dict[str, F0Range]


def is_little(jobs: Sequence[Job]) -> bool:
    totals = accumulate(_duration_s(job.recording) for job in jobs)
    return all(total_s < LITTLE_S for total_s in totals)


def f0_ranges(draft: Draft, jobs: Sequence[Job], workers: Workers) -> dict[str, F0Range]:
    """Each speaker's, kept from their first ingest so that all their frames compare."""
    known = {name: (floor, ceiling) for name, floor, ceiling in draft.rows("FROM speakers")}
    recordings: dict[str, list[Recording]] = {}
    for job in jobs:
        if job.speaker not in known:
            recordings.setdefault(job.speaker, []).append(job.recording)
    samples = [own[:: max(1, len(own) // F0_RANGE_CLIPS)] for own in recordings.values()]
    return known | dict(zip(recordings, workers.map(_estimate_range, samples), strict=True))


def analyse(
    draft: Draft,
    jobs: Sequence[Job],
    ranges: dict[str, F0Range],
    workers: Workers,
    progress: Progress,
) -> tuple[list[Job], list[Reject]]:
    """The jobs whose audio is now in a shard, in order of id, and the rest as rejects."""
    ready, rejects = [job for job in jobs if job.entry is not None], []
    used = [id_range(folder.name).stop for folder in shard_folders(draft.path)]
    next_id = max([draft.manifest.next_ids["utterances"], *used])
    tasks = []
    for batch in _batches([job for job in jobs if job.entry is None]):
        own_ranges = {job.speaker: ranges[job.speaker] for job in batch}
        slim = [replace(job, sentence=None, labels=None) for job in batch]
        tasks.append((batch, _ShardTask(draft.path, next_id, slim, own_ranges)))
        next_id += len(batch)
    draft.update(next_ids=draft.manifest.next_ids | {"utterances": next_id})
    results = workers.map(_analyse_shard, [task for _, task in tasks])
    tracked = progress.track(results, "Analysing", len(tasks))
    for outcomes, (batch, _) in zip(tracked, tasks, strict=True):
        for job, outcome in zip(batch, outcomes, strict=True):
            if isinstance(outcome, Entry):
                ready.append(replace(job, entry=outcome))
            else:
                rejects.append(reject(job.recording, outcome))
    return sorted(ready, key=lambda job: job.entry.id if job.entry else 0), rejects


def _batches(jobs: Sequence[Job]) -> Iterator[list[Job]]:
    durations = [_duration_s(job.recording) for job in jobs]
    shard_s = np.clip(sum(durations) / SHARDS_PER_RUN, *SHARD_S)
    batch, total_s = [], 0.0
    for job, duration_s in zip(jobs, durations, strict=True):
        batch.append(job)
        total_s += duration_s
        if total_s >= shard_s or job is jobs[-1]:
            yield batch
            batch, total_s = [], 0.0


def _duration_s(recording: Recording) -> float:
    """0 for a bad file, whose reason the worker will give."""
    with suppress(CorpusError):
        return (recording.end_s or audio_duration_s(recording.audio)) - recording.start_s
    return 0.0


def _read(recording: Recording) -> Audio:
    return read_audio(recording.audio, recording.start_s, recording.end_s, recording.channel)


def _estimate_range(recordings: Sequence[Recording]) -> F0Range:
    def clips() -> Iterator[tuple[np.ndarray, int]]:
        for recording in recordings:
            with suppress(CorpusError):
                audio = _read(recording)
                yield audio.samples, audio.rate

    return estimate_f0_range(clips())


def _analyse_shard(task: _ShardTask) -> list[Entry | str]:
    """An entry for each job, or the reason that there is none."""
    ids = range(task.first_id, task.first_id + len(task.jobs))
    outcomes: dict[int, Entry | str] = {}
    contents = []
    for id, job in zip(ids, task.jobs, strict=True):
        try:
            contents.append(_analyse(id, job, task.f0_ranges[job.speaker]))
        except CorpusError as error:
            outcomes[id] = str(error)
    if contents:
        entries = write_shard(task.root, shard_name(ids[0], ids[-1]), contents)
        outcomes.update((entry.id, entry) for entry in entries)
    return [outcomes[id] for id in ids]


def _analyse(id: int, job: Job, f0_range: F0Range) -> UtteranceSignals:
    audio = _read(job.recording)
    frames = analyze(audio.samples, audio.rate, f0_range)
    marks = find_pitchmarks(audio.samples, audio.rate, frames.f0)
    entry = Entry(
        *(id, job.recording.name, job.speaker, job.audio_hash, job.recording.start_s),
        *(audio.rate, audio.bit_depth, len(audio.samples), int(marks.polarity)),
    )
    return UtteranceSignals(
        entry,
        encode_audio(audio.samples, audio.bit_depth),
        {
            "f0": frames.f0.round(1),
            "energy": frames.energy.round(1),
            "mcep": np.rint(frames.mcep / MCEP_STEP) * MCEP_STEP,
        },
        {"voiced": marks.voiced, "sample": marks.samples},
    )
