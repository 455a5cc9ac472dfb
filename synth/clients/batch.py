"""`synth.speak_batch`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from corpusdb.arguments import number, one_or_many, optional_integer, optional_text, text
from corpusdb.errors import UsageError
from corpusdb.formats.batch import BatchLine, batch_of, read_batch
from corpusdb.overwriting import check_outputs
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.workers import Workers, available_cores
from synth.audio_formats import FORMATS
from synth.clients.batch_files import batch_files, write_batch
from synth.clients.output import Output
from synth.methods.files import method_file
from synth.voice import Voice

LINES_PER_WORKER = 400
"""Unless `jobs` says otherwise: fewer do not repay the start of another process."""


@dataclass(frozen=True)
class Failure:
    name: str
    line: int
    reason: str


@dataclass(frozen=True)
class BatchReport:
    spoken: int
    """How many texts became files."""
    seconds: float
    levels: Counter[str]
    """How many units each back-off level supplied."""
    failures: tuple[Failure, ...]
    warnings: tuple[str, ...] = ()


def speak_batch(
    db: PathName,
    texts: PathName | Mapping[str, str] | Iterable[str],
    out: PathName,
    *,
    columns: str | None = None,
    method: PathName | None = None,
    speaker: str | None = None,
    voice: str | None = None,
    where: str | None = None,
    version: int | None = None,
    rate: float = 1.0,
    pitch: float = 0.0,
    name_characters: bool = False,
    sample_rate: int | None = None,
    audio_format: str = "wav",
    textgrid: bool = False,
    telephone: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> BatchReport:
    """Write a file for each text, and `manifest.csv`, to the folder `out`.

    `texts` is the path of a batch file, a dictionary of texts by name, or a list of texts.
    """
    if (suffix := f".{text(audio_format, 'audio_format')}") not in FORMATS:
        names = ", ".join(own[1:] for own in FORMATS)
        raise UsageError(f"audio_format must be one of {names}, not {audio_format!r}")
    prosody = number(rate, "rate"), number(pitch, "pitch")
    sample_rate = optional_integer(sample_rate, "sample_rate")
    output = Output(suffix, sample_rate, *prosody, textgrid, name_characters, telephone)
    file = user_path(texts) if isinstance(texts, str | PathLike) else None
    if optional_text(columns, "columns") is not None and not file:
        raise UsageError("columns is for a batch file, and not for texts that are given as such")
    folder, jobs = user_path(out), optional_integer(jobs, "jobs")
    with (
        Recorder() as progress,
        Voice(
            db,
            method=method,
            speaker=speaker,
            voice=voice,
            where=where,
            version=version,
            progress=progress,
        ) as opened,
    ):
        # Or every line would fail.
        FORMATS[suffix].sample_rate(output.made_rate(opened), sample_rate)
        if file:
            lines = read_batch(file, opened.lang, columns=columns, warn=progress.warn)
        else:
            lines = _lines(texts)
        check_outputs(batch_files(lines, folder, output), [file, method_file(opened.method.name)])
        if jobs is None:
            jobs = max(1, min(available_cores(), len(lines) // LINES_PER_WORKER))
        with Workers(jobs, optional_text(scheduler, "scheduler")) as workers:
            tally = write_batch(opened, lines, folder.absolute(), output, workers)
        for line, warning in tally.warnings:
            progress.warn(f"{_place(file, line)}: {warning}")
        failed = sorted(tally.failures, key=lambda failure: failure[0].line)
        failures = tuple(Failure(line.name, line.line, reason) for line, reason in failed)
        return progress.added_to(BatchReport(tally.spoken, tally.seconds, tally.levels, failures))


def _lines(texts: Any) -> list[BatchLine]:
    if (
        hasattr(texts, "to_dict")
        and getattr(texts, "ndim", 0) == 1
        and texts.index.inferred_type == "string"
    ):
        raise UsageError("to keep the names of a Series, give its to_dict(); else its to_list()")
    if isinstance(texts, Mapping):
        named = [(text(name, "each name"), own) for name, own in texts.items()]
    else:
        named = [("", own) for own in one_or_many(texts, "texts")]
    if not named:
        raise UsageError("there are no texts to speak")
    return batch_of((name, text(own, "each text")) for name, own in named)


def _place(file: Path | None, line: BatchLine) -> str:
    return f"{file}, line {line.line}" if file else line.name
