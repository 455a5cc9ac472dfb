"""The `work` folder: finished steps of an ingest, kept until it commits so that it can resume."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from corpusdb.ingestion.job import Job
from corpusdb.store.shards import Entry
from corpusdb.store.versions import flush, unique_name


@contextmanager
def work_file(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` once it is whole."""
    partial = path.with_name(f"{unique_name()}.partial")
    yield partial
    flush(partial)
    partial.replace(path)


def entry_of(job: Job) -> Entry:
    if job.entry is None:
        raise ValueError(f"{job.recording.name} has not been analysed")
    return job.entry


def by_shard(jobs: Sequence[Job]) -> list[list[Job]]:
    return [list(batch) for _, batch in groupby(jobs, key=lambda job: entry_of(job).shard)]
