"""Rows that were added to or deleted from a table since its DuckDB file was written.

A table's changes are a list of Parquet files, its layers. Each has the table's columns and:

- `_row`: a row of the DuckDB file by its `rowid`, or an added row by a negative number;
- `_deleted`: true if that row is gone, and then the table's own columns are NULL;
- `_layer`: the file's place in the list.

They are loaded into the database `changes`, and the view of the table's name shows the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from corpusdb.errors import CorpusError
from corpusdb.store.links import refuse_links
from corpusdb.store.sql import among, read_parquet, registered
from corpusdb.store.versions import Manifest, file_fault

if TYPE_CHECKING:
    import pyarrow as pa

LAYER_BYTES = 96 * 1024
"""The last layer is written again with each change until it is this large. That bounds what an
edit writes, and keeps the files few."""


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
        self.unsaved: dict[str, int] = {}
        """The tables with changes that are in no file yet, and the layer that will hold them."""
        self._lowest_row: dict[str, int] = {}
        connection.execute("ATTACH ':memory:' AS changes")
        connection.execute("".join(map(self._view, self.parts)))

    def load(self, manifest: Manifest) -> None:
        """Show this version's changes, in place of any others."""
        for table in {*self.layers, *manifest.changes}:
            files = manifest.changes.get(table, [])
            if files == self.layers.get(table):
                continue
            self.forget(table)
            if not files:
                continue
            paths = [self._root / file for file in files]
            refuse_links(paths)
            for file, path in zip(files, paths, strict=True):
                # Unlike a DuckDB file, Parquet would not notice damage as it is read.
                if fault := file_fault(path, manifest.checksums[file]):
                    raise CorpusError(f"{path} {fault}; run `corpus check`")
            self._begin(table)
            self._connection.execute(
                f"INSERT INTO changes.{table} BY NAME FROM {read_parquet(paths)}"
            )
            if len(files) > 1:
                self._drop_added(
                    table, f"_row IN (SELECT _row FROM changes.{table} WHERE _deleted)"
                )
            self.layers[table] = files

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

    def size(self, table: str) -> int:
        """How many rows its changes have."""
        if table not in self.layers:
            return 0
        return int(
            self._connection.execute(f"SELECT count(*) FROM changes.{table}").fetchall()[0][0]
        )

    def record(self, table: str, deleted: Sequence[int], added: pa.Table | None) -> None:
        """`deleted` holds values of `_row`."""
        import pyarrow as pa

        if table not in self.layers:
            self._begin(table)
        layer = self.unsaved.setdefault(table, self._open_layer(table))
        if table not in self._lowest_row:
            query = f"SELECT least(0, min(_row)) FROM changes.{table}"
            self._lowest_row[table] = self._connection.execute(query).fetchall()[0][0]
        if own := [row for row in deleted if row < 0]:
            self._drop_added(table, among("_row", own))
        count, lowest = 0 if added is None else added.num_rows, self._lowest_row[table]
        self._lowest_row[table] -= count
        entries = {
            "_row": pa.array([*deleted, *range(lowest - 1, lowest - count - 1, -1)], pa.int64()),
            "_deleted": pa.array([True] * len(deleted) + [False] * count),
        }
        if added is not None:
            for field, column in zip(added.schema, added.columns, strict=True):
                nulls = pa.nulls(len(deleted), field.type)
                entries[field.name] = pa.chunked_array([nulls, *column.chunks], field.type)
        with registered(self._connection, entries=pa.table(entries)):
            self._connection.execute(
                f"INSERT INTO changes.{table} BY NAME SELECT {layer} AS _layer, * FROM entries"
            )

    def save(self, table: str, file: str) -> None:
        """Write the table's unsaved changes, with those of the layer that they join."""
        import pyarrow.parquet as pq

        layer = self.unsaved.pop(table)
        rows = self._connection.sql(f"FROM changes.{table} WHERE _layer = {layer}")
        # Arrow cannot write a NULL in place of a list of fixed size.
        columns = (
            f"{name}::FLOAT[] AS {name}" if kind.id == "array" else f'"{name}"'
            for name, kind in zip(rows.columns, rows.types, strict=True)
        )
        pq.write_table(
            rows.project(", ".join(columns)).to_arrow_table(),
            self._root / file,
            compression="zstd",
            use_dictionary=False,
            write_statistics=False,
            store_schema=False,
        )
        self.layers[table] = [*self.layers[table][:layer], file]

    def apply(self, part: str) -> None:
        """Move the changes into the part's file, which is a writable copy."""
        for table in self.of_part(part):
            self._connection.execute(
                f"DELETE FROM {part}.{table} WHERE rowid IN (SELECT _row FROM changes.{table});"
                f"INSERT INTO {part}.{table} SELECT * EXCLUDE (_layer, _row, _deleted) "
                f"FROM changes.{table} WHERE NOT _deleted"
            )
            self.forget(table)

    def of_part(self, part: str) -> list[str]:
        """The tables of the `catalog` or the `notes` that have changes."""
        return [table for table in self.layers if self.parts[table] == part]

    def forget(self, table: str) -> None:
        if self.layers.pop(table, None) is not None:
            self._connection.execute(f"{self._view(table)} DROP TABLE changes.{table}")
        self.unsaved.pop(table, None)
        self._lowest_row.pop(table, None)

    def _begin(self, table: str) -> None:
        if table not in self.parts:
            raise CorpusError(f"{self._root} has no table {table!r}; run `corpus check`")
        self.layers[table] = []
        self._connection.execute(
            f"CREATE TABLE changes.{table} AS SELECT 0 AS _layer, 0::BIGINT AS _row, "
            f"false AS _deleted, * FROM {self.parts[table]}.{table} LIMIT 0; {self._view(table)}"
        )

    def _view(self, table: str) -> str:
        return f"CREATE OR REPLACE VIEW {table} AS {self.current(table)};"

    def _open_layer(self, table: str) -> int:
        files = self.layers[table]
        has_room = bool(files) and (self._root / files[-1]).stat().st_size < LAYER_BYTES
        return len(files) - has_room

    def _drop_added(self, table: str, condition: str) -> None:
        self._connection.execute(f"DELETE FROM changes.{table} WHERE NOT _deleted AND {condition}")
