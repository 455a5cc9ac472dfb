"""Speaking, and explaining what was chosen."""

import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from corpusdb.errors import CorpusError
from corpusdb.overwriting import check_outputs

from ..options import (
    DEFAULT_DB,
    At,
    Columns,
    Db,
    Format,
    Jobs,
    Method,
    Scheduler,
    Speaker,
    TableFormat,
    VoiceName,
    Where,
)
from ..output import CONSOLE, note, print_records

if TYPE_CHECKING:
    from corpusdb.text.records import Script
    from synth.clients.batch import BatchReport
    from synth.records import Request
    from synth.voice import Voice


class AudioFormat(StrEnum):
    wav = "wav"
    flac = "flac"


Text = Annotated[str | None, typer.Argument(help="Text or SSML; - reads standard input.")]
TextFile = Annotated[Path | None, typer.Option("--file", help="Speak the text in this file.")]
Phones = Annotated[
    str | None, typer.Option(metavar="TEXT", help='Speak these phones: "hh ax l ow1".')
]
LabelFile = Annotated[
    Path | None, typer.Option("--labels", help="Speak a label file, with or without times.")
]
Target = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Imitate this recording of the text, or of timed --labels."),
]
SkipLts = Annotated[
    bool,
    typer.Option("--skip-lts", help="Use no utterance with a word that needed letter-to-sound."),
]
BRIEF_COLUMNS = ("utterance_id", "first_halfphone_id", "last_halfphone_id", "out_end_s", "is_join")
"""Left out of the table for people, which is wide enough without them."""


def synth(
    out: Annotated[
        Path, typer.Option(help="A .wav or .flac file, - for standard output, or a batch's folder.")
    ],
    text: Text = None,
    batch: Annotated[
        Path | None, typer.Option(help="Lines of `id|text` or bare text, a table or subtitles.")
    ] = None,
    columns: Columns = None,
    file: TextFile = None,
    phones: Phones = None,
    labels: LabelFile = None,
    target: Target = None,
    method: Method = None,
    where: Where = None,
    skip_lts: SkipLts = False,
    rate: Annotated[float, typer.Option(min=0.5, max=2, help="Speed, as a factor.")] = 1.0,
    pitch: Annotated[float, typer.Option(min=-6, max=6, help="Shift in semitones.")] = 0.0,
    sample_rate: Annotated[
        int | None, typer.Option(min=8000, max=192000, help="In Hz, if not the recordings' own.")
    ] = None,
    audio_format: Annotated[
        AudioFormat, typer.Option(help="Of a batch, or of standard output.")
    ] = AudioFormat.wav,
    textgrid: Annotated[
        bool, typer.Option("--textgrid", help="Write word and phone times beside each file.")
    ] = False,
    speaker: Speaker = None,
    voice_name: VoiceName = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Speak a text, or a batch of them."""
    _require_one(TEXT=text, batch=batch, file=file, phones=phones, labels=labels)
    if columns is not None and not batch:
        raise typer.BadParameter("--columns is for the table of a --batch")
    if batch and target:
        raise typer.BadParameter("--target is a recording of one text, not of a --batch")
    if str(out) == "-" and (batch or textgrid):
        raise typer.BadParameter("--batch and --textgrid cannot go to standard output")
    from synth.clients.output import Output, write_speech
    from synth.methods.files import method_file

    if batch is not None:
        from synth.clients.batch import speak_batch

        report = speak_batch(
            db,
            batch,
            out,
            columns=columns,
            method=method,
            speaker=speaker,
            voice=voice_name,
            where=_condition(where, skip_lts),
            version=at,
            rate=rate,
            pitch=pitch,
            sample_rate=sample_rate,
            audio_format=audio_format.value,
            textgrid=textgrid,
            jobs=jobs,
            scheduler=scheduler,
        )
        _summarise_batch(report, batch, out)
        return
    output = Output(f".{audio_format}", sample_rate, rate, pitch, textgrid)
    if str(out) != "-":
        piped = Path("/dev/stdin") if text == "-" else None
        check_outputs(output.files(out), [file, labels, target, piped, method_file(method or "")])
    with open_voice(db, method, speaker, voice_name, where, skip_lts, at) as voice:
        plans = voice.plans(read_requests(voice, text, file, phones, labels, target))
        if str(out) == "-":
            # A header holds the length, which is known only at the end.
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"speech{output.suffix}"
                written = write_speech(voice, plans, path, output)
                with path.open("rb") as audio:
                    shutil.copyfileobj(audio, sys.stdout.buffer)
        else:
            written = write_speech(voice, plans, out, output)
    for warning in written.warnings:
        CONSOLE.warn(warning)
    note(f"{out}: {written.seconds:.1f} s{_by_level(written.levels)}")


def explain(
    text: Text = None,
    file: TextFile = None,
    phones: Phones = None,
    labels: LabelFile = None,
    target: Target = None,
    method: Method = None,
    where: Where = None,
    skip_lts: SkipLts = False,
    speaker: Speaker = None,
    voice_name: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """List the units chosen for a text, with their sources, back-off levels and costs."""
    _require_one(TEXT=text, file=file, phones=phones, labels=labels)
    records = []
    with open_voice(db, method, speaker, voice_name, where, skip_lts, at) as voice:
        if not voice.method.candidates:
            raise CorpusError(f"the method {voice.method.name} selects no units")
        requests = read_requests(voice, text, file, phones, labels, target)
        for part in voice.speak_plans(voice.plans(requests)):
            records += part.speech.units.to_pylist()
            for warning in part.speech.warnings:
                CONSOLE.warn(warning)
    if format == TableFormat.table:
        records = [
            {
                name.removeprefix("cost_"): round(value, 2) if isinstance(value, float) else value
                for name, value in record.items()
                if name not in BRIEF_COLUMNS
            }
            for record in records
        ]
    print_records(records, format)


def open_voice(
    db: Path,
    method: str | None,
    speaker: str | None,
    voice: str | None,
    where: str | None,
    skip_lts: bool,
    at: int | None,
) -> "Voice":
    from synth.voice import Voice

    where = _condition(where, skip_lts)
    return Voice(
        db, method=method, speaker=speaker, voice=voice, where=where, version=at, progress=CONSOLE
    )


def _condition(where: str | None, skip_lts: bool) -> str | None:
    from corpusdb.store.voices import WITHOUT_LTS, all_of

    return all_of(WITHOUT_LTS, where or None) if skip_lts else where


def read_requests(
    voice: "Voice",
    text: str | None,
    file: Path | None,
    phones: str | None,
    labels: Path | None,
    target: Path | None = None,
) -> Iterator["Request"]:
    from synth.pipeline.requests import script_request

    if phones is not None and target is not None:
        raise typer.BadParameter("--target needs the words that it says, or timed --labels")
    said = _read_input(voice, text, file, phones, labels)
    if target is not None:
        from synth.clients.imitation import recorded_request

        yield recorded_request(voice, target, said)
    elif isinstance(said, str):
        yield from voice.requests(said)
    else:
        yield script_request(said, voice.lang)


def _read_input(
    voice: "Voice", text: str | None, file: Path | None, phones: str | None, labels: Path | None
) -> "str | Script":
    from corpusdb.formats.textfile import read_standard_input, read_text

    if phones is not None:
        return voice.front_end.phones(phones)
    if labels is not None:
        from corpusdb.formats.labels import read_labels
        from corpusdb.text.matching import script_from_labels

        tiers = read_labels(labels)
        if not tiers.phones:
            raise CorpusError(f"{labels} has no phones")
        words = " ".join(word.label for word in tiers.words)
        sentence = voice.front_end.transcript(words) if words else None
        return script_from_labels(tiers, sentence, voice.lang)
    if file is not None:
        return read_text(file, voice.lang)
    if text == "-":
        return read_standard_input(voice.lang)
    return text or ""


def _require_one(**inputs: object) -> None:
    if sum(value is not None for value in inputs.values()) != 1:
        names = ", ".join(name if name.isupper() else f"--{name}" for name in inputs)
        raise typer.BadParameter(f"give exactly one of {names}")


def _summarise_batch(report: "BatchReport", file: Path, out: Path) -> None:
    from synth.clients.batch_files import MANIFEST

    for failure in report.failures:
        note(f"error: {file}, line {failure.line}: {failure.reason}")
    print(
        f"{out}: {report.spoken} of {report.spoken + len(report.failures)} lines, "
        f"{report.seconds:.1f} s{_by_level(report.levels)}; see {out / MANIFEST}"
    )
    if report.failures:
        raise typer.Exit(1)


def _by_level(levels: Counter[str]) -> str:
    counts = ", ".join(f"{count} {level}" for level, count in levels.most_common())
    return f"; units by back-off level: {counts}" if counts else ""
