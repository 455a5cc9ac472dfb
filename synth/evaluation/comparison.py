"""`synth.evaluate`: methods, named voices and versions side by side."""

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import pyarrow as pa

from corpusdb.arguments import integer, one_or_many, optional_integer, text
from corpusdb.errors import CorpusError, InputError, UsageError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset, choose_speech
from synth.evaluation import holdout, measures
from synth.evaluation.holdout import Reference
from synth.methods.files import load_method
from synth.methods.method import Method
from synth.pipeline.requests import script_request
from synth.speech import Speech
from synth.voice import Voice

MEASURES = (
    *("mcd_db", "f0_rmse_cents", "duration_rmse_ms"),
    *("joins_per_s", "back_off_percent", "times_real_time", "wer_percent"),
)


@dataclass(frozen=True)
class Comparison:
    methods: Sequence[Method | None]
    """None is each voice's own."""
    voices: Sequence[str | None]
    """None is the whole speaker."""
    versions: Sequence[int | None]
    sentences: Path | None
    recordings: Path | None
    """With neither this nor `sentences`, every tenth utterance is held out."""
    speaker: str | None
    listen: bool
    most: int


@dataclass(frozen=True)
class EvaluationReport:
    table: pa.Table
    """A row for each version, voice and method. Each measure has its `_low` and `_high`."""
    warnings: tuple[str, ...] = ()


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
) -> EvaluationReport:
    """Measure one or several methods, named voices and versions, as `corpus eval` does."""
    if sentences is not None and recordings is not None:
        raise UsageError("give --sentences or --recordings, not both")
    if (limit := integer(limit, "limit")) < 1:
        raise UsageError(f"limit must be 1 or more, not {limit}")
    versions = [optional_integer(own, "version") for own in one_or_many(version, "version")]
    voices = [None if voice is None else text(own, "voice") for own in one_or_many(voice, "voice")]
    texts, source = (None if path is None else user_path(path) for path in (sentences, recordings))
    with Recorder() as progress:
        names = one_or_many(method, "method")
        methods = [None if name is None else load_method(name, progress) for name in names]
        if not (methods and versions and voices):
            raise UsageError(
                "give at least one method and one version, and no empty list of voices"
            )
        comparison = Comparison(methods, voices, versions, texts, source, speaker, asr, limit)
        table = pa.Table.from_pylist(_compare(user_path(db), comparison, progress))
        return progress.added_to(EvaluationReport(table))


def _compare(db: Path, comparison: Comparison, progress: Progress) -> list[dict[str, object]]:
    with Corpus(db, comparison.versions[-1]) as corpus:
        subsets: dict[str, list[Subset]] = {}
        for name in comparison.voices:
            speaker, subset = choose_speech(corpus, comparison.speaker, name)
            subsets.setdefault(speaker, []).extend([subset] if subset else [])
        # All voices of a speaker say the same, so that their figures can be compared.
        tests = {
            speaker: _items(corpus, speaker, own, comparison, progress)
            for speaker, own in subsets.items()
        }
    rows = []
    for version, (speaker, (items, held_out)) in product(comparison.versions, tests.items()):
        names: Sequence[str | None] = [own.voice.name for own in subsets[speaker]]
        with Corpus(db, version) as corpus, ExitStack() as stack:
            path, at = db, version
            if held_out:
                path, at = stack.enter_context(holdout.without(corpus, speaker, held_out)), None
            for name, method in product(names or [None], comparison.methods):
                with Voice(
                    path, method=method, speaker=speaker, voice=name, version=at, progress=progress
                ) as voice:
                    figures = _measure(voice, items, comparison)
                system = {"method": voice.method.name, "version": corpus.version}
                rows.append(({"voice": name} if name else {}) | system | figures)
    return rows


def _items(
    corpus: Corpus,
    speaker: str,
    subsets: Sequence[Subset],
    comparison: Comparison,
    progress: Progress,
) -> tuple[Sequence[Reference | BatchLine], list[str]]:
    """What to speak, and the names of the utterances that the voice must do without."""
    if comparison.sentences is not None:
        lines = read_batch(comparison.sentences, corpus.lang, warn=progress.warn)
        for line in lines:
            if line.error:
                raise InputError(comparison.sentences, line.error, line.line)
        return lines[: comparison.most], []
    if comparison.recordings is not None:
        source = comparison.recordings
        return holdout.recorded_references(corpus, speaker, source, comparison.most, progress), []
    ids = holdout.every_tenth(corpus, speaker, subsets)
    names = [name for (name,) in corpus.rows("SELECT name FROM utterances WHERE id IN ?", [ids])]
    return holdout.references(corpus, ids, comparison.most), names


def _measure(
    voice: Voice, items: Sequence[Reference | BatchLine], comparison: Comparison
) -> dict[str, object]:
    def speak(item: Reference | BatchLine) -> Speech:
        if isinstance(item, Reference):
            return next(voice.speak_requests([script_request(item.untimed(), voice.lang)]))
        try:
            return voice.speak(item.text)
        except CorpusError as error:
            raise InputError(str(comparison.sentences), str(error), item.line) from error

    listen = measures.recognizer(voice.lang) if comparison.listen else None
    query = "SELECT f0_floor, f0_ceiling FROM speakers WHERE name = ?"
    (f0_range,) = voice.corpus.rows(query, [voice.speaker])
    speak(items[0])  # Training and loading are not part of the speed.
    tallies = []
    for item in voice.progress.track(
        items, f"Measuring {voice.name or voice.method.name}", len(items)
    ):
        started = time.process_time()
        speech = speak(item)
        tally = {"times_real_time": (speech.duration_s, time.process_time() - started)}
        tally |= measures.of_units(speech.unit_columns, speech.duration_s)
        if isinstance(item, Reference):
            tally |= measures.against_recording(speech, item, f0_range)
        tallies.append(tally | listen(speech) if listen else tally)
    figures: dict[str, object] = {"sentences": len(items)}
    for name in MEASURES:
        names = (name, f"{name}_low", f"{name}_high")
        figures.update(zip(names, measures.pooled(tallies, name), strict=True))
    return figures
