"""A query's result as plain Python rows."""

import struct
from collections.abc import Iterator
from typing import Any

import duckdb

from corpusdb.store.sql import reported

ROWS_PER_FETCH = 2048


def plain_rows(cursor: duckdb.DuckDBPyConnection) -> tuple[list[str], Iterator[list[Any]]]:
    """The column names, and the rows as they come. A FLOAT reads 201.3, not 201.3000030517578."""
    description = cursor.description or []
    floats = [n for n, column in enumerate(description) if str(column[1]).startswith("FLOAT")]

    def rows() -> Iterator[list[Any]]:
        with reported("the query failed"):
            while fetched := cursor.fetchmany(ROWS_PER_FETCH):
                for row in map(list, fetched):
                    for index in floats:
                        row[index] = _shortest(row[index])
                    yield row

    return [column[0] for column in description], rows()


def _shortest(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_shortest(item) for item in value]
    if value is None:
        return None
    short = float(f"{value:.7g}")
    return short if struct.pack("f", short) == struct.pack("f", value) else float(f"{value:.9g}")
