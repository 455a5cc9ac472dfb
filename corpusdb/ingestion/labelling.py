"""Aligning or matching the labels of analysed audio, and making its rows, on the workers."""

import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.align import Example, align
from corpusdb.errors import CorpusError
from corpusdb.formats.labels import check_labels
from corpusdb.formats.records import Labels, Reject
from corpusdb.ingestion.aligners import Aligners, aligner_features, load_aligner
from corpusdb.ingestion.job import Job, digest, reject
from corpusdb.ingestion.work_folder import by_shard, entry_of, work_file
from corpusdb.progress import Progress
from corpusdb.store.draft import Draft
from corpusdb.store.rewrite import Tables, shift_ids
from corpusdb.store.shards import Entry, read_rows
from corpusdb.text.matching import script_from_labels
from corpusdb.text.records import Script, Sentence
from corpusdb.units.rows import UnitRows
from corpusdb.units.scripts import keep_untouched
from corpusdb.workers import Workers


@dataclass(frozen=True)
class Batch:
    """The rows of one shard's jobs, in a file, so that memory does not grow with the corpus."""

    path: Path
    replaces: bool
    """Its utterances take the places of stored ones."""

    def tables(self) -> Tables:
        """Empty if all were rejected."""
        with zipfile.ZipFile(self.path) as archive:
            names = [name for name in archive.namelist() if name != "reasons"]
            return {name: pa.ipc.open_stream(archive.read(name)).read_all() for name in names}


@dataclass(frozen=True)
class LabelledJobs:
    jobs: list[Job]
    rejects: list[Reject]
    batches: list[Batch]


@dataclass(frozen=True)
class _Task:
    root: Path
    lang: str
    jobs: Sequence[Job]
    models: dict[str, Path]
    examples: dict[int, Example]
    out: Path


def label(
    draft: Draft, jobs: Sequence[Job], aligners: Aligners, workers: Workers, progress: Progress
) -> LabelledJobs:
    run_key = digest(draft.version, draft.lang, [job.fingerprint for job in jobs])
    tasks, labelled = [], LabelledJobs([], [], [])
    for replaces in (False, True):
        for batch in by_shard([job for job in jobs if (job.replaces is not None) == replaces]):
            entries = [entry_of(job) for job in batch]
            examples = {e.id: aligners.examples[e.id] for e in entries if e.id in aligners.examples}
            out = draft.path / "work" / f"rows-{digest(run_key, entries)}.zip"
            tasks.append(_Task(draft.path, draft.lang, batch, aligners.models, examples, out))
            labelled.batches.append(Batch(out, replaces))
    results = progress.track(workers.map(_label_shard, tasks), "Labelling", len(tasks))
    for reasons, task in zip(results, tasks, strict=True):
        for job, reason in zip(task.jobs, reasons, strict=True):
            if reason is None:
                labelled.jobs.append(job)
            else:
                labelled.rejects.append(reject(job.recording, reason))
    return labelled


def supplied_script(
    labels: Labels, sentence: Sentence | None, lang: str, entry: Entry, offset_s: float
) -> Script:
    """`offset_s` is the time at which the labels have the utterance's audio start."""
    if any(phone.start_s is None or phone.end_s is None for phone in labels.phones):
        raise CorpusError("its labels have no times; --realign aligns the transcript instead")
    check_labels(labels, offset_s, offset_s + entry.duration_s)
    script = script_from_labels(labels, sentence, lang, offset_s)
    if not script.words:
        raise CorpusError("its labels hold nothing but pauses")
    return script


def utterance_row(entry: Entry, **fields: Any) -> dict[str, Any]:
    copied = "id name speaker duration_s start_s sample_rate bit_depth samples polarity shard"
    return {
        **{name: getattr(entry, name) for name in copied.split()},
        "end_s": entry.start_s + entry.duration_s,
        "audio_offset": entry.audio_offset,
        **fields,
    }


def _label_shard(task: _Task) -> list[str | None]:
    """Writes the rows to `task.out`. Returns, for each job, why it has none, or None."""
    if not task.out.exists():
        with work_file(task.out) as partial, zipfile.ZipFile(partial, "w") as archive:
            reasons, parts = _make_rows(task)
            archive.writestr("reasons", json.dumps(reasons))
            for name in parts[0] if parts else ():
                table = pa.concat_tables([part[name] for part in parts], promote_options="default")
                sink = pa.BufferOutputStream()
                with pa.ipc.new_stream(sink, table.schema) as stream:
                    stream.write_table(table.combine_chunks())
                archive.writestr(name, sink.getvalue().to_pybytes())
    with zipfile.ZipFile(task.out) as archive:
        return list(json.loads(archive.read("reasons")))


def _make_rows(task: _Task) -> tuple[list[str | None], list[Tables]]:
    frames = read_rows(task.root / "shards" / entry_of(task.jobs[0]).shard, "frames")
    reasons: list[str | None] = []
    parts: list[Tables] = []
    counters: dict[str, int] = {}
    for job in task.jobs:
        entry = entry_of(job)
        samples, _ = entry.clip(task.root).read()
        try:
            script = _script(task, job, samples)
        except CorpusError as error:
            reasons.append(str(error))
            continue
        reasons.append(None)
        rows = UnitRows(entry, script, task.lang, frames[entry.id], samples)
        utterance = utterance_row(
            entry,
            text=job.text,
            label_source="supplied" if job.labels else "aligner",
            fingerprint=job.fingerprint,
            **rows.summary(),
        )
        utterances = pa.Table.from_pylist([utterance])
        parts.append(shift_ids(rows.tables(), counters) | {"utterances": utterances})
    return reasons, parts


_cached_aligner = lru_cache(maxsize=4)(load_aligner)


def _script(task: _Task, job: Job, samples: np.ndarray) -> Script:
    entry = entry_of(job)
    if job.labels:
        script = supplied_script(job.labels, job.sentence, task.lang, entry, job.offset_s)
        return keep_untouched(script, job.previous) if job.previous else script
    if example := task.examples.get(entry.id):
        stacked = np.load(example.features, mmap_mode="r")
        features = stacked[example.first_frame : example.first_frame + example.frames]
    else:
        features = aligner_features(samples, entry.sample_rate)
    words = job.sentence.words if job.sentence else ()
    model = _cached_aligner(task.models[job.speaker])
    return align(model, features.astype(np.float32), words, entry.duration_s)
