"""`corpus compact`: folding changes in, and freeing history, dead rows and interrupted work."""

import re
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.constants import PARTS
from corpusdb.store.draft import Draft, change
from corpusdb.store.folder import clear_work
from corpusdb.store.integrity import Verifier, drop_damaged_index, drop_damaged_models
from corpusdb.store.rewrite import keep_what_is_used, rewrite_catalog, rewrite_notes
from corpusdb.store.shards import Entry, read_index, repack_shard, shard_folders
from corpusdb.store.tracks import drop_damaged_tracks, repack_tracks

# Whatever else a user keeps in these folders is left alone.
_OUR_FILE = re.compile(r"v\d{6,}_[0-9a-f]{12}\.(duckdb(\.wal)?|npz|\w+\.npy|\w+\.parquet)")
_OUR_TRACKS = re.compile(r"[0-9a-f]{16}_[0-9a-f]{16}\.parquet")
_OUR_MANIFEST = re.compile(r"\d{6,}\.json(\.partial)?")


@dataclass(frozen=True)
class Compaction:
    version: int
    discarded_versions: int
    freed_bytes: int


def compact(root: Path, progress: Progress = SILENT) -> Compaction:
    with change(root, "compact", progress, migrate=False) as draft:
        is_mended = bool(drop_damaged_models(draft, progress))
        is_mended |= drop_damaged_tracks(draft, progress)
        is_mended |= drop_damaged_index(draft)
        # History may hold the only good copy of what is damaged.
        Verifier(root).require_whole(draft.manifest)
        size, earlier = _size(root), len(versions.stored_versions(root)) - 1
        # First, because on a full disk the rest needs the room.
        _delete_unused(draft)
        if _fold(draft) | _repack(draft, progress) or earlier or is_mended:
            draft.commit(f"history up to version {draft.version} discarded")
            _delete_unused(draft)
        return Compaction(draft.version, earlier, max(0, size - _size(root)))


def _fold(draft: Draft) -> bool:
    catalog, notes = (draft.changes.of_part(part) for part in PARTS)
    if catalog:
        rewrite_catalog(draft)
    if notes:
        rewrite_notes(draft)
    return bool(catalog or notes)


def _repack(draft: Draft, progress: Progress) -> bool:
    live = {id for (id,) in draft.rows("SELECT id FROM utterances")}
    folders = [draft.path / "shards" / shard for shard in draft.manifest.shards]
    holed = [path for path in folders if any(e.id not in live for e in read_index(path)[0])]
    if not holed:
        return False
    moved: list[Entry] = []
    for folder in progress.track(holed, "Repacking", len(holed)):
        moved += (entries := repack_shard(draft.path, folder.name, live))
        repack_tracks(draft, folder.name, entries)
    rows = [{"id": e.id, "shard": e.shard, "audio_offset": e.audio_offset} for e in moved]
    draft.edit("catalog")
    draft.assign("utterances", "id", pa.Table.from_pylist(rows))
    keep_what_is_used(draft)
    return True


def _delete_unused(draft: Draft) -> None:
    """Manifests go before their files, so that every version that a crash leaves is whole."""
    root, manifest = draft.path, versions.read_manifest(draft.path)
    kept = {versions.manifest_path(root, manifest.version), *(root / f for f in manifest.files())}
    for path in sorted((root / "versions").iterdir()):
        if _OUR_MANIFEST.fullmatch(path.name) and path not in kept:
            path.unlink()
    versions.flush(root / "versions")
    for folder in (*PARTS, "changes", "index", "models"):
        for path in (root / folder).iterdir():
            if _OUR_FILE.fullmatch(path.name) and path not in kept:
                versions.delete(path)
    for path in (root / "tracks").iterdir():
        if _OUR_TRACKS.fullmatch(path.name) and path not in kept:
            versions.delete(path)
    clear_work(root)
    for path in shard_folders(root):
        if path.name not in manifest.shards:
            # An ingest may take up any shard that it finds, so none is left half deleted.
            path.rename(root / "work" / path.name)
    clear_work(root)


def _size(root: Path) -> int:
    return sum(path.lstat().st_size for path in root.rglob("*") if not path.is_dir())
