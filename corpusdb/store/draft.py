"""Changing a corpus: write new files beside the old, then switch the pointer."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from corpusdb.errors import CorpusError, interruptible
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.arrow import save_arrays
from corpusdb.store.connection import attach, connect
from corpusdb.store.constants import FORMAT_REVISIONS
from corpusdb.store.corpus import Corpus, Parameters
from corpusdb.store.lock import HOLDER, LOCK, writer_lock
from corpusdb.store.versions import Manifest

FOLDERS = ("versions", "catalog", "notes", "models", "shards", "work")
MEMORY_LIMIT = "900MB"


class Draft(Corpus):
    """The next version. It reads like a corpus, and no one else sees it until `commit`.

    After `edit("notes")`, SQL may write to `notes.TABLE`; the same goes for the catalog.
    """

    def __init__(self, path: Path, command: str, manifest: Manifest) -> None:
        self.path, self.command, self.manifest = path, command, manifest
        self._new_files: list[str] = []
        self._writable: set[str] = set()
        self._closed = True

    def open(self) -> None:
        """Connect to the files that the manifest names now."""
        self.close()
        self.connection = connect(self.path, self.manifest, self._writable)
        self._closed = False
        self.connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
        self.connection.execute("SET temp_directory = ?", [str(self.path / "work" / "spill")])
        self.__dict__.pop("signals", None)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self.connection.close()

    def update(self, **fields: Any) -> None:
        """Set fields of the manifest."""
        self.manifest = replace(self.manifest, **fields)

    def edit(self, part: str) -> None:
        """Make the `catalog` or the `notes` writable, by copying its file."""
        if part not in self._writable:
            self.copy(part)
            self.open()

    def copy(self, part: str) -> Path:
        return shutil.copyfile(self._verified(part), self._replace(part))

    def create(self, part: str) -> None:
        """Put empty tables in place of a part."""
        from corpusdb.store import migration

        self.close()
        migration.create(self._replace(part), part)

    def start_over(self, part: str) -> None:
        """Like `create`, with the tables as they were attached as `previous`."""
        self._checkpoint()
        previous = self._verified(part)
        self.create(part)
        self.open()
        attach(self.connection, previous, "previous", writable=False)

    def group_rows(self, size: int | None) -> None:
        """What the catalog is given from now on goes in row groups of this size, or the usual."""
        self.connection.execute("CHECKPOINT catalog; DETACH catalog")
        attach(self.connection, self.path / self.manifest.catalog, "catalog", True, size)

    def execute(self, sql: str, parameters: Parameters = None, **tables: pa.Table) -> int:
        """Run a statement that sees `tables` by name. Returns the number of rows it changed."""
        for name, table in tables.items():
            self.connection.register(name, table)
        try:
            row = self.connection.execute(sql, parameters).fetchone()
        finally:
            for name in tables:
                with suppress(duckdb.Error):
                    self.connection.unregister(name)
        return int(row[0]) if row else 0

    def insert(self, table: str, rows: pa.Table) -> None:
        if rows.num_rows:
            self.execute(f"INSERT INTO {table} BY NAME FROM new_rows", new_rows=rows)

    def put_model(self, speaker: str, name: str, arrays: Mapping[str, Any]) -> None:
        file = self._new_file("models", "npz")
        save_arrays(self.path / file, arrays)
        self.name_model(speaker, name, file)

    def name_model(self, speaker: str, name: str, file: str) -> None:
        models = self.manifest.models
        self.update(models={**models, speaker: {**models.get(speaker, {}), name: file}})

    def commit(self, summary: str) -> int:
        """Publish the draft and close it. Returns the new version's number."""
        self._checkpoint()
        self.close()
        checksums = {}
        for file in self.manifest.files():
            if file not in self.manifest.checksums:
                versions.flush(self.path / file)
            checksums[file] = self.manifest.checksums.get(file) or versions.checksum(
                self.path / file
            )
        for folder in FOLDERS:
            versions.flush(self.path / folder)
        self.update(
            version=self.manifest.version + 1,
            time=datetime.now(UTC).isoformat(timespec="seconds"),
            command=self.command,
            summary=summary,
            checksums=checksums,
        )
        # From here on an interruption must not delete what the pointer may already name.
        self._new_files = [file for file in self._new_files if file not in checksums]
        versions.publish(self.path, self.manifest)
        return self.manifest.version

    def discard(self) -> None:
        """Delete the new files that no version names."""
        with suppress(duckdb.Error):
            if not self._closed:
                self.connection.interrupt()  # After Ctrl-C, closing would wait for the statement.
            self.close()
        for file in self._new_files:
            for path in (self.path / file, self.path / f"{file}.wal"):
                path.unlink(missing_ok=True)

    def clear_work(self) -> None:
        """The folder itself stays, since a full disk may have no room to make it again."""
        for path in (self.path / "work").iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)

    def _verified(self, part: str) -> Path:
        """A copy of a damaged file would get a checksum of its own, and pass for whole."""
        file = getattr(self.manifest, part)
        expected = self.manifest.checksums.get(file)
        if expected and (fault := versions.file_fault(self.path / file, expected)):
            raise CorpusError(f"{self.path / file} {fault}; run `corpus check`")
        return Path(self.path, file)

    def _checkpoint(self) -> None:
        """Closing does the same, but hides a full disk."""
        if not self._closed:
            for part in self._writable:
                self.connection.execute(f"CHECKPOINT {part}")

    def _replace(self, part: str) -> Path:
        file = self._new_file(part, "duckdb")
        self.update(**{part: file})
        self._writable.add(part)
        return self.path / file

    def _new_file(self, folder: str, suffix: str) -> str:
        file = f"{folder}/v{self.manifest.version + 1:06d}_{versions.unique_name()}.{suffix}"
        self._new_files.append(file)
        return file


@contextmanager
def locked_draft(
    path: str | os.PathLike[str],
    command: str,
    progress: Progress = SILENT,
    *,
    create: bool = False,
    wait_s: float | None = None,
    may_be_damaged: bool = False,
) -> Iterator[Draft]:
    """A draft that is not yet open, for commands that must work on a damaged or older corpus."""
    _base(Path(path), create, may_be_damaged)  # Fail before any folder is made.
    root = Path(path).absolute()
    try:
        _make_folders(root)
        with writer_lock(root, command, progress, wait_s), interruptible():
            draft = Draft(root, command, _base(root, create, may_be_damaged))
            try:
                yield draft
            finally:
                draft.discard()
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise CorpusError(
            f"cannot change {path}: {error}. Its last committed version is unchanged"
        ) from error


@contextmanager
def change(
    path: str | os.PathLike[str],
    command: str,
    progress: Progress = SILENT,
    *,
    create: bool = False,
    wait_s: float | None = None,
) -> Iterator[Draft]:
    """Lock a corpus and open a draft of its next version. Without `commit`, nothing changes."""
    with locked_draft(path, command, progress, create=create, wait_s=wait_s) as draft:
        if draft.manifest.format != FORMAT_REVISIONS[-1]:
            raise CorpusError(f"{path} is in an older format: run `corpus migrate`")
        if draft.version == 0:
            draft.create("catalog")
            draft.create("notes")
        draft.open()
        yield draft


def _base(root: Path, create: bool, may_be_damaged: bool) -> Manifest:
    """What the next version starts from."""
    if may_be_damaged:
        newest = versions.stored_versions(root)[-1]
        return versions.readable_manifests(root).get(newest, Manifest(version=newest))
    has_history = (root / "versions").is_dir() and not versions.is_unborn(root)
    if not create or has_history or versions.exists(root):
        return versions.read_manifest(root)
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
