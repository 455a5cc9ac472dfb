"""Taking hold of a corpus's folder to write to it."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from corpusdb.errors import CorpusError, interruptible
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.constants import STORED_FOLDERS
from corpusdb.store.links import is_link, refuse_links
from corpusdb.store.lock import HOLDER, LOCK, writer_lock
from corpusdb.store.sql import with_advice
from corpusdb.store.versions import Manifest

FOLDERS = (*STORED_FOLDERS, "work")


@contextmanager
def locked(
    path: str | os.PathLike[str],
    command: str,
    progress: Progress = SILENT,
    *,
    create: bool = False,
    wait_s: float | None = None,
    may_be_damaged: bool = False,
) -> Iterator[tuple[Path, Manifest]]:
    """Hold the writer's lock. Gives the corpus's absolute path and its newest manifest."""
    base_manifest(Path(path), create, may_be_damaged)  # Fail before any folder is made.
    root = Path(path).absolute()
    try:
        _make_folders(root)
        with writer_lock(root, command, progress, wait_s), interruptible():
            clear_work(root, keep_steps=True)
            yield root, base_manifest(root, create, may_be_damaged)
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise CorpusError(
            f"cannot change {path}: {with_advice(error)}. Its last committed version is unchanged"
        ) from error


def base_manifest(root: Path, create: bool, may_be_damaged: bool = False) -> Manifest:
    """What the next version starts from."""
    refuse_links(root / name for name in (*FOLDERS, LOCK))
    if may_be_damaged:
        newest = versions.stored_versions(root)[-1]
        return versions.readable_manifests(root).get(newest, Manifest(version=newest))
    if not create or versions.exists(root):
        return versions.read_manifest(root)
    if (root / "versions").is_dir() and not versions.is_unborn(root):
        return versions.read_manifest(root)  # Says that the pointer is lost.
    ours = {*FOLDERS, LOCK, HOLDER, f"{versions.POINTER}.partial", ".DS_Store"}
    if root.exists() and (not root.is_dir() or any(p.name not in ours for p in root.iterdir())):
        raise CorpusError(f"{root} exists and is not a corpus: name a new or empty folder")
    if not (root / "versions").is_dir() and any(root.glob("*/*")):
        raise CorpusError(f"{root} holds files and is not a corpus: name a new or empty folder")
    return Manifest()


def _make_folders(root: Path) -> None:
    if re.search("[?\ud800-\udfff]", str(root)):
        raise CorpusError(f"DuckDB cannot write under a path that has a ? or is not UTF-8: {root}")
    for folder in FOLDERS:
        (root / folder).mkdir(parents=True, exist_ok=True)


def clear_work(root: Path, *, keep_steps: bool = False) -> None:
    """The folder itself stays, since a full disk may have no room to make it again. With
    `keep_steps`, so do the plain files that an ingest can resume from."""
    for path in (root / "work").iterdir():
        if path.is_dir() and not is_link(path):
            shutil.rmtree(path, ignore_errors=True)
        elif is_link(path) or not keep_steps:
            path.unlink(missing_ok=True)
