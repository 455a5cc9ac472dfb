"""Adding to a table's changes, whose format changes.py describes."""

from collections.abc import Sequence
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.store.constants import CEPSTRA
from corpusdb.store.sql import among

LAYER_BYTES = 96 * 1024
"""The last layer is written again with each change until it is this large. That bounds what an
edit writes, and keeps the files few."""


class OpenLayer:
    """A table's last layer. What is recorded goes to the connection at once, and to a file on
    `save`."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, table: str, files: Sequence[Path]
    ) -> None:
        self._connection, self._table = connection, f"changes.{table}"
        has_room = bool(files) and files[-1].stat().st_size < LAYER_BYTES
        self.number = len(files) - has_room
        self.is_saved = True
        ((self._lowest_row, self.rows_in_all),) = connection.execute(
            f"SELECT least(0, min(_row)), count(*) FROM {self._table}"
        ).fetchall()
        own = connection.sql(f"FROM {self._table} WHERE _layer = {self.number}")
        # Arrow cannot write a NULL in place of a list of fixed size.
        columns = (f"{c}::FLOAT[] AS {c}" if c in CEPSTRA else f'"{c}"' for c in own.columns)
        self._rows = own.project(", ".join(columns)).to_arrow_table()

    def record(self, deleted: Sequence[int], added: pa.Table | None) -> None:
        """`deleted` holds values of `_row`."""
        if own := [row for row in deleted if row < 0]:
            self._rows = self._rows.filter(pc.invert(pc.is_in(self._rows["_row"], pa.array(own))))
        count = 0 if added is None else added.num_rows
        numbers = [*deleted, *range(self._lowest_row - 1, self._lowest_row - count - 1, -1)]
        columns = [[self.number] * len(numbers), numbers, [True] * len(deleted) + [False] * count]
        for field in list(self._rows.schema)[len(columns) :]:
            if added is None or field.name not in added.schema.names:
                columns.append(pa.nulls(len(numbers), field.type))
            else:
                values = added[field.name].combine_chunks().cast(field.type, safe=False)
                columns.append(pa.concat_arrays([pa.nulls(len(deleted), field.type), values]))
        entries = pa.table(columns, self._rows.schema)
        with self._connection.cursor() as cursor:
            if own:
                cursor.execute(f"DELETE FROM {self._table} WHERE {among('_row', own)}")
            # A bare stream spares DuckDB making a scanner, which is half of a small insert.
            cursor.from_arrow(entries.__arrow_c_stream__()).insert_into(self._table)
        self._rows = pa.concat_tables([self._rows, entries])
        self._lowest_row -= count
        self.rows_in_all += len(numbers) - len(own)
        self.is_saved = False

    def save(self, path: Path) -> int:
        """Gives the layer's place among the table's files."""
        self._rows, number = self._rows.combine_chunks(), self.number
        pq.write_table(
            self._rows,
            path,
            compression="zstd",
            use_dictionary=False,
            write_statistics=False,
            store_schema=False,
        )
        if path.stat().st_size >= LAYER_BYTES:
            self._rows, self.number = self._rows[:0], number + 1
        self.is_saved = True
        return number
