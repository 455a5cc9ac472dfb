"""`corpus ingest`: from a source folder to one new version."""

import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from corpusdb.analysis.channels import with_own_channels
from corpusdb.curation.automatic_flags import curate_ingested
from corpusdb.curation.lexicon import some_words, store_lexicon, warn_of_overruling
from corpusdb.errors import CorpusError
from corpusdb.formats.layouts import read_source
from corpusdb.formats.layouts.parquet_shards import unpacked
from corpusdb.formats.records import Recording, Reject, Source
from corpusdb.ingestion import storing
from corpusdb.ingestion.aligners import prepare_aligners
from corpusdb.ingestion.analysing import analyse, f0_ranges, is_little
from corpusdb.ingestion.decisions import Action, Decision, Plan
from corpusdb.ingestion.export_copies import with_edited_copies
from corpusdb.ingestion.label_check import with_labels_checked
from corpusdb.ingestion.labelling import LabelledJobs, label
from corpusdb.ingestion.long_recordings import LongRecordings, suggest_cutting
from corpusdb.ingestion.measuring import is_all_measured, measure_ingested
from corpusdb.ingestion.outcome import IngestReport, history_line, report_of
from corpusdb.ingestion.plan import PlanOptions, plan_ingest
from corpusdb.ingestion.recording_quality import measure_recordings, warn_of_recordings
from corpusdb.ingestion.repair import remake_models
from corpusdb.ingestion.reporting import list_rejects, preview_rows, rejects_of, warn_of
from corpusdb.ingestion.work_folder import entry_of
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft, change
from corpusdb.store.folder import base_manifest, clear_work
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.language import Lexicon
from corpusdb.text.lexicon import read_lexicon
from corpusdb.workers import Workers

FIRST_IDS = {"utterances": 1, "words": 1, "syllables": 1, "phones": 1, "halfphones": 2}


@dataclass(frozen=True)
class Options:
    lang: str | None = None
    lexicon: Path | None = None
    speaker: str | None = None
    realign: bool = False
    strict: bool = False
    overwrite: bool = False
    columns: str | None = None
    cut: bool = False
    is_judged: bool = False
    """The speaker has been told of the recordings' faults, and of how much is recorded."""


class NothingIngestedError(CorpusError):
    def __init__(self, path: Path, rejects: Sequence[Reject]) -> None:
        super().__init__(path, rejects)
        self.path, self.rejects = path, rejects

    def __str__(self) -> str:
        return f"nothing in {self.path} could be ingested:\n{list_rejects(self.rejects)}"


def run_ingest(
    path: Path,
    db: Path,
    options: Options,
    workers: Workers,
    progress: Progress = SILENT,
    finish: Callable[[Draft], bool] = lambda draft: False,
) -> IngestReport:
    """`finish` may add to the draft before it is committed, and says whether it did."""
    given = _read_input(path, db, options, progress)
    try:
        return _ingest(path, db, given, options, workers, progress, finish)
    except _RefusedWholeError as error:
        # As after an interruption, what the first attempt has finished is taken up.
        return _ingest(path, db, given, options, workers, progress, finish, error.recordings)


class _RefusedWholeError(Exception):
    """Long recordings could not be aligned, and may do better cut."""

    def __init__(self, recordings: set[Recording]) -> None:
        self.recordings = recordings


def _ingest(
    path: Path,
    db: Path,
    given: tuple[str, Lexicon, Source],
    options: Options,
    workers: Workers,
    progress: Progress,
    finish: Callable[[Draft], bool],
    refused: Collection[Recording] = (),
) -> IngestReport:
    lang, entries, source = given
    with change(db, "ingest", progress, create=True) as draft:
        is_edited = _store_language(draft, lang, entries, progress)
        source = unpacked(source, draft.path / "work" / "unpacked")
        long = LongRecordings(draft, source.recordings, options.cut, options.realign, refused)
        long.cut(draft, workers, progress)
        plan = with_labels_checked(_plan(draft, draft.front_end(), long, options), lang)
        rejects = _checked([*source.rejects, *long.rejects, *rejects_of(plan)], options)
        if is_little(plan.jobs):
            workers.expect_little()

        has_trained = remake_models(draft, plan.stored, workers, progress)
        was_all_measured = is_all_measured(draft)
        unfitted = storing.inherit_speakers(draft, plan.moved, progress)
        labelled = _make_rows(draft, plan, long, options, workers, progress)
        has_trained |= measure_ingested(draft, was_all_measured, unfitted, workers, progress)
        rejects += labelled.rejects
        taken = _taken(plan, labelled)
        warn_of(plan, [decision for decision, _ in taken], progress)
        suggest_cutting(labelled.jobs, progress)

        if labelled.jobs or plan.moved:
            storing.remember_files(draft, plan, taken)
            measure_recordings(draft, workers, progress)
            is_edited = True
        is_edited |= long.new.store(draft, plan, taken, progress)
        names = [*_names_of(taken), *long.names]
        has_other_rejects = storing.record_rejects(draft, rejects, names)
        if taken and draft.manifest.shards:
            is_edited |= _set_default_speaker(draft, options.speaker)
            if not options.is_judged:
                warn_of_recordings(draft, labelled.jobs, progress)
            has_trained |= finish(draft)
        if is_edited or has_trained or has_other_rejects:
            draft.commit(history_line(path, plan, labelled, rejects), incidental=not is_edited)
        draft.close()
        clear_work(draft.path)
    if not taken:
        raise NothingIngestedError(path, rejects)
    return report_of(draft.version, plan, labelled, rejects, long.new.report())


def prepare_corpus(
    db: Path, lang: str, entries: Lexicon, speaker: str | None, progress: Progress
) -> None:
    """Ahead of any recording: make the corpus if need be, and store its language and lexicon."""
    if not entries and lang == stored_language(db):
        return
    with change(db, "record", progress, create=True) as draft:
        is_new = not draft.version or lang != draft.lang
        if _store_language(draft, lang, entries, progress) or is_new:
            if not draft.manifest.shards:
                _set_default_speaker(draft, speaker)
            draft.commit(f"an empty corpus in {lang}" if is_new else "its lexicon")


def preview_ingest(
    path: Path, db: Path, options: Options, progress: Progress = SILENT
) -> list[dict[str, str]]:
    """What `run_ingest` would do with each file. It takes no lock and changes nothing."""
    lang, entries, source = _read_input(path, db, options, progress)
    with _as_it_is(db, lang) as corpus, tempfile.TemporaryDirectory() as folder:
        _checked_language(corpus, lang)
        source = unpacked(source, Path(folder))
        long = LongRecordings(corpus, source.recordings, options.cut, options.realign)
        to_cut = long.preview()
        front_end = corpus.front_end(entries)
        plan = with_labels_checked(_plan(corpus, front_end, long, options), lang, front_end)
        return preview_rows(plan, [*source.rejects, *long.rejects], to_cut)


def _plan(corpus: Corpus, front_end: FrontEnd, long: LongRecordings, options: Options) -> Plan:
    choices = PlanOptions(options.speaker, options.realign, options.overwrite, long.sentences)
    return plan_ingest(corpus, front_end, long.recordings, choices)


def _read_input(
    path: Path, db: Path, options: Options, progress: Progress
) -> tuple[str, Lexicon, Source]:
    lang, entries = read_options(db, options, progress)
    source = with_own_channels(read_source(path.absolute(), lang, columns=options.columns))
    source = source if options.columns else with_edited_copies(source, lang)
    for warning in source.warnings:
        progress.warn(warning)
    return lang, entries, source


def stored_language(db: Path) -> str | None:
    return versions.read_manifest(db).lang if versions.exists(db) else None


def chosen_language(db: Path, options: Options) -> str:
    return options.lang or stored_language(db) or "en"


def read_options(db: Path, options: Options, progress: Progress) -> tuple[str, Lexicon]:
    """The language and the lexicon's entries. Whatever is wrong with the options fails here."""
    if options.speaker is not None and not (
        options.speaker.strip() and options.speaker.isprintable()
    ):
        raise CorpusError(f"--speaker needs a name, not {options.speaker!r}")
    lang = chosen_language(db, options)
    entries = read_lexicon(options.lexicon, lang, progress) if options.lexicon else {}
    if lang != stored_language(db):
        FrontEnd(lang, entries or None)  # An unknown language fails before a folder is made.
    return lang, entries


@contextmanager
def _as_it_is(db: Path, lang: str) -> Iterator[Corpus]:
    """An empty corpus stands in for one that has not been made yet."""
    if base_manifest(db, create=True).version:
        with Corpus(db) as corpus:
            yield corpus
        return
    with tempfile.TemporaryDirectory() as folder, change(folder, "ingest", create=True) as draft:
        draft.update(lang=lang)
        yield draft


def _store_language(draft: Draft, lang: str, entries: Lexicon, progress: Progress) -> bool:
    """Says whether the lexicon changed."""
    draft.update(lang=_checked_language(draft, lang), next_ids=FIRST_IDS | draft.manifest.next_ids)
    stored = store_lexicon(draft, entries)
    warn_of_overruling(stored, "--lexicon", progress)
    if stored.added and draft.manifest.shards:
        progress.warn(f"--lexicon adds to the corpus's lexicon: {some_words(stored.added)}")
    return bool(stored.words)


def _make_rows(
    draft: Draft,
    plan: Plan,
    long: LongRecordings,
    options: Options,
    workers: Workers,
    progress: Progress,
) -> LabelledJobs:
    """Analyse, align, store and judge. The result has the rejects of all those steps."""
    ranges = f0_ranges(draft, plan.jobs, workers)
    analysed, unreadable = analyse(draft, plan.jobs, ranges, workers, progress)
    unreadable = _checked(long.new.leave_out(plan, unreadable), options)
    aligners = prepare_aligners(draft, plan.stored, analysed, options.realign, workers, progress)
    labelled = label(draft, analysed, aligners, workers, progress)
    if refused := long.worth_cutting(plan, labelled.rejects):
        raise _RefusedWholeError(refused)
    unaligned = _checked(long.new.leave_out(plan, labelled.rejects), options)
    if labelled.jobs or plan.moved:
        revision = storing.store_rows(draft, plan, labelled, progress)
        storing.add_speakers(draft, ranges)
        new_ids = [entry_of(job).id for job in labelled.jobs if not job.is_correction]
        curate_ingested(draft, new_ids, revision.touched, workers, progress)
    return LabelledJobs(labelled.jobs, unreadable + unaligned, labelled.batches)


def _taken(plan: Plan, labelled: LabelledJobs) -> list[tuple[Decision, int]]:
    """The decisions that led to no reject, each with the id that its utterance has now."""
    made = {(job.speaker, job.recording.name): entry_of(job).id for job in labelled.jobs}
    return [
        (own, made.get(own.key) or (own.file.utterance.entry.id if own.file.utterance else 0))
        for own in plan.decisions
        if own.action != Action.REJECT and (own.job is None or own.key in made)
    ]


def _names_of(taken: list[tuple[Decision, int]]) -> list[str]:
    """In the corpus and in the source: an earlier reject may be listed under either."""
    return [name for own, _ in taken for name in (own.key[1], own.file.recording.name)]


def _set_default_speaker(draft: Draft, speaker: str | None) -> bool:
    if is_new := speaker not in (None, draft.manifest.speaker):
        draft.update(speaker=speaker)
    return is_new


def _checked(rejects: Sequence[Reject], options: Options) -> list[Reject]:
    if options.strict and rejects:
        raise CorpusError(f"nothing was committed, because of --strict:\n{list_rejects(rejects)}")
    return list(rejects)


def _checked_language(corpus: Corpus, lang: str) -> str:
    if lang != corpus.lang and corpus.manifest.shards:
        raise CorpusError(
            f"{corpus.path} is in language {corpus.lang!r}, not {lang!r}: use another --db"
        )
    return lang
