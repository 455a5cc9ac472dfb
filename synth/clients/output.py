"""Speaking one text into one file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from corpusdb.formats.records import Interval
from corpusdb.store.arrow import Arrays
from corpusdb.text.records import PAUSE
from corpusdb.whole_files import whole_file
from synth.audio_files import audio_file
from synth.records import Plan
from synth.voice import Voice


@dataclass(frozen=True)
class Output:
    suffix: str = ".wav"
    sample_rate: int | None = None
    rate: float = 1.0
    pitch: float = 0.0
    textgrid: bool = False

    def files(self, audio: Path) -> list[Path]:
        """All that is written for one text."""
        return [audio, _textgrid_path(audio)] if self.textgrid else [audio]


@dataclass
class Written:
    seconds: float = 0.0
    levels: Counter[str] = field(default_factory=Counter)
    """How many units each back-off level supplied."""
    warnings: list[str] = field(default_factory=list)


def write_speech(
    voice: Voice,
    plans: Iterable[Plan],
    path: Path,
    output: Output,
    units: list[Arrays] | None = None,
    scratch: Path | None = None,
) -> Written:
    """Each sentence's table of units is added to `units`, if that is given."""
    written = Written()
    tiers: dict[str, list[Interval]] = {"words": [], "phones": []}
    with audio_file(path, voice.sample_rate, output.sample_rate, scratch) as write:
        for part in voice.speak_plans(plans, output.rate, output.pitch):
            for sound, silence in part.stretches():
                write(sound)
                write(np.broadcast_to(np.float32(0), silence))
            speech = part.speech
            written.seconds += part.length / speech.sample_rate
            written.warnings += [text for text in speech.warnings if text not in written.warnings]
            if speech.unit_columns:
                written.levels.update(speech.unit_columns["level"].tolist())
                if units is not None:
                    units.append(speech.unit_columns)
            if output.textgrid:
                tiers["words"] += speech.words
                tiers["phones"] += [phone for phone in speech.phones if phone.label != PAUSE]
    if output.textgrid:
        from corpusdb.exporters.textgrid import write_textgrid

        with whole_file(_textgrid_path(path), scratch) as partial:
            write_textgrid(partial, tiers, written.seconds)
    return written


def _textgrid_path(audio: Path) -> Path:
    return audio.parent / f"{audio.stem}.TextGrid"
