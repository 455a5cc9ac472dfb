"""Listing versions, and the changes that need no audio: rollback, remove and migrate."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.choice import matching_utterances, named_utterances
from corpusdb.store.connection import attach
from corpusdb.store.constants import FORMAT_REVISIONS
from corpusdb.store.draft import Draft, change, locked_draft
from corpusdb.store.integrity import Verifier
from corpusdb.store.rewrite import COUNTERS, rewrite_catalog
from corpusdb.store.versions import Manifest


@dataclass(frozen=True)
class Change:
    version: int
    """The corpus's version afterwards."""
    summary: str


def log(root: Path) -> list[dict[str, object]]:
    """Newest first."""
    whole = versions.readable_manifests(root)
    damaged = Manifest(summary="its manifest is damaged")
    fields = ("time", "command", "summary")
    return [
        {"version": number, **{name: getattr(whole.get(number, damaged), name) for name in fields}}
        for number in reversed(versions.stored_versions(root))
    ]


def rollback(root: Path, version: int | None = None, progress: Progress = SILENT) -> Change:
    """Commit a copy of `version`, by default the one before the current. Only it must be whole."""
    with locked_draft(root, "rollback", progress, may_be_damaged=True) as draft:
        newest = draft.version
        if version is None:
            earlier = [number for number in versions.stored_versions(root) if number < newest]
            if not earlier:
                raise CorpusError(f"{root} has no version before {newest}")
            version = earlier[-1]
        target = versions.read_manifest(root, version)
        Verifier(root).require_whole(target)
        history = versions.readable_manifests(root)
        next_ids = _unused_ids(draft.path, history, newest)
        draft.manifest = replace(target, version=newest, next_ids=next_ids)
        _upgrade(draft)
        _keep_ratings(draft, history, progress)
        summary = f"back to version {version}"
        return Change(draft.commit(summary), summary)


def remove(
    root: Path,
    names: Sequence[str] = (),
    where: str | None = None,
    speaker: str | None = None,
    progress: Progress = SILENT,
) -> Change:
    """Drop the utterances that are named, or else those that match, with their notes."""
    with change(root, "remove", progress) as draft:
        if names:
            ids = named_utterances(draft, names, speaker)
        else:
            ids = matching_utterances(draft, where, speaker)
        rewrite_catalog(draft, dict.fromkeys(ids))
        summary = f"{len(ids)} utterance{'s' * (len(ids) != 1)} removed"
        return Change(draft.commit(summary), summary)


def migrate(root: Path, progress: Progress = SILENT) -> Change:
    with locked_draft(root, "migrate", progress) as draft:
        before = draft.manifest.format
        if not _upgrade(draft):
            return Change(draft.version, f"already in format {before}")
        summary = f"from format {before} to {draft.manifest.format}"
        return Change(draft.commit(summary), summary)


def _upgrade(draft: Draft) -> bool:
    if draft.manifest.format == FORMAT_REVISIONS[-1]:
        return False
    from corpusdb.store import migration

    for part in ("catalog", "notes"):
        migration.upgrade(draft.copy(part), part)
    draft.update(format=FORMAT_REVISIONS[-1])
    return True


def _unused_ids(root: Path, history: dict[int, Manifest], newest: int) -> dict[str, int]:
    counters: dict[str, int] = {}
    for manifest in history.values():
        for name, id in manifest.next_ids.items():
            counters[name] = max(id, counters.get(name, 0))
    # Without its manifest, only the newest version's own catalog knows what it used.
    for path in () if newest in history else _files_of(root, "catalog", newest):
        with suppress(duckdb.Error), duckdb.connect() as connection:
            attach(connection, path, "lost", writable=False)
            for name in ("utterances", *COUNTERS):
                ((highest,),) = connection.execute(f"SELECT max(id) FROM lost.{name}").fetchall()
                counters[name] = max((highest or 0) + 1, counters.get(name, 0))
    return counters


def _keep_ratings(draft: Draft, history: dict[int, Manifest], progress: Progress) -> None:
    """Listeners rated versions, so going back to one does not take their ratings back."""
    files = [draft.path / history[number].notes for number in sorted(history, reverse=True)]
    if draft.version not in history:
        files = _files_of(draft.path, "notes", draft.version) + files
    for path in dict.fromkeys(files):
        if (ratings := _read_ratings(path)) is not None:
            break
        progress.warn(f"{path} is damaged: any ratings that only it held are lost")
    draft.open()
    if ratings is not None and not ratings.equals(draft.table("FROM ratings")):
        draft.edit("notes")
        draft.execute("DELETE FROM notes.ratings")
        draft.insert("notes.ratings", ratings)


def _read_ratings(path: Path) -> pa.Table | None:
    with suppress(duckdb.Error), duckdb.connect() as connection:
        attach(connection, path, "notes", writable=False)
        return connection.execute("FROM notes.ratings").to_arrow_table()
    return None


def _files_of(root: Path, part: str, version: int) -> list[Path]:
    """Newest first: the others are what interrupted attempts at that version left."""
    paths = (root / part).glob(f"v{version:06d}_*.duckdb")
    return sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True)
