"""Putting what an ingest has decided and made into the draft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pyarrow as pa

from corpusdb.exporters.names import Key
from corpusdb.formats.records import Reject
from corpusdb.ingestion.analysing import F0Range
from corpusdb.ingestion.decisions import Decision, Plan
from corpusdb.ingestion.labelling import LabelledJobs
from corpusdb.ingestion.stored_utterances import Utterance
from corpusdb.ingestion.work_folder import entry_of
from corpusdb.progress import Progress
from corpusdb.store.change_report import counted
from corpusdb.store.draft import Draft
from corpusdb.store.provenance import remember_labels, remember_takes
from corpusdb.store.revision import Revision, store_units
from corpusdb.store.rewrite import fold_if_large, keep_what_is_used, rewrite_catalog
from corpusdb.store.sql import among
from corpusdb.store.units import read_units
from corpusdb.store.voices import follow_speakers

SMALL_S = 300.0
"""Up to this much new speech is stored as changes. More has the catalog written anew."""


def store_rows(draft: Draft, plan: Plan, labelled: LabelledJobs, progress: Progress) -> Revision:
    replaced = {entry_of(job).id: job.replaces for job in labelled.jobs if job.replaces is not None}
    new_s = sum(entry_of(job).duration_s for job in labelled.jobs if not job.is_correction)
    changes_speakers = any(u.entry.speaker != speaker for u, (speaker, _) in plan.moved.items())
    is_large = new_s > SMALL_S or changes_speakers or not plan.stored.utterances
    revision = Revision()
    batches = [batch for batch in labelled.batches if batch.replaces or not is_large]
    for batch in progress.track(batches, "Storing", len(batches)):
        if not (tables := batch.tables()):
            continue
        own = {id: replaced[id] for id in tables["utterances"]["id"].to_pylist() if id in replaced}
        old = read_units(draft, list(own.values())) if own else {}
        remember_labels(draft, ((u, plan.stored.utterances[id].entry) for id, u in old.items()))
        remember_takes(draft, {before: id for id, before in own.items() if before != id})
        revision.add(store_units(draft, tables, {id: old[was] for id, was in own.items()})[0])
    _move(draft, plan.moved, changes_speakers, progress)
    if is_large:
        added = [batch for batch in labelled.batches if not batch.replaces]
        tracked = progress.track(added, "Writing the catalog", len(added))
        rewrite_catalog(draft, filter(None, (batch.tables() for batch in tracked)))
        draft.edit("notes")
    fold_if_large(draft, rank=new_s > 0)
    keep_what_is_used(draft)
    if revision.lost_notes:
        progress.warn(
            f"{revision.lost_notes} of your flags and annotations were on units that are "
            f"gone; version {draft.version} still has them"
        )
    return revision


def add_speakers(draft: Draft, ranges: Mapping[str, F0Range]) -> None:
    """Those that have utterances and no row yet."""
    query = "SELECT speaker FROM utterances EXCEPT SELECT name FROM speakers ORDER BY 1"
    rows = [
        {"name": name, "f0_floor": ranges[name][0], "f0_ceiling": ranges[name][1]}
        for (name,) in draft.rows(query)
    ]
    draft.insert("speakers", pa.Table.from_pylist(rows))


def inherit_speakers(draft: Draft, moved: Mapping[Utterance, Key], progress: Progress) -> set[str]:
    """A new name for a stored speaker has that speaker's F0 range and models, and if it takes all
    their recordings, their formant ceiling. Gives the speakers whose ceilings must be fitted anew,
    since a part of a speaker may be another person."""
    stored = {row["name"]: row for row in draft.records("FROM speakers")}
    sizes = dict(draft.rows("SELECT speaker, count(*) FROM utterances GROUP BY 1"))
    unfitted: set[str] = set()
    for (old, new), count in Counter((u.entry.speaker, to) for u, (to, _) in moved.items()).items():
        if new in stored:
            continue
        stored[new] = stored[old] | {"name": new}
        draft.insert("speakers", pa.Table.from_pylist([stored[new]]))
        models, ceilings = draft.manifest.models, draft.manifest.ceilings
        draft.update(models=models | {new: models.get(old, {})})
        if count < sizes[old]:
            progress.warn(
                f"{new} has {counted(count, 'recording')} whose pitch was searched for in the "
                f"range of {old}, {stored[old]['f0_floor']:g} to {stored[old]['f0_ceiling']:g} Hz. "
                f"If that does not suit {new}, `corpus remove` them and ingest them again"
            )
        if old in ceilings and count == sizes[old]:
            draft.update(ceilings=ceilings | {new: ceilings[old]})
        elif old in ceilings:
            unfitted.add(new)
            if 2 * count >= sizes[old] and ceilings[old]["source"] != "user":
                unfitted.add(old)
    return unfitted


def remember_files(draft: Draft, plan: Plan, taken: Sequence[tuple[Decision, int]]) -> None:
    """`taken` has the id that each decision's utterance has now. Only what is news is written."""
    origins, ingested = {}, {}
    for decision, id in taken:
        file, origin, utterance = decision.file, decision.origin, decision.file.utterance
        if origin and (origin != file.origin or utterance in plan.moved):
            origins[id, *file.place] = {"utterance_id": id, **asdict(origin)}
            ingested[id, origin.folder] = decision.fingerprint
    renamed = {
        (u.entry.id, decision.file.place[0])
        for decision, _ in taken
        if (u := decision.file.utterance) in plan.moved and decision.file.origin is None
    }
    own = among("utterance_id", {id for id, *_ in origins})
    stale = [
        row
        for row, id, folder, name in draft.rows(
            f"SELECT _row, utterance_id, folder, name FROM {draft.numbered('origins')} WHERE {own}"
        )
        if (id, folder, name) in origins or (id, folder) in renamed
    ]
    draft.replace("origins", stale, pa.Table.from_pylist(list(origins.values())))
    seen = draft.rows(
        f"SELECT _row, utterance_id, place FROM {draft.numbered('ingested')} WHERE {own}"
    )
    rows = [
        {"utterance_id": id, "place": at, "fingerprint": own} for (id, at), own in ingested.items()
    ]
    stale = [row for row, id, place in seen if (id, place) in ingested]
    draft.replace("ingested", stale, pa.Table.from_pylist(rows))


def record_rejects(draft: Draft, rejects: Sequence[Reject], taken: Sequence[str]) -> bool:
    """What this run saw replaces what earlier ones said of the same names."""
    seen = {*taken, *(reject.name for reject in rejects)}
    stored = draft.rows(f"FROM {draft.numbered('rejects')}")
    before = {row: (name, reason) for row, name, reason in stored if name in seen}
    if sorted(before.values()) == sorted((reject.name, reject.reason) for reject in rejects):
        return False
    draft.replace("rejects", list(before), pa.Table.from_pylist(list(map(asdict, rejects))))
    return True


def _move(
    draft: Draft, moved: Mapping[Utterance, Key], changes_speakers: bool, progress: Progress
) -> None:
    rows = [{"id": u.entry.id, "speaker": who, "name": name} for u, (who, name) in moved.items()]
    keys = pa.Table.from_pylist(rows)
    if changes_speakers:
        draft.edit("catalog")
        speakers = keys.select(["id", "speaker"]).rename_columns(["utterance_id", "speaker"])
        draft.assign("halfphones", "utterance_id", speakers)
    draft.assign("utterances", "id", keys)
    if changes_speakers:
        follow_speakers(draft, ((u.entry.speaker, who) for u, (who, _) in moved.items()), progress)
