"""Speaking many lines: a file for each, and one manifest of the units used."""

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from pickle import PicklingError

import numpy as np
import pyarrow as pa
import pyarrow.csv

from corpusdb.errors import CorpusError
from corpusdb.formats.batch import BatchLine
from corpusdb.formats.spreadsheet import as_text
from corpusdb.store.arrow import Arrays, to_table
from corpusdb.whole_files import scratch_folder, whole_file
from corpusdb.workers import Workers
from synth.clients.output import Output, write_speech
from synth.methods.method import Method
from synth.pipeline.prosody import check_prosody
from synth.records import Plan
from synth.stages.kinds import Stage
from synth.stages.registry import STAGES, register_stage
from synth.voice import Voice

MANIFEST = "manifest.csv"
LINES_PER_TASK = 100
LINES_PER_STEP = 500
"""With no workers to keep evenly busy, larger lookups are cheaper."""
CHARACTERS_PER_CHUNK = 30_000
"""Bounds the memory that the candidates of a task or a step take."""
SHORT_LINE = 1000
"""The candidates of all lines up to this many characters are asked for at once."""


@dataclass
class Tally:
    spoken: int = 0
    seconds: float = 0.0
    levels: Counter[str] = field(default_factory=Counter)
    """How many units each back-off level supplied."""
    failures: list[tuple[BatchLine, str]] = field(default_factory=list)
    warnings: list[tuple[BatchLine, str]] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.spoken += other.spoken
        self.seconds += other.seconds
        self.failures += other.failures
        self.warnings += other.warnings
        self.levels += other.levels


@dataclass(frozen=True)
class _VoiceAddress:
    db: Path
    version: int
    speaker: str
    voice: str | None
    where: str | None
    method: Method = field(compare=False)
    registered: tuple[tuple[str, type[Stage]], ...]
    """Those of its stages that a call has added, of which a worker knows nothing."""
    stamp: str
    """Tells apart corpora and method files that have had one path, on long-lived workers."""


@dataclass(frozen=True)
class _Destination:
    folder: Path
    scratch: Path
    output: Output


def batch_files(lines: Sequence[BatchLine], folder: Path, output: Output) -> Iterator[Path]:
    """All that `write_batch` may write."""
    yield folder / MANIFEST
    for line in lines:
        if not line.error:
            yield from output.files(_audio_path(line, folder, output))


def write_batch(
    voice: Voice, lines: Sequence[BatchLine], folder: Path, output: Output, workers: Workers
) -> Tally:
    check_prosody(output.rate, output.pitch)
    # Models that are missing are trained once, here, before any worker wants them.
    _ = voice.stages, voice.pauses
    tally = Tally()
    try:
        with scratch_folder(folder) as scratch:
            # An earlier one would not describe the files, if this batch were cut short.
            (folder / MANIFEST).unlink(missing_ok=True)
            parts = _speak_in_chunks(voice, lines, _Destination(folder, scratch, output), workers)
            with whole_file(folder / MANIFEST, scratch) as partial, partial.open("wb") as manifest:
                for part, table in parts:
                    tally.add(part)
                    manifest.write(table.partition(b"\n")[2] if manifest.tell() else table)
                if not manifest.tell():
                    manifest.write(b"id,position\n")
    except PicklingError as error:
        raise CorpusError(
            "the work cannot be sent to other processes. A stage of your own may use something "
            "that is open, such as a global Corpus: use its `resources.corpus`, or one job"
        ) from error
    except OSError as error:
        raise CorpusError(f"cannot write to {folder}: {error.strerror}") from error
    return tally


def _speak_in_chunks(
    voice: Voice, lines: Sequence[BatchLine], destination: _Destination, workers: Workers
) -> Iterator[tuple[Tally, bytes]]:
    is_alone = workers.is_local and workers.jobs == 1
    chunks = _chunks(lines, LINES_PER_STEP if is_alone else LINES_PER_TASK)
    if is_alone or (workers.is_local and len(chunks) <= 1):
        results: Iterator[tuple[Tally, bytes]] = (_speak(voice, c, destination) for c in chunks)
    else:
        corpus, method = voice.corpus, voice.method
        registered = tuple(
            (name, STAGES[key][name])
            for key, name in method.stage_names()
            if name in STAGES[key].added
        )
        stamp = f"{corpus.manifest.notes} {method}"
        address = _VoiceAddress(
            corpus.path,
            corpus.version,
            voice.speaker,
            voice.name,
            voice.where,
            method,
            registered,
            stamp,
        )
        results = workers.map(_speak_on_worker, [(address, chunk, destination) for chunk in chunks])
    return voice.progress.track(results, "Speaking", len(chunks))


def _audio_path(line: BatchLine, folder: Path, output: Output) -> Path:
    return folder / f"{line.name}{output.suffix}"


def _chunks(lines: Sequence[BatchLine], most_lines: int) -> list[list[BatchLine]]:
    chunks: list[list[BatchLine]] = []
    characters = 0
    for line in lines:
        if not chunks or len(chunks[-1]) == most_lines or characters >= CHARACTERS_PER_CHUNK:
            chunks.append([])
            characters = 0
        chunks[-1].append(line)
        characters += len(line.text)
    return chunks


@lru_cache(maxsize=4)
def _open(address: _VoiceAddress, thread: int) -> Voice:
    """A Dask worker may run tasks on several threads, and each needs a voice of its own."""
    for name, stage in address.registered:
        register_stage(name, stage)
    voice = Voice(
        address.db,
        method=address.method,
        speaker=address.speaker,
        voice=address.voice,
        where=address.where,
        version=address.version,
    )
    voice.corpus.connection.execute("SET threads = 1")
    return voice


def _speak_on_worker(
    task: tuple[_VoiceAddress, Sequence[BatchLine], _Destination],
) -> tuple[Tally, bytes]:
    address, lines, destination = task
    return _speak(_open(address, threading.get_ident()), lines, destination)


def _speak(
    voice: Voice, lines: Sequence[BatchLine], destination: _Destination
) -> tuple[Tally, bytes]:
    """The tally of these lines, and their rows of the manifest."""
    tally = Tally(failures=[(line, line.error) for line in lines if line.error])
    good = [line for line in lines if not line.error]
    by_name = destination.output.name_characters
    short = [line for line in good if len(line.text) <= SHORT_LINE]
    planned = _plan_together(voice, short, by_name)
    tables: list[Arrays] = []
    for line in good:
        units: list[Arrays] = []
        try:
            own = planned.get(line) or voice.plans(voice.requests(line.text, by_name))
            path = _audio_path(line, destination.folder, destination.output)
            written = write_speech(voice, own, path, destination.output, units, destination.scratch)
        except CorpusError as error:
            tally.failures.append((line, str(error)))
            continue
        warnings = [(line, warning) for warning in written.warnings]
        tally.add(Tally(1, written.seconds, written.levels, [], warnings))
        count = 0
        for sentence in units:
            positions = count + np.arange(len(sentence["unit"]))
            names = np.full(len(positions), line.name, object)
            tables.append({"id": names, "position": positions, **sentence})
            count += len(positions)
    return tally, _manifest_rows(tables)


def _plan_together(
    voice: Voice, lines: Sequence[BatchLine], by_name: bool
) -> dict[BatchLine, list[Plan]]:
    requests = {}
    for line in lines:
        with suppress(CorpusError):  # It comes up again, and is reported, when the line is spoken.
            requests[line] = list(voice.requests(line.text, by_name))
    plans = iter(voice.plan_together([request for own in requests.values() for request in own]))
    return {line: [next(plans) for _ in own] for line, own in requests.items()}


def _manifest_rows(tables: Sequence[Arrays]) -> bytes:
    if not tables:
        return b""
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    for name, values in columns.items():
        if values.dtype == object:
            safe = {text: as_text(text) for text in set(values)}
            columns[name] = np.array([safe[text] for text in values], object)
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(to_table(columns), sink)
    return bytes(sink.getvalue())
