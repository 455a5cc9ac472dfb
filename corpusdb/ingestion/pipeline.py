"""`corpus ingest`: from a source folder to one new version."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from corpusdb.curation.automatic import curate_new_utterances
from corpusdb.curation.lexicon import store_lexicon
from corpusdb.errors import CorpusError
from corpusdb.formats.layouts import read_source
from corpusdb.formats.records import Reject
from corpusdb.ingestion.aligners import prepare_aligners
from corpusdb.ingestion.analysing import F0Range, analyse, f0_ranges, is_little
from corpusdb.ingestion.job import Job
from corpusdb.ingestion.labelling import Labelled, label
from corpusdb.ingestion.plan import Planner
from corpusdb.ingestion.work import entry_of
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.draft import Draft, change
from corpusdb.store.rewrite import rewrite_catalog
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import read_lexicon
from corpusdb.workers import Workers

LISTED_REJECTS = 10


@dataclass(frozen=True)
class IngestReport:
    version: int
    """The corpus's version afterwards."""
    added: int
    replaced: int
    unchanged: int
    seconds: float
    """Of the audio that was added or replaced."""
    rejects: tuple[Reject, ...]
    """Each has a `name` and a `reason`."""


def ingest(
    source: str | os.PathLike[str],
    db: str | os.PathLike[str],
    *,
    lang: str | None = None,
    lexicon: str | os.PathLike[str] | None = None,
    speaker: str | None = None,
    realign: bool = False,
    strict: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> IngestReport:
    """Add the recordings at `source` to the corpus at `db`, which is made if need be.

    The options are those of `corpus ingest`. The voice is trained when it first speaks.
    """
    options = Options(lang, None if lexicon is None else Path(lexicon), speaker, realign, strict)
    with Workers(jobs, scheduler) as workers:
        return run_ingest(Path(source), Path(db), options, workers)


@dataclass(frozen=True)
class Options:
    lang: str | None = None
    lexicon: Path | None = None
    speaker: str | None = None
    realign: bool = False
    strict: bool = False


def run_ingest(
    path: Path,
    db: Path,
    options: Options,
    workers: Workers,
    progress: Progress = SILENT,
    finish: Callable[[Draft], bool] = lambda draft: False,
) -> IngestReport:
    """`finish` may add to the draft before it is committed, and says whether it did."""
    if options.speaker is not None and not (
        options.speaker.strip() and options.speaker.isprintable()
    ):
        raise CorpusError(f"--speaker needs a name, not {options.speaker!r}")
    stored_lang = versions.read_manifest(db).lang if versions.exists(db) else None
    lang = options.lang or stored_lang or "en"
    entries = read_lexicon(options.lexicon, lang) if options.lexicon else {}
    if lang != stored_lang:
        FrontEnd(lang, entries or None)  # An unknown language fails before a folder is made.
    source = read_source(path.absolute(), lang)
    for warning in source.warnings:
        progress.warn(warning)
    with change(db, "ingest", progress, create=True) as draft:
        _set_language(draft, lang)
        changed = store_lexicon(draft, entries)
        plan = Planner(draft, options.speaker, options.realign).plan(source)
        rejects = _checked(plan.rejects, options)
        _warn_of_unspoken(plan.jobs, progress)
        if is_little(plan.jobs):
            workers.expect_little()
        ranges = f0_ranges(draft, plan.jobs, workers)
        analysed, unreadable = analyse(draft, plan.jobs, ranges, workers, progress)
        rejects += _checked(unreadable, options)
        aligners = prepare_aligners(draft, analysed, options.realign, workers, progress)
        labelled = label(draft, analysed, aligners, workers, progress)
        rejects += _checked(labelled.rejects, options)
        if labelled.jobs:
            _add_to_catalog(draft, labelled, ranges, workers, progress)
            _record_places(draft, plan.unchanged)
        taken = [job.recording.name for job in (*plan.unchanged, *labelled.jobs)]
        if lost := sorted(set(plan.losing_labels) & set(taken)):
            progress.warn(
                f"alignment replaced the supplied or corrected labels of {_some(lost)}; "
                f"version {draft.version} still has them"
            )
        changed |= _record_rejects(draft, rejects, taken) or bool(labelled.jobs)
        if taken:
            if options.speaker not in (None, draft.manifest.speaker):
                draft.update(speaker=options.speaker)
                changed = True
            changed |= finish(draft)
        replaced = sum(job.replaces is not None for job in labelled.jobs)
        added = len(labelled.jobs) - replaced
        if changed:
            draft.commit(
                f"{_printable(path.resolve().name)}: {added} added, {replaced} replaced, "
                f"{len(rejects)} rejected"
            )
        draft.close()
        draft.clear_work()
    if not taken:
        raise CorpusError(f"nothing in {path} could be ingested:\n{list_rejects(rejects)}")
    seconds = sum(entry_of(job).duration_s for job in labelled.jobs)
    return IngestReport(draft.version, added, replaced, len(plan.unchanged), seconds, (*rejects,))


def list_rejects(rejects: Sequence[Reject]) -> str:
    lines = [f"  {reject.name}: {reject.reason}" for reject in rejects[:LISTED_REJECTS]]
    if len(rejects) > LISTED_REJECTS:
        lines.append(f"  and {len(rejects) - LISTED_REJECTS} more")
    return "\n".join(lines)


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _checked(rejects: Sequence[Reject], options: Options) -> list[Reject]:
    if options.strict and rejects:
        raise CorpusError(f"nothing was committed, because of --strict:\n{list_rejects(rejects)}")
    return list(rejects)


def _set_language(draft: Draft, lang: str) -> None:
    if lang != draft.lang and draft.manifest.shards:
        raise CorpusError(
            f"{draft.path} is in language {draft.lang!r}, not {lang!r}: use another --db"
        )
    first_ids = {"utterances": 1, "words": 1, "syllables": 1, "phones": 1, "halfphones": 2}
    draft.update(lang=lang, next_ids=first_ids | draft.manifest.next_ids)


def _warn_of_unspoken(jobs: Sequence[Job], progress: Progress) -> None:
    unspoken = [
        f"{piece!r} in {job.recording.name}"
        for job in jobs
        if job.sentence and not job.is_supplied
        for piece in job.sentence.unspoken
    ]
    if unspoken:
        progress.warn(f"taken as not spoken: {_some(unspoken)}")


def _some(items: Sequence[str]) -> str:
    return ", ".join(items[:5]) + (f" and {len(items) - 5} more" if len(items) > 5 else "")


def _add_to_catalog(
    draft: Draft,
    labelled: Labelled,
    ranges: dict[str, F0Range],
    workers: Workers,
    progress: Progress,
) -> None:
    successors = {j.replaces: entry_of(j).id for j in labelled.jobs if j.replaces is not None}
    tables = progress.track(labelled.tables(), "Writing the catalog", len(labelled.files))
    if lost := rewrite_catalog(draft, successors, tables):
        progress.warn(
            f"{lost} of your flags and annotations were on units that are gone; "
            f"version {draft.version} still has them"
        )
    new = {job.speaker for job in labelled.jobs} - {n for n, *_ in draft.rows("FROM speakers")}
    rows = [{"name": n, "f0_floor": ranges[n][0], "f0_ceiling": ranges[n][1]} for n in sorted(new)]
    draft.insert("catalog.speakers", pa.Table.from_pylist(rows))
    curate_new_utterances(draft, [entry_of(job).id for job in labelled.jobs], workers, progress)


def _record_places(draft: Draft, unchanged: Sequence[Job]) -> None:
    """Untouched files beside a correction must not count as news after a later correction."""
    rows = [
        {"utterance_id": job.replaces, "place": place, "fingerprint": fingerprint}
        for job in unchanged
        for place, fingerprint in job.places.items()
    ]
    if rows:
        seen = pa.Table.from_pylist(rows)
        draft.execute(
            "DELETE FROM catalog.ingested WHERE utterance_id IN (SELECT utterance_id FROM seen)",
            seen=seen,
        )
        draft.insert("catalog.ingested", seen)


def _record_rejects(draft: Draft, rejects: Sequence[Reject], taken: Sequence[str]) -> bool:
    """What this run saw replaces what earlier ones said of the same names."""
    before = draft.rows("FROM rejects")
    seen = {*taken, *(reject.name for reject in rejects)}
    after = [row for row in before if row[0] not in seen]
    after += [(reject.name, reject.reason) for reject in rejects]
    if sorted(after) == sorted(before):
        return False
    draft.edit("catalog")
    draft.execute("DELETE FROM catalog.rejects")
    rows = [{"name": name, "reason": reason} for name, reason in after]
    draft.insert("catalog.rejects", pa.Table.from_pylist(rows))
    return True
