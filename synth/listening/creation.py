"""From a test's definition to its stored folder: its systems, its sentences and their sounds."""

import math
import random
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import CorpusError, InputError, UsageError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.progress import Progress
from corpusdb.store import versions
from corpusdb.store.change_report import counted
from corpusdb.store.corpus import Corpus
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Design, Kind, ListeningTest, Sentence, System, now
from corpusdb.store.subset import choose_speech
from synth.evaluation.outside import SpeechFolder
from synth.evaluation.sentence_sets import require_faultless
from synth.listening import material, square, stimuli, systems
from synth.listening.material import Material
from synth.listening.names import checked_name
from synth.listening.statistics import sum_up
from synth.listening.systems import Entrant, VoiceChoice
from synth.listening.typed_answers import TypedAnswers

MOST_INSTRUCTION_CHARS = 5000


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
            sounds = stimuli.spoken(sources, entrants, sentences, definition.telephone, progress)
            written = stimuli.write(
                folder, sounds, heard, definition.sample_rate, definition.telephone, progress
            )
        design = Design(
            kind=kind,
            lang=lang,
            telephone=definition.telephone,
            instructions=definition.instructions,
            groups=groups,
            test_word=test_word,
            created=now(),
            sounds={file: versions.checksum(folder / file) for file in written},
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
    require_faultless(lines, place)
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
