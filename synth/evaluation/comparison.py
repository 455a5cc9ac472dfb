"""`corpus eval`: methods and versions side by side."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from synth.evaluation import holdout, measures
from synth.evaluation.holdout import Reference
from synth.methods.files import load_method
from synth.pipeline.requests import script_request
from synth.speech import Speech
from synth.voice import Voice

MEASURES = (
    *("mcd_db", "f0_rmse_cents", "duration_rmse_ms"),
    *("joins_per_s", "back_off_percent", "times_real_time", "wer_percent"),
)


@dataclass(frozen=True)
class Comparison:
    methods: Sequence[str]
    versions: Sequence[int | None]
    sentences: Path | None = None
    recordings: Path | None = None
    """With neither this nor `sentences`, every tenth utterance is held out."""
    speaker: str | None = None
    listen: bool = False
    most: int = 200


def compare(db: Path, comparison: Comparison, progress: Progress) -> list[dict[str, object]]:
    """A row for each version and method. Each measure has its `_low` and `_high` beside it."""
    for method in comparison.methods:
        load_method(method)
    with Corpus(db, comparison.versions[-1]) as corpus:
        speaker = corpus.choose_speaker(comparison.speaker)
        items, held_out = _items(corpus, speaker, comparison, progress)
    rows = []
    for version in comparison.versions:
        with Corpus(db, version) as corpus, ExitStack() as stack:
            path, at = db, version
            if held_out:
                path, at = stack.enter_context(holdout.without(corpus, speaker, held_out)), None
            for method in comparison.methods:
                with Voice(
                    path, method=method, speaker=speaker, version=at, progress=progress
                ) as v:
                    figures = _measure(v, items, comparison)
                rows.append({"method": method, "version": corpus.version, **figures})
    return rows


def _items(
    corpus: Corpus, speaker: str, comparison: Comparison, progress: Progress
) -> tuple[Sequence[Reference | BatchLine], list[str]]:
    """What to speak, and the names of the utterances that the voice must do without."""
    if comparison.sentences is not None:
        lines = read_batch(comparison.sentences, corpus.lang)
        for line in lines:
            if line.error:
                raise InputError(comparison.sentences, line.error, line.line)
        return lines[: comparison.most], []
    if comparison.recordings is not None:
        source = comparison.recordings
        return holdout.recorded_references(corpus, speaker, source, comparison.most, progress), []
    ids = holdout.every_tenth(corpus, speaker)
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
    for item in voice.progress.track(items, f"Measuring {voice.method.name}", len(items)):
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
