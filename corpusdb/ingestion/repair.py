"""Making damaged models, tracks and indexes again, and storing anew a file that was written to."""

from pathlib import Path

from corpusdb.curation.automatic_flags import fit_missing_models
from corpusdb.errors import CorpusError
from corpusdb.ingestion.aligners import train_missing_aligners
from corpusdb.ingestion.measuring import update_tracks
from corpusdb.ingestion.stored_utterances import StoredUtterances
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.change_report import ChangeReport
from corpusdb.store.check import table_faults
from corpusdb.store.constants import PARTS
from corpusdb.store.draft import Draft, change
from corpusdb.store.integrity import drop_damaged_index, drop_damaged_models
from corpusdb.store.rewrite import rewrite_catalog, rewrite_notes
from corpusdb.store.tracks import drop_damaged_tracks
from corpusdb.workers import Workers


def repair(root: Path, workers: Workers, progress: Progress = SILENT) -> ChangeReport:
    with change(root, "repair", progress, migrate=False) as draft:
        done = [f"the {part} stored anew" for part in _store_altered_parts(draft)]
        if drop_damaged_index(draft):
            done.append("the index written again")
        if remake_models(draft, StoredUtterances(draft), workers, progress):
            done.append("models made again")
        drop_damaged_tracks(draft, progress, is_remade=True)
        if update_tracks(draft, workers, progress):
            done.append("formants measured again")
        if not done:
            return ChangeReport(draft.version, "nothing to repair")
        return ChangeReport(draft.commit(", ".join(done), incidental=True), ", ".join(done))


def remake_models(
    draft: Draft, stored: StoredUtterances, workers: Workers, progress: Progress
) -> bool:
    """Those that ingest needs. The voice makes its own when it speaks. Says if any changed."""
    before = draft.manifest.models
    drop_damaged_models(draft, progress)
    train_missing_aligners(draft, stored, workers, progress)
    fit_missing_models(draft, workers, progress)
    return draft.manifest.models != before


def _store_altered_parts(draft: Draft) -> list[str]:
    """DuckDB checks each block that it reads. So a file that has another checksum, and yet reads
    to its end, has not decayed: it was written to through DuckDB."""
    manifest = draft.manifest
    files = {part: getattr(manifest, part) for part in PARTS}
    altered = [
        p for p, f in files.items() if versions.file_fault(draft.path / f, manifest.checksums[f])
    ]
    if altered:
        for place, fault in table_faults(draft.path, manifest, set()):
            raise CorpusError(
                f"the tables are no longer whole ({place}: {fault}). Nothing was changed; "
                "roll back to a version that `corpus check` does not list, or restore a copy"
            )
    for part in altered:
        draft.update(
            checksums={f: own for f, own in draft.manifest.checksums.items() if f != files[part]}
        )
        (rewrite_catalog if part == "catalog" else rewrite_notes)(draft)
    return altered
