"""Speaking one text into one file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from corpusdb.formats.records import Interval
from corpusdb.store.arrow import Arrays
from corpusdb.text.records import PAUSE
from corpusdb.whole_files import whole_file
from synth.audio_files import PcmWriter, Write, audio_file
from synth.records import Plan
from synth.signal_processing.telephone import LINE_RATE, telephone
from synth.voice import Voice


@dataclass(frozen=True)
class Output:
    suffix: str = ".wav"
    sample_rate: int | None = None
    rate: float = 1.0
    pitch: float = 0.0
    textgrid: bool = False
    name_characters: bool = False
    telephone: bool = False

    def made_rate(self, voice: Voice) -> int:
        """Of the samples that reach a file or a listener."""
        return LINE_RATE if self.telephone else voice.sample_rate

    def files(self, audio: Path) -> list[Path]:
        """All that is written for one text."""
        return [audio, _textgrid_path(audio)] if self.textgrid else [audio]


@dataclass
class Written:
    seconds: float = 0.0
    levels: Counter[str] = field(default_factory=Counter)
    """How many units each back-off level supplied."""
    warnings: list[str] = field(default_factory=list)
    words: list[Interval] = field(default_factory=list)
    """Like `phones`, kept only for a TextGrid."""
    phones: list[Interval] = field(default_factory=list)


def write_speech(
    voice: Voice,
    plans: Iterable[Plan],
    path: Path | None,
    output: Output,
    units: list[Arrays] | None = None,
    scratch: Path | None = None,
    listeners: Sequence[PcmWriter] = (),
) -> Written:
    """Each sentence's table of units is added to `units`, if that is given."""
    written, writes = Written(), [listener.write for listener in listeners]
    speak = _speak_by_telephone if output.telephone else speak_to
    if path is None:
        speak(writes, voice, plans, output, written, units)
        return written
    with audio_file(path, output.made_rate(voice), output.sample_rate, scratch) as write:
        speak([write, *writes], voice, plans, output, written, units)
    if output.textgrid:
        write_times(path, written, scratch)
    return written


def speak_to(
    writes: Sequence[Write],
    voice: Voice,
    plans: Iterable[Plan],
    output: Output,
    written: Written,
    units: list[Arrays] | None = None,
) -> None:
    """The speech follows what has been `written`, and is added to it."""
    start_s = written.seconds
    for part in voice.speak_plans(plans, output.rate, output.pitch):
        for sound, silence in part.stretches():
            for write in writes:
                write(sound)
                write(np.broadcast_to(np.float32(0), silence))
        speech = part.speech.delayed(start_s)
        written.seconds += part.length / speech.sample_rate
        written.warnings += [text for text in speech.warnings if text not in written.warnings]
        if speech.unit_columns:
            written.levels.update(speech.unit_columns["level"].tolist())
            if units is not None:
                units.append(speech.unit_columns)
        if output.textgrid:
            written.words += speech.words
            written.phones += [phone for phone in speech.phones if phone.label != PAUSE]


def _speak_by_telephone(
    writes: Sequence[Write],
    voice: Voice,
    plans: Iterable[Plan],
    output: Output,
    written: Written,
    units: list[Arrays] | None = None,
) -> None:
    """All at once, since the level is that of the whole text."""
    parts: list[np.ndarray] = []
    speak_to([parts.append], voice, plans, output, written, units)
    samples, _ = telephone(np.concatenate(parts), voice.sample_rate)
    for write in writes:
        write(samples)


def write_times(audio: Path, written: Written, scratch: Path | None = None) -> None:
    from corpusdb.exporters.textgrid import write_textgrid

    with whole_file(_textgrid_path(audio), scratch) as partial:
        write_textgrid(partial, {"words": written.words, "phones": written.phones}, written.seconds)


def _textgrid_path(audio: Path) -> Path:
    return audio.parent / f"{audio.stem}.TextGrid"
