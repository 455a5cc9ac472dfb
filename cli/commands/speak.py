"""Speaking, and explaining what was chosen."""

import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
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
    from corpusdb.formats.standard_input import Line
    from corpusdb.text.records import Script
    from synth.audio_files import PcmWriter
    from synth.clients.batch import BatchReport
    from synth.clients.output import Output, Written
    from synth.records import Plan, Request
    from synth.voice import Voice


class AudioFormat(StrEnum):
    wav = "wav"
    flac = "flac"
    mp3 = "mp3"
    opus = "opus"
    ogg = "ogg"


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
    text: Text = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="A .wav, .flac, .mp3, .opus or .ogg file, - for standard output, "
            "or a batch's folder."
        ),
    ] = None,
    play: Annotated[bool, typer.Option("--play", help="Play it, with or without --out.")] = False,
    lines: Annotated[
        bool | None,
        typer.Option(
            "--lines/--whole",
            help="Speak standard input line by line, or as one text. "
            "By default it is one text if it is all there at once.",
        ),
    ] = None,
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
    rate: Annotated[float, typer.Option(min=0.5, max=4, help="Speed, as a factor.")] = 1.0,
    pitch: Annotated[float, typer.Option(min=-6, max=6, help="Shift in semitones.")] = 0.0,
    name_characters: Annotated[
        bool,
        typer.Option("--name-characters", help="Say a single letter or lone punctuation by name."),
    ] = False,
    sample_rate: Annotated[
        int | None, typer.Option(min=8000, max=192000, help="In Hz, if not the recordings' own.")
    ] = None,
    audio_format: Annotated[
        AudioFormat | None, typer.Option(help="Of a batch, or of standard output; by default wav.")
    ] = None,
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
    if batch and play:
        raise typer.BadParameter("a --batch cannot be played; give --out a folder for its files")
    if str(out) == "-" and (batch or textgrid):
        raise typer.BadParameter("--batch and --textgrid cannot go to standard output")
    if out is None and (batch or textgrid or not play):
        raise typer.BadParameter("give --out" if batch or textgrid else "give --out or --play")
    if lines is not None and (text != "-" or (lines and target)):
        raise typer.BadParameter(
            "--lines and --whole are for the text -, and no --target has lines"
        )
    from synth.audio_formats import FORMATS, format_of
    from synth.clients.output import Output
    from synth.methods.files import method_file

    if batch is not None and out is not None:
        from synth.clients.batch import speak_batch

        if (ending := out.suffix.lower()) in FORMATS:
            advice = f"; for {ending} files in it, give --audio-format {ending[1:]}"
            is_other = ending != f".{audio_format or AudioFormat.wav}" and ending[1:] in set(
                AudioFormat
            )
            CONSOLE.warn(f"{out} will be a folder, with a file for each line{advice * is_other}")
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
            name_characters=name_characters,
            audio_format=(audio_format or AudioFormat.wav).value,
            textgrid=textgrid,
            jobs=jobs,
            scheduler=scheduler,
        )
        _summarise_batch(report, batch, out)
        return
    suffix = f".{audio_format or AudioFormat.wav}"
    output = Output(suffix, sample_rate, rate, pitch, textgrid, name_characters)
    format, failures = FORMATS[suffix], 0
    if out is not None and str(out) != "-":
        if (format := format_of(out)) is not FORMATS[suffix] and audio_format:
            CONSOLE.warn(f"--audio-format has no effect: the name {out} sets the format")
        piped = Path("/dev/stdin") if text == "-" else None
        check_outputs(output.files(out), [file, labels, target, piped, method_file(method or "")])
    with ExitStack() as stack:
        voice = stack.enter_context(
            open_voice(db, method, speaker, voice_name, where, skip_lts, at)
        )
        format.sample_rate(voice.sample_rate, sample_rate)  # Fails before any input is waited for.
        listeners = []
        if play:
            from synth.clients.player import player

            listeners.append(stack.enter_context(player(voice.sample_rate, sample_rate)))
        if text == "-" and not target and sys.stdin:
            from corpusdb.formats.standard_input import text_or_lines

            said = text_or_lines(sys.stdin.fileno(), voice.lang, lines)
        else:
            said = None
        if said is None or isinstance(said, str):
            requests = (
                read_requests(voice, text, file, phones, labels, target, name_characters)
                if said is None
                else voice.requests(said, name_characters)
            )
            written = _speak_text(voice, voice.plans(requests, play), out, output, listeners)
        else:
            if lines is None and not sys.stdin.isatty():
                note("speaking each line as it arrives; --whole would wait for the end")
            written, failures = _speak_lines(voice, said, out, output, listeners)
        for warning in written.warnings:
            CONSOLE.warn(warning)
    note(f"{out or 'played'}: {written.seconds:.1f} s{_by_level(written.levels)}")
    if failures:
        raise typer.Exit(1)


def _speak_text(
    voice: "Voice",
    plans: Iterator["Plan"],
    out: Path | None,
    output: "Output",
    listeners: list["PcmWriter"],
) -> "Written":
    from synth.clients.output import write_speech

    if str(out) != "-":
        return write_speech(voice, plans, out, output, listeners=listeners)
    # A header holds the length, which is known only at the end.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"speech{output.suffix}"
        written = write_speech(voice, plans, path, output, listeners=listeners)
        with path.open("rb") as audio:
            shutil.copyfileobj(audio, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    return written


def _speak_lines(
    voice: "Voice",
    lines: Iterator["Line"],
    out: Path | None,
    output: "Output",
    listeners: list["PcmWriter"],
) -> tuple["Written", int]:
    """And how many could not be spoken."""
    from synth.clients.live import speak_lines

    failures = 0

    def report(error: CorpusError) -> None:
        nonlocal failures
        failures += 1
        note(f"error: {error}")

    sink = sys.stdout.buffer if str(out) == "-" else out
    written = speak_lines(voice, lines, sink, output, listeners, CONSOLE, report)
    return written, failures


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
    name_characters: bool = False,
) -> Iterator["Request"]:
    from synth.pipeline.requests import script_request

    if phones is not None and target is not None:
        raise typer.BadParameter("--target needs the words that it says, or timed --labels")
    said = _read_input(voice, text, file, phones, labels)
    if target is not None:
        from synth.clients.imitation import recorded_request

        yield recorded_request(voice, target, said)
    elif isinstance(said, str):
        yield from voice.requests(said, name_characters)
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
