"""Saving a query's whole result."""

import re
from collections.abc import Iterable
from pathlib import Path

import duckdb

from corpusdb.errors import UsageError
from corpusdb.formats.spreadsheet import write_csv
from corpusdb.overwriting import check_outputs
from corpusdb.paths import user_path
from corpusdb.queries.rows import plain_rows
from corpusdb.store.sql import read_parquet, reported, require_query
from corpusdb.whole_files import whole_file

SUFFIXES = (".csv", ".parquet")
_QUOTED = re.compile(r"""(['"])((?:(?!\1)[^\0]|\1\1)+)\1""")


def save_result(
    cursor: duckdb.DuckDBPyConnection, query: str, path: Path, inputs: Iterable[Path | None] = ()
) -> int:
    """In the format that the file's name gives. Returns the number of rows."""
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise UsageError(f"name a {' or '.join(SUFFIXES)} file to write, not {path}")
    require_query(cursor, query)
    check_outputs([path], [*inputs, *_named_files(query)])
    with whole_file(path) as partial, reported("the query failed"):
        path.parent.mkdir(parents=True, exist_ok=True)
        if suffix == ".csv":
            with partial.open("w", encoding="utf-8", newline="") as stream:
                return write_csv(stream, *plain_rows(cursor.execute(query)))
        partial.touch()  # So that a folder that cannot be written is not blamed on the query.
        file = str(partial.absolute())
        cursor.sql(query).write_parquet(file, compression="zstd", use_tmp_file=False)
        ((count,),) = cursor.sql(f"SELECT count(*) FROM {read_parquet([Path(file)])}").fetchall()
        return int(count)


def _named_files(query: str) -> list[Path]:
    """Whatever it quotes might be a file that it reads."""
    text = query.encode()
    quoted = (
        _QUOTED.match(text[start:].decode())
        for start, _ in duckdb.tokenize(query)
        if text[start] in b"'\""
    )
    return [user_path(own[2].replace(own[1] * 2, own[1])) for own in quoted if own]
