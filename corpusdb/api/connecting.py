"""`corpusdb.connect` and `corpusdb.engine`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import duckdb

from corpusdb.paths import PathName
from corpusdb.store.corpus import Corpus

if TYPE_CHECKING:
    from sqlalchemy import Engine


def connect(db: PathName, version: int | None = None) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the tables, views and macros of the newest or another `version`.

    It cannot change the corpus. What you create lives in memory, until you close it.
    """
    connection = Corpus(db, version).connection
    # As in any DuckDB connection, a query can then name a data frame.
    connection.execute("SET GLOBAL python_enable_replacements = true")
    return connection


def engine(db: PathName, version: int | None = None) -> Engine:
    """A SQLAlchemy engine whose connections all show one version, as `connect` does."""
    from corpusdb.store.dialect import engine_of

    return engine_of(Corpus(db, version))
