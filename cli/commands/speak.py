"""Speaking a text, a stream of lines or a batch."""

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
    Jobs,
    Method,
    Scheduler,
    Speaker,
    VoiceName,
    Where,
)
from ..output import CONSOLE, note
from ..speech_input import (
    LabelFile,
    Phones,
    SkipLts,
    Target,
    Text,
    TextFile,
    open_voice,
    read_requests,
    require_one,
    unit_condition,
)

if TYPE_CHECKING:
    from corpusdb.formats.standard_input import Line
    from synth.audio_files import PcmWriter
    from synth.clients.batch import BatchReport
    from synth.clients.output import Output, Written
    from synth.records import Plan
    from synth.voice import Voice


class AudioFormat(StrEnum):
    wav = "wav"
    flac = "flac"
    mp3 = "mp3"
    opus = "opus"
    ogg = "ogg"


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
    telephone: Annotated[
        bool, typer.Option("--telephone", help="As it sounds over a telephone line, at 8 kHz.")
    ] = False,
    speaker: Speaker = None,
    voice_name: VoiceName = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Speak a text, or a batch of them."""
    require_one(TEXT=text, batch=batch, file=file, phones=phones, labels=labels)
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
    if lines is not None and text != "-":
        raise typer.BadParameter("--lines and --whole are for standard input: give - as the text")
    if lines and target:
        raise typer.BadParameter("a --target is one recording, so it cannot go with --lines")
    if telephone and lines:
        raise typer.BadParameter("--telephone sets the level of a whole text, and not of --lines")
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
            where=unit_condition(where, skip_lts),
            version=at,
            rate=rate,
            pitch=pitch,
            sample_rate=sample_rate,
            name_characters=name_characters,
            audio_format=(audio_format or AudioFormat.wav).value,
            textgrid=textgrid,
            telephone=telephone,
            jobs=jobs,
            scheduler=scheduler,
        )
        _summarise_batch(report, batch, out)
        return
    suffix = f".{audio_format or AudioFormat.wav}"
    output = Output(suffix, sample_rate, rate, pitch, textgrid, name_characters, telephone)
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
        made_rate = output.made_rate(voice)
        format.sample_rate(made_rate, sample_rate)  # Fails before any input is waited for.
        listeners = []
        if play:
            from synth.clients.player import player

            listeners.append(stack.enter_context(player(made_rate, sample_rate)))
        if text == "-" and not target and sys.stdin:
            from corpusdb.formats.standard_input import text_or_lines

            said = text_or_lines(sys.stdin.fileno(), voice.lang, False if telephone else lines)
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
