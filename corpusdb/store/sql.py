"""Putting text into SQL safely, and telling a query from a command."""

import glob
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from operator import call
from pathlib import Path
from typing import TypeVar

import duckdb

from corpusdb.errors import CorpusError, interruptible

Result = TypeVar("Result")
LISTED_IDS = 500
"""More are parsed sooner from one string."""


def literal(text: str) -> str:
    """For places that take no parameter, and for SQL that is shown to be run again."""
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def literals(texts: Iterable[str]) -> str:
    return ", ".join(map(literal, texts))


def among(column: str, ids: Iterable[int]) -> str:
    """A condition. As a parameter, a list would cost a tenth of a millisecond for each id."""
    listed = [str(int(id)) for id in ids]
    if len(listed) > LISTED_IDS:
        return f"{column} IN (SELECT unnest(string_split('{' '.join(listed)}', ' ')::BIGINT[]))"
    return f"{column} IN ({', '.join(listed)})" if listed else "false"


def file_list(paths: Collection[Path]) -> str:
    return f"[{literals(glob.escape(str(path)) for path in paths)}]"


def read_parquet(paths: Collection[Path]) -> str:
    """SQL for these very files, whatever `*` or `=` their folders' names hold."""
    return f"read_parquet({file_list(paths)}, hive_partitioning = false)"


@contextmanager
def registered(connection: duckdb.DuckDBPyConnection, **tables: object) -> Iterator[None]:
    """Let SQL see these Arrow tables by name."""
    for name, table in tables.items():
        connection.register(name, table)
    try:
        yield
    finally:
        for name in tables:
            with suppress(duckdb.Error):
                connection.unregister(name)


def side_by_side(jobs: Sequence[Callable[[], Result]]) -> list[Result]:
    """For small statements, each on a cursor of its own. Planning one takes longer than running
    it, and uses a single core."""
    if len(jobs) < 2:
        return [job() for job in jobs]
    with ThreadPoolExecutor(min(len(jobs), os.cpu_count() or 1)) as pool:
        return list(pool.map(call, jobs))


def with_advice(error: Exception) -> str:
    is_damage = re.search(r"\.duckdb\b|Corrupt|tracks[/\\]\w+\.parquet", str(error))
    return f"{error}; run `corpus check`" if is_damage else str(error)


@contextmanager
def reported(subject: str) -> Iterator[None]:
    """Turn DuckDB's complaint about a user's SQL into our own error."""
    try:
        with interruptible():
            yield
    except duckdb.Error as error:
        raise CorpusError(f"{subject}: {with_advice(error)}") from error


@contextmanager
def damage_reported(root: Path) -> Iterator[None]:
    """DuckDB finds a file cut short or altered only when a query reads that part of it."""
    try:
        yield
    except (
        duckdb.IOException,
        duckdb.SerializationException,
        duckdb.InternalException,
        duckdb.FatalException,
    ) as error:
        cause = str(error).splitlines()[0]
        raise CorpusError(f"cannot read {root}: {cause}; run `corpus check`") from error
    except duckdb.ConnectionException as error:
        raise CorpusError(
            f"{root} has been closed, as by the end of a `with`: open it again"
        ) from error


def require_query(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    """Refuse anything but one statement that only reads."""
    with reported("the query failed"):
        statements = connection.extract_statements(sql)
    kinds = [statement.type.name for statement in statements]
    # DuckDB turns PIVOT into statements of its own making, which have no text.
    written = [s for s in statements if s.query.strip() and s.type.name != "SELECT"]
    if kinds == ["EXPLAIN"]:
        # EXPLAIN ANALYZE runs what it explains.
        words = [start for start, _ in duckdb.tokenize(sql)]
        text = sql.encode()
        skipped = 2 if text[words[1] :].lower().startswith((b"analyze", b"analyse")) else 1
        require_query(connection, text[words[skipped] :].decode())
    elif written:
        raise CorpusError(
            f"queries are read-only, and this is {written[0].type.name}. "
            "Change a corpus with ingest, flag, unflag, annotate or remove"
        )
    elif kinds.count("SELECT") != 1:
        raise CorpusError(f"give one query, not {kinds.count('SELECT')}")


def condition(connection: duckdb.DuckDBPyConnection, where: str, relation: str) -> str:
    """A user's --where as one bracketed expression, checked against the relation it filters."""
    bracketed = f"(\n{where}\n)"
    query = f"SELECT * FROM {relation} WHERE {bracketed}"
    try:
        # On its own first, so that it cannot close the bracket.
        if len(connection.extract_statements(f"SELECT {where}")) != 1:
            raise CorpusError("--where takes one condition, with no semicolon")
        require_query(connection, query)
        connection.execute(f"{query} LIMIT 0")
    except (duckdb.Error, CorpusError) as error:
        columns = ", ".join(connection.sql(f"FROM {relation}").columns)
        cause = str(error).split("\n\nLINE")[0]
        raise CorpusError(
            f"--where {where!r} is not a condition on {relation}: {cause}\nIts columns: {columns}"
        ) from error
    return bracketed
