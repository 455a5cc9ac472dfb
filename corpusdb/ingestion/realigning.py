"""Aligning stored utterances again, from the corpus's own audio."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from corpusdb.curation.automatic_flags import curate_ingested
from corpusdb.errors import CorpusError
from corpusdb.formats.records import Recording, Reject
from corpusdb.ingestion.aligners import MODEL, Aligners
from corpusdb.ingestion.analysing import LITTLE_S
from corpusdb.ingestion.decisions import Plan
from corpusdb.ingestion.job import Job, alignment_fingerprint
from corpusdb.ingestion.labelling import LabelledJobs, label
from corpusdb.ingestion.repair import remake_models
from corpusdb.ingestion.stored_utterances import StoredUtterances, Utterance
from corpusdb.ingestion.storing import store_rows
from corpusdb.ingestion.work_folder import entry_of
from corpusdb.progress import SILENT, Progress, some
from corpusdb.store.draft import Draft
from corpusdb.text.frontend import FrontEnd
from corpusdb.workers import Workers


@dataclass(frozen=True)
class Realignment:
    aligned: tuple[int, ...] = ()
    """The ids of the utterances that have a new alignment."""
    supplied: tuple[str, ...] = ()
    """The names of those left alone, because their labels were supplied or corrected."""
    failed: tuple[Reject, ...] = ()
    """Those that no longer align. They keep their labels."""


def realign(
    draft: Draft, utterance_ids: Iterable[int], workers: Workers, progress: Progress = SILENT
) -> Realignment:
    """With each speaker's present aligner and the present lexicon. Ids, flags and annotations
    follow as in any correction. It warns of those that fail, and does not commit."""
    stored = StoredUtterances(draft)
    if unknown := (ids := set(utterance_ids)) - stored.utterances.keys():
        raise CorpusError(f"there is no utterance with the id {min(unknown)}")
    chosen = [stored.utterances[id] for id in sorted(ids)]
    supplied = tuple(own.entry.name for own in chosen if own.is_supplied)
    front_end = draft.front_end()
    jobs = [_job(own, front_end) for own in chosen if not own.is_supplied]
    if not jobs:
        return Realignment(supplied=supplied)
    if sum(entry_of(job).duration_s for job in jobs) < LITTLE_S:
        workers.expect_little()
    remake_models(draft, stored, workers, progress)
    models = {job.speaker: draft.path / draft.manifest.models[job.speaker][MODEL] for job in jobs}
    labelled = label(draft, jobs, Aligners(models, {}), workers, progress)
    try:
        if labelled.jobs:
            _store(draft, stored, labelled, workers, progress)
    finally:
        # Their names do not depend on the aligner, so a later call must not find them.
        for batch in labelled.batches:
            batch.path.unlink(missing_ok=True)
    if failed := labelled.rejects:
        names = some([own.name for own in failed])
        progress.warn(f"{names}: not aligned again, so the old labels stay: {failed[0].reason}")
    return Realignment(tuple(entry_of(job).id for job in labelled.jobs), supplied, tuple(failed))


def _job(utterance: Utterance, front_end: FrontEnd) -> Job:
    entry, text = utterance.entry, utterance.text
    sentence = front_end.transcript(text)
    return Job(
        *(Recording(entry.name, Path(), text, origin=""), entry.speaker, text, sentence),
        labels=None,
        offset_s=0.0,
        audio_hash=entry.audio_hash,
        fingerprint=alignment_fingerprint(entry.audio_hash, text, sentence),
        replaces=entry.id,
        entry=entry,
    )


def _store(
    draft: Draft,
    stored: StoredUtterances,
    labelled: LabelledJobs,
    workers: Workers,
    progress: Progress,
) -> None:
    revision = store_rows(draft, Plan([], {}, stored), labelled, progress)
    curate_ingested(draft, (), revision.touched, workers, progress)
