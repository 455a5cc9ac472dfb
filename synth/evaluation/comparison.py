"""`synth.evaluate`: methods, named voices, versions and folders of speech side by side."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import pyarrow as pa

from corpusdb.arguments import one_or_many, optional_integer
from corpusdb.errors import CorpusError, UsageError
from corpusdb.overwriting import check_outputs
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder
from corpusdb.store.change_report import counted
from corpusdb.store.corpus import Corpus
from synth.evaluation import holdout, measures, recognizers, system_names
from synth.evaluation.examiner import Examiner, Results
from synth.evaluation.misheard import SCHEMA, misheard_table, write_misheard
from synth.evaluation.outside import SpeechFolder
from synth.evaluation.sentence_sets import SentenceSet, choose_sentences, voice_names
from synth.methods.files import load_method, method_file
from synth.methods.method import Method
from synth.voice import Voice

MEASURES = (
    *("mcd_db", "f0_rmse_cents", "duration_rmse_ms"),
    *("joins_per_s", "back_off_percent", "times_real_time", "wer_percent"),
    *("f0_correlation", "f0_range_semitones", "recorded_f0_range_semitones"),
)
FEWEST_SENTENCES = 6
UNTESTED = ("times_real_time", "recorded_f0_range_semitones")
"""A timing drifts with the machine's load, and all systems have the same recordings."""


@dataclass(frozen=True)
class EvaluationReport:
    table: pa.Table
    """A row for each system. Each measure has its `_low` and `_high`, and most a `_p`."""
    warnings: tuple[str, ...] = ()
    misheard: pa.Table = field(default_factory=SCHEMA.empty_table)
    """With a recognizer, a row for each recorded phone that spoke a part of a misheard word."""


@dataclass(frozen=True)
class _System:
    test: SentenceSet
    results: Results
    method: str | None = None
    version: int | None = None
    voice: str | None = None
    folder: SpeechFolder | None = None


def evaluate(
    db: PathName,
    *,
    method: PathName | Iterable[PathName] | None = None,
    version: int | Iterable[int] | None = None,
    sentences: PathName | None = None,
    recordings: PathName | None = None,
    speaker: str | None = None,
    voice: str | Iterable[str] | None = None,
    asr: bool = False,
    limit: int = 200,
    folder: PathName | Iterable[PathName] | None = None,
    whisper: PathName | None = None,
    telephone: bool = False,
    misheard: PathName | None = None,
) -> EvaluationReport:
    """Measure methods, named voices, versions and folders of speech, as `corpus eval` does."""
    if not asr and whisper is None and (telephone or misheard is not None):
        option = "--telephone" if telephone else "--misheard"
        raise UsageError(f"{option} needs a recognizer: add --asr or --whisper MODEL")
    root, voices = user_path(db), voice_names(voice)
    versions = [optional_integer(own, "version") for own in one_or_many(version, "version")]
    folders = [] if folder is None else list(map(SpeechFolder, one_or_many(folder, "folder")))
    with Recorder() as progress:
        names = one_or_many(method, "method")
        methods = [None if name is None else load_method(name, progress) for name in names]
        if not (methods and versions):
            raise UsageError("give at least one method and one version")
        if misheard is not None:
            inputs = [user_path(path) for path in (sentences, recordings) if path is not None]
            _check_output(user_path(misheard), [*inputs, *(method_file(str(n)) for n in names)])
        with Corpus(root, versions[-1]) as corpus:
            hear = None
            if whisper is not None:
                hear = recognizers.whisper(whisper, corpus.lang)
            elif asr:
                hear = recognizers.sphinx(corpus.lang)
            tests = choose_sentences(
                corpus, speaker, voices, sentences, recordings, limit, progress
            )
            examiner = Examiner(corpus, hear, telephone, bool(folders), progress)
        # First, so that a bad file is found before any voice is trained.
        systems = _measure_folders(folders, tests, examiner)
        if not folders or any(own is not None for own in (method, version, voice)):
            if folders and tests[0].file is None:
                progress.warn(
                    "beside a folder, every system reads the text and its frames are paired by "
                    "time warping, so the figures differ from those of a run with no folder"
                )
            systems[:0] = _measure_voices(root, versions, methods, tests, examiner, progress)
        if (count := min(len(own.items) for own in tests)) < FEWEST_SENTENCES:
            progress.warn(
                f"with {counted(count, 'sentence')}, the intervals say little, "
                "and no difference can be significant"
            )
        labels = _labels(systems)
        mistakes = {label: own.results.words for label, own in zip(labels, systems, strict=True)}
        words = misheard_table(root, mistakes, progress)
        if misheard is not None:
            write_misheard(words, user_path(misheard))
        return progress.added_to(EvaluationReport(_table(systems, labels), misheard=words))


def _check_output(path: Path, inputs: Sequence[Path | None]) -> None:
    check_outputs([path], inputs)
    if path.is_dir() or not path.parent.is_dir():
        cause = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
        raise CorpusError(f"cannot write {path}: {cause}")


def _measure_folders(
    folders: Sequence[SpeechFolder], tests: Sequence[SentenceSet], examiner: Examiner
) -> list[_System]:
    test = tests[0]
    if folders and not all(test.is_like(other) for other in tests):
        raise CorpusError("a folder needs --sentences beside the voices of several speakers")
    for folder in folders:
        folder.require(test.texts())
    return [_System(test, examiner.of_folder(own, test), folder=own) for own in folders]


def _measure_voices(
    db: Path,
    versions: Sequence[int | None],
    methods: Sequence[Method | None],
    tests: Sequence[SentenceSet],
    examiner: Examiner,
    progress: Progress,
) -> Iterator[_System]:
    for version, test in product(versions, tests):
        with Corpus(db, version) as corpus, ExitStack() as stack:
            path, at, speaker = db, version, test.speaker
            if held_out := test.held_out:
                path, at = stack.enter_context(holdout.without(corpus, speaker, held_out)), None
            for name, method in product(test.voices, methods):
                with Voice(
                    path, method=method, speaker=speaker, voice=name, version=at, progress=progress
                ) as voice:
                    results = examiner.of_voice(voice, test)
                yield _System(test, results, voice.method.name, corpus.version, name)


def _labels(systems: Sequence[_System]) -> list[str]:
    """A name for each that no other has. The folders come last."""
    names = system_names.of_voices([(s.method, s.voice, s.version) for s in systems if s.method])
    names += system_names.of_folders([own.folder for own in systems if own.folder], names)
    labels: list[str] = []
    for name in names:
        label, copy = name, 1
        while label in labels:
            label = f"{name} #{(copy := copy + 1)}"
        labels.append(label)
    return labels


def _table(systems: Sequence[_System], labels: Sequence[str]) -> pa.Table:
    has_voices, rows = any(own.voice for own in systems), []
    for system, label in zip(systems, labels, strict=True):
        tallies = system.results.tallies
        row: dict[str, object] = {"voice": system.voice} if has_voices else {}
        row |= {"method": system.method, "version": system.version, "sentences": len(tallies)}
        for name in MEASURES:
            names = (name, f"{name}_low", f"{name}_high")
            row.update(zip(names, measures.pooled(tallies, name), strict=True))
        first = next(own for own in systems if own.test.is_like(system.test))
        theirs = first.results.tallies
        row |= {
            f"{name}_p": None if first is system else measures.paired_p(theirs, tallies, name)
            for name in MEASURES
            if name not in UNTESTED
        }
        rows.append(row | {"system": label, "folder": system.folder and str(system.folder.path)})
    return pa.Table.from_pylist(rows)
