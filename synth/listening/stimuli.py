"""Having each system say each sentence, and writing the sounds into a test's folder."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import soundfile

from corpusdb.analysis.sampling import resample
from corpusdb.errors import CorpusError
from corpusdb.progress import Progress, some
from corpusdb.store.listening.records import Sentence
from synth.audio_files import wav_bytes
from synth.listening import systems
from synth.listening.sounds import Sound, disguised, reference_file, stimulus_file
from synth.listening.systems import Entrant
from synth.signal_processing.telephone import telephone as over_telephone

LONGEST_SOUND_S = 120
RATES = (8000, 96_000)
"""That every browser plays."""


class Stimulus(NamedTuple):
    system: str
    file: str
    sound: Sound


def spoken(
    sources: systems.Sources,
    entrants: Sequence[Entrant],
    sentences: Sequence[Sentence],
    by_telephone: bool,
    progress: Progress,
) -> Iterator[Stimulus]:
    for number, entrant in enumerate(entrants):
        name = entrant.system.system
        with sources.open(entrant) as speak:
            for column, sentence in enumerate(progress.track(sentences, name, len(sentences))):
                try:
                    samples, rate = speak(sentence)
                    if len(samples) > LONGEST_SOUND_S * rate:
                        raise CorpusError(f"it lasts over {LONGEST_SOUND_S} s")
                    if by_telephone:
                        samples, rate = over_telephone(samples, rate)
                    sound = disguised(samples, rate), rate
                except CorpusError as error:
                    raise CorpusError(f"{name}, sentence {sentence.sentence}: {error}") from error
                yield Stimulus(name, stimulus_file(number, column), sound)


def write(
    folder: Path,
    stimuli: Iterable[Stimulus],
    references: Sequence[Sound],
    rate: int | None,
    by_telephone: bool,
    progress: Progress,
) -> list[str]:
    """All at one rate, but for the references of a telephone test. Gives the files' names."""
    rates: dict[str, int] = {}
    lowest: dict[str, int] = {}
    for system, file, sound in stimuli:
        rates[file] = _save(folder / file, sound)
        lowest[system] = min(rates[file], lowest.get(system, rates[file]))
    rate = rate or _common_rate(lowest, progress)
    for file, own in rates.items():
        if own != rate:
            _save(folder / file, _at_rate(_load(folder / file), rate))
    for number, sound in enumerate(references):
        _save(folder / reference_file(number), _at_rate(sound, sound[1] if by_telephone else rate))
    return [*rates, *map(reference_file, range(len(references)))]


def _save(path: Path, sound: Sound) -> int:
    path.write_bytes(wav_bytes(*sound))
    return sound[1]


def _load(path: Path) -> Sound:
    with path.open("rb") as file:
        samples, rate = soundfile.read(file, dtype="float32")
    return samples, rate


def _at_rate(sound: Sound, rate: int) -> Sound:
    return disguised(resample(*sound, rate), rate), rate


def _common_rate(rates: dict[str, int], progress: Progress) -> int:
    """The lowest, since listeners would know a system by its higher frequencies alone."""
    lowest = min(RATES[1], max(RATES[0], min(rates.values())))
    if wider := [system for system, rate in rates.items() if rate > lowest]:
        narrowest = min(rates, key=rates.__getitem__)
        progress.warn(
            f"{some(wider)}: lowered to {lowest} Hz, like {narrowest}; --sample-rate sets another"
        )
    return lowest
