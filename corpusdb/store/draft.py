"""Changing a corpus: write new files beside the old, then switch the pointer."""

import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress, warn_command
from corpusdb.store import versions
from corpusdb.store.arrow import save_arrays
from corpusdb.store.connection import attach, connect
from corpusdb.store.constants import FORMAT_REVISIONS, MOST_CHANGED_ROWS, PARTS
from corpusdb.store.corpus import Corpus, Parameters
from corpusdb.store.folder import locked
from corpusdb.store.sql import among, registered, side_by_side
from corpusdb.store.versions import Manifest

MEMORY_LIMIT = "900MB"

Replacement = tuple[Sequence[int], pa.Table | None]
"""The `_row` of each row that goes, and the rows that come."""


class Draft(Corpus):
    """The next version. It reads like a corpus, and no one else sees it until `commit`.

    `insert`, `delete`, `replace` and `assign` write only the rows that they change. After
    `edit("notes")`, any SQL may write to `notes.TABLE`; the same goes for the catalog.
    """

    def __init__(self, path: Path, command: str, manifest: Manifest) -> None:
        self.path, self.command, self.manifest = path, command, manifest
        self._base = manifest
        self._migrated: Manifest | None = None
        self._new_files: list[str] = []
        self._writable: set[str] = set()
        self._indexed_lessemes: list[tuple[Any, ...]] | None = None
        self.is_closed = True

    def open(self) -> None:
        """Connect to the files that the manifest names now."""
        self.close()
        self.connection, self.changes = connect(self.path, self.manifest, self._writable)
        self.is_closed = False
        self._limit_memory(self.connection)
        self.__dict__.pop("signals", None)

    def close(self) -> None:
        if not self.is_closed:
            self.is_closed = True
            self.connection.close()

    def follow(self, manifest: Manifest) -> bool:
        self._base = manifest
        return not self.is_closed and super().follow(manifest)

    def update(self, **fields: Any) -> None:
        """Set fields of the manifest."""
        self.manifest = replace(self.manifest, **fields)

    def execute(self, sql: str, parameters: Parameters = None, **tables: pa.Table) -> int:
        """Run a statement that sees `tables` by name. Returns the number of rows it changed."""
        with registered(self.connection, **tables):
            row = self.connection.execute(sql, parameters).fetchone()
        return int(row[0]) if row else 0

    def select(self, sql: str, parameters: Parameters = None, **tables: pa.Table) -> pa.Table:
        """Like `table`, but the query also sees `tables` and the temporary tables."""
        with registered(self.connection, **tables):
            return self.connection.execute(sql, parameters).to_arrow_table()

    def numbered(self, table: str) -> str:
        """SQL for the table with the column `_row`, which `replace` takes."""
        return f"({self.changes.current(table, numbered=True)})"

    def insert(self, table: str, rows: pa.Table) -> None:
        self.replace(table, (), rows)

    def delete(
        self, table: str, where: str, parameters: Parameters = None, **tables: pa.Table
    ) -> int:
        query = f"SELECT _row FROM {self.numbered(table)} n WHERE {where}"
        deleted = self.select(query, parameters, **tables)["_row"].to_pylist()
        self.replace(table, deleted, None)
        return len(deleted)

    def replace(self, table: str, deleted: Sequence[int], added: pa.Table | None) -> None:
        self.replace_each({table: (deleted, added)})

    def replace_each(self, replacements: Mapping[str, Replacement]) -> None:
        recordings = []
        for table, (deleted, added) in replacements.items():
            if (part := self.changes.parts[table]) in self._writable:
                if deleted:
                    self.execute(f"DELETE FROM {part}.{table} WHERE {among('rowid', deleted)}")
                if added:
                    self.execute(f"INSERT INTO {part}.{table} BY NAME FROM added", added=added)
            elif deleted or added:
                layer = self.changes.open_layer(table)
                recordings.append(partial(layer.record, deleted, added or None))
            if table == "utterances" and "signals" in self.__dict__:
                self.signals.reload(added if added and len(added) == len(deleted) == 1 else None)
        side_by_side(recordings)

    def assign(self, table: str, key: str, values: pa.Table) -> None:
        """Give the rows that have a `key` of `values` the other columns of `values`."""
        if not values.num_rows:
            return
        columns = [name for name in values.column_names if name != key]
        differs = " OR ".join(f"t.{name} IS DISTINCT FROM v.{name}" for name in columns)
        found = f"t.{key} = v.{key} AND ({differs})"
        if (part := self.changes.parts[table]) in self._writable:
            # In place, which keeps the stored order.
            new = ", ".join(f"{name} = v.{name}" for name in columns)
            self.execute(f"UPDATE {part}.{table} t SET {new} FROM v WHERE {found}", v=values)
            self._reload_signals()
            return
        new = ", ".join(f"v.{name} AS {name}" for name in columns)
        query = f"SELECT t.* REPLACE ({new}) FROM {self.numbered(table)} t JOIN v ON {found}"
        rows = self.select(f"{query} ORDER BY t.{key}, _row", v=values)
        self.replace(table, rows["_row"].to_pylist(), rows.drop_columns("_row"))

    def edit(self, part: str) -> None:
        """Make the `catalog` or the `notes` writable, by copying its file with its changes."""
        if part not in self._writable:
            copy = shutil.copyfile(self._verified(part), self._new_part(part))
            self._detach(part)
            attach(self.connection, copy, part, writable=True)
            self.changes.apply(part)

    def create(self, part: str) -> Path:
        """Put a file with empty tables in place of a part."""
        from corpusdb.store import migration

        migration.create(path := self._new_part(part), part, self.manifest.format)
        return path

    @contextmanager
    def starting_over(self, part: str) -> Iterator[dict[str, str]]:
        """Empty the tables of a part. Gives, for each, SQL for the rows that it had."""
        self._checkpoint()
        previous = self._verified(part)
        self._detach(part)
        attach(self.connection, previous, "previous", writable=False)
        attach(self.connection, self.create(part), part, writable=True)
        found = self.connection.execute(f"SHOW TABLES FROM {part}").fetchall()
        tables = [table for (table,) in found if table in self.changes.parts]
        yield {table: f"({self.changes.current(table, 'previous')})" for table in tables}
        for table in self.changes.of_part(part):
            self.changes.forget(table)
        self.connection.execute("DETACH previous")
        self._reload_signals()

    def put_model(self, speaker: str, name: str, arrays: Mapping[str, Any]) -> None:
        file = self._new_file("models", "npz")
        save_arrays(self.path / file, arrays)
        self.name_model(speaker, name, file)

    def name_model(self, speaker: str, name: str, file: str) -> None:
        models = self.manifest.models
        self.update(models={**models, speaker: {**models.get(speaker, {}), name: file}})

    def migrate(self) -> None:
        """Bring the open draft up to this release's format. That becomes a version of its own,
        once there is something to commit."""
        from corpusdb.store import migration

        for part in PARTS:
            self.edit(part)
        self._checkpoint()
        self.close()
        for part in PARTS:
            migration.upgrade(self.path / getattr(self.manifest, part), part, FORMAT_REVISIONS[-1])
        summary = f"from format {self.manifest.format} to {FORMAT_REVISIONS[-1]}"
        self.update(format=FORMAT_REVISIONS[-1], changes={})
        self._seal()
        self._migrated = replace(self.manifest, command="migrate", summary=summary)
        self.open()

    def commit_migration(self, *, incidental: bool = False) -> Manifest | None:
        """Publish what `migrate` did, if anything, and nothing that came after it."""
        migrated, self._migrated = self._migrated, None
        if migrated is None:
            return None
        for part in PARTS:
            versions.protect(self.path / getattr(self._base, part))
        published = self._publish(replace(migrated, incidental=incidental))
        self.update(version=published.version)
        last = published.version - 1
        warn_command(
            f"{self.path} was migrated {migrated.summary}, which earlier releases cannot open; "
            f"for them, `corpus rollback {last}` goes back to version {last}"
        )
        return published

    def commit(self, summary: str, *, incidental: bool = False) -> int:
        """Publish the draft. Returns the new version's number."""
        if any(self.changes.size(t) > MOST_CHANGED_ROWS for t in self._unsaved("notes")):
            self.edit("notes")
        for table in self.changes.unsaved:
            self.changes.save(table, self._new_file("changes", f"{table}.parquet"))
        self.update(changes=dict(self.changes.layers))
        if self._writable:
            self._checkpoint()
            if self._indexed_lessemes not in (None, self._lessemes_digest()):
                self.update(index={})
            self.close()
        self._seal()
        self.commit_migration(incidental=True)
        self.manifest = self._base = self._publish(
            replace(self.manifest, command=self.command, summary=summary, incidental=incidental)
        )
        return self.version

    def discard(self, *, stay_open: bool = False) -> None:
        """Delete the new files that no version names. If asked, and if the tables are still
        those of a version, the connection stays for `follow`."""
        is_clean = not (self.is_closed or self._new_files or self.changes.unsaved)
        if not (stay_open and is_clean):
            with suppress(duckdb.Error):
                if not self.is_closed:
                    self.connection.interrupt()  # After Ctrl-C, closing would wait for a statement.
                self.close()
        for file in self._new_files:
            for path in (self.path / file, self.path / f"{file}.wal"):
                versions.delete(path)

    def _unsaved(self, part: str) -> list[str]:
        return [table for table in self.changes.of_part(part) if table in self.changes.unsaved]

    def _seal(self) -> None:
        """Write any index that is due, force the new files to the disk, and note their
        checksums."""
        if not self.manifest.index and self.manifest.format != "0001":
            self._write_index()
        self._indexed_lessemes = None
        known = self.manifest.checksums
        new = [file for file in dict.fromkeys(self.manifest.files()) if file not in known]
        for part in self._writable:
            versions.protect(self.path / getattr(self.manifest, part))
        self._writable.clear()
        for path in (*new, *{file.partition("/")[0] for file in new}):
            versions.flush(self.path / path)
        known = known | {file: versions.checksum(self.path / file) for file in new}
        self.update(checksums={file: known[file] for file in self.manifest.files()})

    def _write_index(self) -> None:
        from corpusdb.store.index.building import INDEX_FILES, write_index

        files = {role: self._new_file("index", suffix) for role, suffix in INDEX_FILES.items()}
        with connect(self.path, replace(self.manifest, changes={}), shards=())[0] as connection:
            self._limit_memory(connection)
            write_index(connection, {role: self.path / file for role, file in files.items()})
        versions.protect(self.path / files["pages"])
        self.update(index=files)

    def _limit_memory(self, connection: duckdb.DuckDBPyConnection) -> None:
        connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
        connection.execute("SET temp_directory = ?", [str(self.path / "work" / "spill")])

    def _detach(self, part: str) -> None:
        """Of the notes, only the lessemes are in the index, and they seldom change."""
        if part == "notes" and self.manifest.index and self._indexed_lessemes is None:
            self._indexed_lessemes = self._lessemes_digest()
        self.connection.execute(f"DETACH {part}")

    def _lessemes_digest(self) -> list[tuple[Any, ...]]:
        return self.rows("SELECT count(*), sum(hash(own)) FROM notes.lesseme_records own")

    def _publish(self, manifest: Manifest) -> Manifest:
        time = datetime.now(UTC).isoformat(timespec="seconds")
        manifest = replace(manifest, version=self.version + 1, time=time)
        # From here on an interruption must not delete what the pointer may already name.
        self._new_files = [file for file in self._new_files if file not in manifest.checksums]
        versions.publish(self.path, manifest)
        return manifest

    def _verified(self, part: str) -> Path:
        """A copy of a damaged file would get a checksum of its own, and pass for whole."""
        file = getattr(self.manifest, part)
        expected = self.manifest.checksums.get(file)
        if expected and (fault := versions.file_fault(self.path / file, expected)):
            raise CorpusError(f"{self.path / file} {fault}; run `corpus check`")
        return Path(self.path, file)

    def _checkpoint(self) -> None:
        """Closing does the same, but hides a full disk."""
        for part in self._writable:
            self.connection.execute(f"CHECKPOINT {part}")

    def _new_part(self, part: str) -> Path:
        file = self._new_file(part, "duckdb")
        self.update(**{part: file})
        if part == "catalog":
            self.update(index={})
        self._writable.add(part)
        return self.path / file

    def _new_file(self, folder: str, suffix: str) -> str:
        version = self.version + 1 + (self._migrated is not None)
        file = f"{folder}/v{version:06d}_{versions.unique_name()}.{suffix}"
        self._new_files.append(file)
        return file


@contextmanager
def opened(draft: Draft, *, migrate: bool = True, stay_open: bool = False) -> Iterator[Draft]:
    """For a holder of the lock. Without `commit`, nothing changes."""
    try:
        if draft.version == 0:
            for part in PARTS:
                draft.create(part)
        if draft.is_closed:
            draft.open()
        if migrate and draft.manifest.format != FORMAT_REVISIONS[-1]:
            draft.migrate()
        yield draft
    except BaseException:
        stay_open = False
        raise
    finally:
        draft.discard(stay_open=stay_open)


@contextmanager
def change(
    path: str | os.PathLike[str],
    command: str,
    progress: Progress = SILENT,
    *,
    create: bool = False,
    wait_s: float | None = None,
    migrate: bool = True,
) -> Iterator[Draft]:
    """Lock a corpus and open a draft of its next version."""
    with (
        locked(path, command, progress, create=create, wait_s=wait_s) as (root, manifest),
        opened(Draft(root, command, manifest), migrate=migrate) as draft,
    ):
        yield draft
