"""`synth.create_listening_test`: a test's sounds are made once, and stored with it."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import cast, get_args

import soundfile

from corpusdb.analysis.sampling import resample
from corpusdb.arguments import one_or_many, optional_integer, optional_text
from corpusdb.errors import CorpusError, InputError, UsageError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder, some
from corpusdb.store import versions
from corpusdb.store.change_report import counted
from corpusdb.store.corpus import Corpus
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Design, Kind, ListeningTest, Sentence, System, now
from corpusdb.store.subset import choose_speech
from synth.audio_files import wav_bytes
from synth.evaluation.outside import SpeechFolder
from synth.listening import material, square, systems
from synth.listening.material import Material
from synth.listening.names import checked_name
from synth.listening.report import fewest_listeners
from synth.listening.sounds import Sound, disguised, reference_file, stimulus_file
from synth.listening.statistics import sum_up
from synth.listening.systems import Entrant, VoiceChoice
from synth.listening.typed_answers import TypedAnswers
from synth.methods.files import load_method
from synth.signal_processing.telephone import telephone as over_telephone

MOST_INSTRUCTION_CHARS = 5000
LONGEST_SOUND_S = 120
RATES = (8000, 96_000)
"""That every browser plays."""


@dataclass(frozen=True)
class Definition:
    name: str
    kind: Kind
    voices: Sequence[VoiceChoice]
    folders: Sequence[SpeechFolder] = ()
    sentences: Path | Sequence[BatchLine] | None = None
    recordings: Path | None = None
    """With neither this nor `sentences`, recordings of the corpus are held out."""
    limit: int | None = None
    speaker: str | None = None
    telephone: bool = False
    sample_rate: int | None = None
    instructions: str | None = None


@dataclass(frozen=True)
class ListeningTestReport:
    name: str
    systems: tuple[str, ...]
    sentences: int
    groups: int
    """Of the Latin square. Every so many listeners have heard each system say each sentence."""
    fewest_listeners: int
    """With fewer, no difference can be significant."""
    folder: Path
    """Where its sounds are."""
    warnings: tuple[str, ...] = ()


def create_listening_test(
    db: PathName,
    name: str,
    *,
    kind: str = "naturalness",
    method: PathName | Iterable[PathName] | None = None,
    voice: str | Iterable[str] | None = None,
    version: int | Iterable[int] | None = None,
    folder: PathName | Iterable[PathName] = (),
    sentences: PathName | None = None,
    recordings: PathName | None = None,
    limit: int | None = None,
    speaker: str | None = None,
    telephone: bool = False,
    sample_rate: int | None = None,
    instructions: str | None = None,
) -> ListeningTestReport:
    """Store a test, as `corpus listen create` does."""
    if kind not in get_args(Kind):
        raise UsageError(f"no kind of test {kind!r}; choose {', '.join(get_args(Kind))}")
    if sentences is not None and recordings is not None:
        raise UsageError(
            "give --sentences or --recordings, not both; recordings of --sentences are a --folder"
        )
    if (limit := optional_integer(limit, "limit")) is not None and limit < 1:
        raise UsageError(f"limit must be 1 or more, not {limit}")
    sample_rate = optional_integer(sample_rate, "sample_rate")
    if sample_rate is not None and not RATES[0] <= sample_rate <= RATES[1]:
        raise UsageError(f"the sample rate is {RATES[0]} to {RATES[1]} Hz, not {sample_rate}")
    numbers = [optional_integer(own, "version") for own in one_or_many(version, "version")]
    voices = [optional_text(own, "voice") for own in one_or_many(voice, "voice")]
    folders = [SpeechFolder(own) for own in one_or_many(folder, "folder")]
    with Recorder() as progress:
        names = one_or_many(method, "method")
        methods = [None if own is None else load_method(own, progress) for own in names]
        choices = [VoiceChoice(m, v, n) for n, v, m in product(numbers, voices, methods)]
        definition = Definition(
            name=name,
            kind=cast(Kind, kind),
            voices=[] if len(folders) > 1 and choices == [VoiceChoice()] else choices,
            folders=folders,
            sentences=None if sentences is None else user_path(sentences),
            recordings=None if recordings is None else user_path(recordings),
            limit=limit,
            speaker=optional_text(speaker, "speaker"),
            telephone=bool(telephone),
            sample_rate=sample_rate,
            instructions=optional_text(instructions, "instructions"),
        )
        test = create(user_path(db), definition, progress)
    made = tuple(own.system for own in test.systems)
    counts = len(test.sentences), test.design.groups, fewest_listeners(len(made))
    place = files.folder_of(user_path(db), test.name)
    return progress.added_to(ListeningTestReport(test.name, made, *counts, place))


def create(root: Path, definition: Definition, progress: Progress) -> ListeningTest:
    name, kind = checked_name(definition.name, "a test's name"), definition.kind
    _check_instructions(definition.instructions)
    with Corpus(root) as corpus:
        files.require_new(root, name)
        entrants = _entrants(root, definition, progress)
        groups = len(square.conditions(kind, len(entrants)))
        speaker = _speaker(corpus, definition, entrants)
        said = _material(corpus, definition, entrants, speaker, groups, progress)
        _check_size(kind, len(entrants), len(said.sentences), progress)
        for folder in definition.folders:
            folder.require(own.sentence for own in said.sentences)
        heard = material.references(corpus, speaker, said.sentences) if kind == "similarity" else []
        lang = corpus.lang
    test_word = _test_word(root, said.sentences, progress) if kind == "intelligibility" else None
    # In a file whose kinds of sentence come in turn, each system would else get one kind.
    sentences = random.Random().sample(said.sentences, len(said.sentences))

    def make(folder: Path) -> ListeningTest:
        with closing(systems.Sources(root, said, speaker, progress)) as sources:
            rates: dict[str, int] = {}
            lowest: dict[str, int] = {}
            for system, file, sound in _stimuli(sources, entrants, sentences, definition, progress):
                rates[file] = _save(folder / file, sound)
                lowest[system] = min(rates[file], lowest.get(system, rates[file]))
        rate = definition.sample_rate or _common_rate(lowest, progress)
        for file, own in rates.items():
            if own != rate:
                _save(folder / file, _at_rate(_load(folder / file), rate))
        for number, sound in enumerate(heard):
            wanted = sound[1] if definition.telephone else rate
            rates[reference_file(number)] = _save(
                folder / reference_file(number), _at_rate(sound, wanted)
            )
        design = Design(
            kind=kind,
            lang=lang,
            telephone=definition.telephone,
            instructions=definition.instructions,
            groups=groups,
            test_word=test_word,
            created=now(),
            sounds={file: versions.checksum(folder / file) for file in rates},
        )
        sum_up(test := ListeningTest(name, design, [own.system for own in entrants], sentences))
        return test

    return files.add_test(root, make)


def _check_instructions(text: str | None) -> None:
    if text is not None and len(text) > MOST_INSTRUCTION_CHARS:
        raise UsageError(f"instructions have at most {MOST_INSTRUCTION_CHARS:,} characters")
    if text is not None and text.encode(errors="replace").decode() != text:
        raise UsageError("the instructions are not valid Unicode text")


def _entrants(root: Path, definition: Definition, progress: Progress) -> list[Entrant]:
    entrants = systems.voice_entrants(root, definition.voices, definition.speaker, progress)
    if definition.sentences is None:
        entrants.insert(0, Entrant(System(systems.RECORDINGS, "recordings")))
    entrants += systems.folder_entrants(definition.folders, entrants)
    systems.require_distinct(entrants)
    return entrants


def _speaker(corpus: Corpus, definition: Definition, entrants: Sequence[Entrant]) -> str:
    """Whose recordings are heard. A test that plays none needs no speaker."""
    if definition.sentences is not None and definition.kind != "similarity":
        return ""
    speakers = list(dict.fromkeys(filter(None, (own.system.speaker for own in entrants))))
    if definition.speaker is None and len(speakers) > 1:
        raise UsageError(
            f"the voices are of {' and '.join(speakers)}: --speaker says whose recordings are heard"
        )
    return corpus.choose_speaker(definition.speaker or next(iter(speakers), None))


def _material(
    corpus: Corpus,
    definition: Definition,
    entrants: Sequence[Entrant],
    speaker: str,
    groups: int,
    progress: Progress,
) -> Material:
    lines, most = definition.sentences, definition.limit
    if definition.recordings is not None:
        return material.from_source(corpus, speaker, definition.recordings, most, groups, progress)
    if lines is None:
        names = {own.system.voice for own in entrants if own.system.speaker == speaker}
        subsets = [choose_speech(corpus, None, name)[1] for name in names if name]
        return material.from_corpus(
            corpus, speaker, list(filter(None, subsets)), most, groups, progress
        )
    place = lines if isinstance(lines, Path) else "the texts"
    if isinstance(lines, Path):
        lines = read_batch(lines, corpus.lang, warn=progress.warn)
    front_end = corpus.front_end()
    for line in lines:
        if line.error:
            raise InputError(place, line.error, line.line)
    said = material.from_lines(lines, most, progress)
    numbers = {line.name: line.line for line in lines}
    for sentence in said.sentences:
        try:
            list(front_end.sentences(sentence.text))
        except CorpusError as error:
            raise InputError(place, str(error), numbers[sentence.sentence]) from error
    return said


def _check_size(kind: Kind, count: int, sentences: int, progress: Progress) -> None:
    have = counted(sentences, "sentence")
    if kind == "ab" and 0 < sentences < (pairs := math.comb(count, 2)):
        progress.warn(f"with {have}, a listener hears only some of the {pairs} pairs of systems")
    elif sentences < (1 if kind == "ab" else count):
        raise CorpusError(f"each listener must hear all {count} systems, and the test has {have}")


def _test_word(root: Path, sentences: Sequence[Sentence], progress: Progress) -> int | None:
    scorer = TypedAnswers(root).scorer
    for warning in scorer.warnings:
        progress.warn(warning)
    for sentence in sentences:
        if not scorer.score(sentence.text, "").words:
            raise CorpusError(f"{sentence.sentence} has no word for a listener to type")
    if (place := scorer.test_word(own.text for own in sentences)) is not None:
        progress.warn(
            f"the sentences differ only in word {place + 1}, so this is taken for a rhyme test, "
            "and only that word is scored"
        )
    return place


def _stimuli(
    sources: systems.Sources,
    entrants: Sequence[Entrant],
    sentences: Sequence[Sentence],
    definition: Definition,
    progress: Progress,
) -> Iterator[tuple[str, str, Sound]]:
    """The system, the name of the file, and the sound."""
    for number, entrant in enumerate(entrants):
        name = entrant.system.system
        with sources.open(entrant) as speak:
            for column, sentence in enumerate(progress.track(sentences, name, len(sentences))):
                try:
                    samples, rate = speak(sentence)
                    if len(samples) > LONGEST_SOUND_S * rate:
                        raise CorpusError(f"it lasts over {LONGEST_SOUND_S} s")
                    if definition.telephone:
                        samples, rate = over_telephone(samples, rate)
                    sound = disguised(samples, rate), rate
                except CorpusError as error:
                    raise CorpusError(f"{name}, sentence {sentence.sentence}: {error}") from error
                yield name, stimulus_file(number, column), sound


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
