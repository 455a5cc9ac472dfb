"""Rows that were added to or deleted from a table since its DuckDB file was written.

A table's changes are a list of Parquet files, its layers. Each has the table's columns and:

- `_row`: a row of the DuckDB file by its `rowid`, or an added row by a negative number;
- `_deleted`: true if that row is gone, and then the table's own columns are NULL;
- `_layer`: the file's place in the list.

They are loaded into the database `changes`, and the view of the table's name shows the result.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from corpusdb.errors import CorpusError
from corpusdb.store.constants import CEPSTRA, UNIT_MCEP_SIZE
from corpusdb.store.links import refuse_links
from corpusdb.store.sql import read_parquet, side_by_side
from corpusdb.store.versions import Manifest, file_fault

if TYPE_CHECKING:
    from corpusdb.store.layers import OpenLayer

_ATTACHMENT = "ATTACH ':memory:' AS changes (READ_WRITE);"
_OWN_COLUMNS = "0 AS _layer, 0::BIGINT AS _row, false AS _deleted"
_AS_ARRAYS = ", ".join(f"{name}::FLOAT[{UNIT_MCEP_SIZE}] AS {name}" for name in CEPSTRA)


class Changes:
    def __init__(self, connection: duckdb.DuckDBPyConnection, root: Path) -> None:
        self._connection, self._root = connection, root
        self.parts: dict[str, str] = dict(
            connection.execute(
                "SELECT table_name, database_name FROM duckdb_tables() WHERE table_name != "
                "'alembic_version' AND regexp_full_match(table_name, '[a-z0-9_]+')"
            ).fetchall()
        )
        """For each table, `catalog` or `notes`."""
        self.layers: dict[str, list[str]] = {}
        """The files of each table that has changes."""
        self._open: dict[str, OpenLayer] = {}
        connection.execute(_ATTACHMENT + "".join(map(self._view, self.parts)))

    def load(self, manifest: Manifest) -> None:
        """Show this version's changes, in place of any others."""
        stale = [t for t, files in self.layers.items() if files != manifest.changes.get(t)]
        for table in stale:
            self.forget(table)
        wanted = {t: files for t, files in manifest.changes.items() if t not in self.layers}
        side_by_side([partial(self._read, table, manifest) for table in wanted])
        self.layers |= wanted
        if wanted:
            self._connection.execute("".join(map(self._view, wanted)))

    def script(self) -> str:
        """SQL that shows the tables as they were saved, wherever their files are attached."""
        loading = "".join(self._loading(table, files) for table, files in self.layers.items())
        return _ATTACHMENT + loading + "".join(map(self._view, self.parts))

    def current(self, table: str, part: str | None = None, *, numbered: bool = False) -> str:
        """SQL for the table's rows, if `numbered` with `_row`. `part` is another name under
        which its file is attached."""
        stored = f"SELECT {'s.rowid AS _row, ' * numbered}s.* FROM {part or self.parts[table]}"
        if table not in self.layers:
            return f"{stored}.{table} s"
        hidden = "_layer, _deleted" if numbered else "_layer, _deleted, _row"
        return (
            f"{stored}.{table} s ANTI JOIN changes.{table} c ON c._row = s.rowid "
            f"UNION ALL SELECT * EXCLUDE ({hidden}) FROM changes.{table} WHERE NOT _deleted"
        )

    def differences(self, table: str) -> tuple[str, str]:
        """For a table with changes, `FROM ...` for the rows that were added, and for those of its
        DuckDB file that were deleted."""
        deleted = f"SELECT _row FROM changes.{table} WHERE _row >= 0"
        return (
            f"FROM changes.{table} WHERE NOT _deleted",
            f"FROM {self.parts[table]}.{table} WHERE rowid IN ({deleted})",
        )

    def size(self, table: str) -> int:
        """How many rows its changes have."""
        return self.open_layer(table).rows_in_all

    @property
    def unsaved(self) -> list[str]:
        """The tables with changes that are in no file yet."""
        return [table for table, layer in self._open.items() if not layer.is_saved]

    def open_layer(self, table: str) -> OpenLayer:
        from corpusdb.store.layers import OpenLayer

        if table not in self.layers:
            self.layers[table] = []
            self._connection.execute(
                f"CREATE OR REPLACE TABLE changes.{table} AS SELECT {_OWN_COLUMNS}, * "
                f"FROM {self.parts[table]}.{table} LIMIT 0; {self._view(table)}"
            )
        if table not in self._open:
            files = [self._root / file for file in self.layers[table]]
            self._open[table] = OpenLayer(self._connection, table, files)
        return self._open[table]

    def save(self, table: str, file: str) -> None:
        number = self._open[table].save(self._root / file)
        self.layers[table] = [*self.layers[table][:number], file]

    def apply(self, part: str) -> None:
        """Move the changes into the part's file, which is a writable copy."""
        tables = self.of_part(part)
        statements = "".join(
            f"DELETE FROM {part}.{table} WHERE rowid IN (SELECT _row FROM changes.{table});"
            f"INSERT INTO {part}.{table} SELECT * EXCLUDE (_layer, _row, _deleted) "
            f"FROM changes.{table} WHERE NOT _deleted;"
            for table in tables
        )
        # A checkpoint between two of them could give rows other numbers.
        self._connection.execute(f"BEGIN; {statements} COMMIT")
        for table in tables:
            self.forget(table)

    def of_part(self, part: str) -> list[str]:
        """The tables of the `catalog` or the `notes` that have changes."""
        return [table for table in self.layers if self.parts[table] == part]

    def forget(self, table: str) -> None:
        if self.layers.pop(table, None) is not None:
            self._connection.execute(f"{self._view(table)} DROP TABLE changes.{table}")
        self._open.pop(table, None)

    def _read(self, table: str, manifest: Manifest) -> None:
        if table not in self.parts:
            raise CorpusError(f"{self._root} has no table {table!r}; run `corpus check`")
        files = manifest.changes[table]
        paths = [self._root / file for file in files]
        refuse_links(paths)
        for file, path in zip(files, paths, strict=True):
            # Unlike a DuckDB file, Parquet would not notice damage as it is read.
            if fault := file_fault(path, manifest.checksums[file]):
                raise CorpusError(f"{path} {fault}; run `corpus check`")
        with self._connection.cursor() as cursor:
            cursor.execute(self._loading(table, files))

    def _loading(self, table: str, files: list[str]) -> str:
        columns = f"* REPLACE ({_AS_ARRAYS})" if table == "halfphones" else "*"
        own, layers = f"changes.{table}", read_parquet([self._root / file for file in files])
        sql = f"CREATE OR REPLACE TABLE {own} AS SELECT {columns} FROM {layers};"
        if len(files) > 1:
            gone = f"SELECT _row FROM {own} WHERE _deleted"
            sql += f"DELETE FROM {own} WHERE NOT _deleted AND _row IN ({gone});"
        return sql

    def _view(self, table: str) -> str:
        return f"CREATE OR REPLACE VIEW {table} AS {self.current(table)};"
