"""Speaking lines as they arrive."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.standard_input import NAME, Line
from corpusdb.limits import MAX_LINE_CHARS
from corpusdb.progress import Progress
from corpusdb.text.frontend import NothingToSpeakError
from corpusdb.text.ssml import is_unfinished
from synth.audio_files import PcmWriter, audio_file, audio_stream
from synth.audio_formats import FORMATS, VORBIS, format_of
from synth.clients.output import Output, Written, speak_to, write_times
from synth.clients.player import DeviceError
from synth.records import Request
from synth.voice import Voice

Report = Callable[[InputError], None]


def speak_lines(
    voice: Voice,
    lines: Iterable[Line],
    out: Path | IO[bytes] | None,
    output: Output,
    listeners: Sequence[PcmWriter],
    progress: Progress,
    report: Report,
) -> Written:
    """A line that cannot be spoken is reported, and the next goes on.

    A file grows as a stream does, and a finished one takes its place in the end. Lines may never
    end but by Ctrl-C, so that finishes it too.
    """
    written, rate = Written(), voice.sample_rate
    spoken = _speakable(voice, _texts(lines), output, progress, report)
    # No earlier file is lost until there is something to put in its place.
    if (first := next(spoken, None)) is None:
        raise CorpusError(f"{NAME} has nothing to speak")
    with ExitStack() as stack:
        writes, sink, format = [], out, FORMATS[output.suffix]
        if isinstance(out, Path):
            writes.append(stack.enter_context(audio_file(out, rate, output.sample_rate)))
            out.unlink(missing_ok=True)
            sink, format = stack.enter_context(out.open("wb")), format_of(out)
        elif out and format is VORBIS:
            progress.warn("Vorbis holds a line back until more follow; Opus and WAV do not")
        if sink and not isinstance(sink, Path):
            stream = stack.enter_context(audio_stream(sink, format, rate, output.sample_rate))
            listeners = [stream, *listeners]
        writes += [listener.write for listener in listeners]

        def finish() -> None:
            stack.close()
            if isinstance(out, Path) and output.textgrid:
                write_times(out, written)

        try:
            for number, requests in chain([first], spoken):
                try:
                    speak_to(writes, voice, voice.plans(requests, is_awaited=True), output, written)
                except DeviceError:
                    raise
                except CorpusError as error:
                    report(InputError(NAME, str(error), number))
                for listener in listeners:
                    listener.flush()
                while written.warnings:
                    progress.warn(f"{NAME}, line {number}: {written.warnings.pop(0)}")
        except KeyboardInterrupt:
            finish()
            raise
        finish()
    return written


def _speakable(
    voice: Voice, lines: Iterable[Line], output: Output, progress: Progress, report: Report
) -> Iterator[tuple[int, list[Request]]]:
    for number, text in lines:
        if isinstance(text, InputError):
            report(text)
        elif text.strip() or (text and output.name_characters):
            try:
                yield number, list(voice.requests(text, output.name_characters))
            except NothingToSpeakError as error:  # As a rule of dashes in a log, which is no fault.
                progress.warn(f"{NAME}, line {number}: {error}")
            except CorpusError as error:
                report(InputError(NAME, str(error), number))


def _texts(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines, with those of one SSML element joined."""
    first, held = 0, ""
    for number, line in lines:
        if isinstance(line, InputError):
            yield number, line
            continue
        starts_anew = line.lstrip().startswith("<speak") and "<speak" in held
        if starts_anew or len(held) > MAX_LINE_CHARS:
            yield first, held
            held = ""
        first, held = (first, f"{held}\n{line}") if held else (number, line)
        if not is_unfinished(held):
            yield first, held
            held = ""
    if held:
        yield first, held
