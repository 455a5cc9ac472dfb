"""One version of a corpus as a SQLAlchemy engine."""

from typing import Any

from duckdb_sqlalchemy import ConnectionWrapper, Dialect
from sqlalchemy import Engine, QueuePool, create_engine
from sqlalchemy.dialects import registry
from sqlalchemy.engine import ObjectKind

from corpusdb.store.corpus import Corpus


class CorpusDialect(Dialect):
    """Even a stored table is a view, of its file and its changes. Tools that list only tables
    would find the corpus empty, so every view counts as one."""

    supports_statement_cache = True

    def get_table_names(self, *arguments: Any, **options: Any) -> list[str]:
        tables = super().get_table_names(*arguments, **options)
        return sorted([*tables, *self.get_view_names(*arguments, **options)])

    def get_multi_columns(self, *arguments: Any, **options: Any) -> Any:
        return super().get_multi_columns(*arguments, **options | {"kind": ObjectKind.ANY})


registry.register("duckdb.corpusdb", __name__, CorpusDialect.__name__)


def engine_of(corpus: Corpus) -> Engine:
    """The pool holds cursors of the corpus's connection, so nothing is opened a second time."""
    return create_engine(
        "duckdb+corpusdb://",
        creator=lambda: ConnectionWrapper(corpus.connection.cursor()),
        poolclass=QueuePool,
    )
