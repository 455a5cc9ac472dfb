"""Listing versions, and the changes that need no audio: rollback, remove and migrate."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path

import duckdb
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.change_report import ChangeReport, commit_if_any, counted
from corpusdb.store.connection import attach
from corpusdb.store.draft import Draft, change, opened
from corpusdb.store.folder import locked
from corpusdb.store.integrity import Verifier, drop_damaged_index, drop_damaged_models
from corpusdb.store.links import LinkError, is_link
from corpusdb.store.removal import remove_utterances
from corpusdb.store.rewrite import COUNTERS
from corpusdb.store.sql import read_parquet
from corpusdb.store.tracks import drop_damaged_tracks
from corpusdb.store.utterance_filters import matching_utterances, named_utterances
from corpusdb.store.versions import Manifest


def log(root: Path) -> list[dict[str, object]]:
    """Newest first."""
    whole = versions.readable_manifests(root)
    damaged = Manifest(summary="its manifest is damaged")
    fields = ("time", "command", "summary")
    return [
        {"version": number, **{name: getattr(whole.get(number, damaged), name) for name in fields}}
        for number in reversed(versions.stored_versions(root))
    ]


def rollback(root: Path, version: int | None = None, progress: Progress = SILENT) -> ChangeReport:
    """Commit a copy of `version`, by default the one before the user's last change. Only it must
    be whole, and it keeps its format."""
    with locked(root, "rollback", progress, may_be_damaged=True) as (path, newest):
        history, undone = versions.readable_manifests(root), ""
        if version is None:
            version, last = _before_last_change(root, history)
            undone = f", before {last.command} ({last.summary})" if last else ""
        target = versions.read_manifest(root, version)
        next_ids = _unused_ids(path, history, newest.version)
        draft = Draft(path, "rollback", replace(target, version=newest.version, next_ids=next_ids))
        drop_damaged_models(draft, progress)
        drop_damaged_tracks(draft, progress)
        drop_damaged_index(draft)
        Verifier(root).require_whole(replace(draft.manifest, version=version))
        with opened(draft, migrate=False):
            _keep_ratings(draft, history, progress)
            summary = f"back to version {version}"
            return ChangeReport(draft.commit(summary), summary + undone)


def remove(
    root: Path,
    names: Sequence[str] = (),
    where: str | None = None,
    speaker: str | None = None,
    progress: Progress = SILENT,
) -> ChangeReport:
    """Drop the utterances that match, or else those that are named, with their notes."""
    with change(root, "remove", progress) as draft:
        if where is None:
            ids = named_utterances(draft, names, speaker)
        else:
            ids = matching_utterances(draft, where, speaker)
        if ids:
            remove_utterances(draft, ids)
        summary = f"{counted(len(ids), 'utterance')} removed"
        return commit_if_any(draft, len(ids), summary, root, progress)


def migrate(root: Path, progress: Progress = SILENT) -> ChangeReport:
    with change(root, "migrate", progress) as draft:
        if (migrated := draft.commit_migration()) is None:
            return ChangeReport(draft.version, f"already in format {draft.manifest.format}")
        return ChangeReport(migrated.version, migrated.summary)


def _before_last_change(root: Path, history: dict[int, Manifest]) -> tuple[int, Manifest | None]:
    """The version before it, and its own manifest if that can be read."""
    numbers = versions.stored_versions(root)
    while len(numbers) > 1 and numbers[-1] in history and history[numbers[-1]].incidental:
        numbers.pop()
    if len(numbers) == 1:
        raise CorpusError(f"{root} has no version before {numbers[0]}, so there is nothing to undo")
    return numbers[-2], history.get(numbers[-1])


def _unused_ids(root: Path, history: dict[int, Manifest], newest: int) -> dict[str, int]:
    counters: dict[str, int] = {}
    used = [pair for manifest in history.values() for pair in manifest.next_ids.items()]
    for name, id in (*used, *(() if newest in history else _ids_in_files(root, newest))):
        counters[name] = max(id, counters.get(name, 0))
    return counters


def _ids_in_files(root: Path, version: int) -> Iterator[tuple[str, int]]:
    """Without its manifest, only a version's own files know the ids that it used."""
    for name in ("utterances", *COUNTERS):
        for path in _files_of(root, "catalog", version) + _files_of(root, "changes", version, name):
            with suppress(duckdb.Error), duckdb.connect() as connection:
                table = read_parquet([path])
                if path.suffix == ".duckdb":
                    attach(connection, path, "lost", writable=False)
                    table = f"lost.{name}"
                ((highest,),) = connection.execute(f"SELECT max(id) FROM {table}").fetchall()
                yield name, (highest or 0) + 1


def _keep_ratings(draft: Draft, history: dict[int, Manifest], progress: Progress) -> None:
    """Listeners rated versions, so going back to one does not take their ratings back. They are
    always written to the notes file itself."""
    files = [draft.path / history[number].notes for number in sorted(history, reverse=True)]
    if draft.version not in history:
        files = _files_of(draft.path, "notes", draft.version) + files
    for path in dict.fromkeys(files):
        if (ratings := _read_ratings(path)) is not None:
            break
        progress.warn(f"{path} is damaged: any ratings that only it held are lost")
    if ratings is not None and not ratings.equals(draft.table("FROM ratings")):
        draft.edit("notes")
        draft.execute("DELETE FROM notes.ratings")
        draft.insert("ratings", ratings)


def _read_ratings(path: Path) -> pa.Table | None:
    with suppress(duckdb.Error, LinkError), duckdb.connect() as connection:
        attach(connection, path, "notes", writable=False)
        return connection.execute("FROM notes.ratings").to_arrow_table()
    return None


def _files_of(root: Path, folder: str, version: int, table: str | None = None) -> list[Path]:
    """Newest first: the others are what interrupted attempts at that version left."""
    paths = (root / folder).glob(f"v{version:06d}_*.{f'{table}.parquet' if table else 'duckdb'}")
    return sorted(filterfalse(is_link, paths), key=lambda path: path.stat().st_mtime, reverse=True)
