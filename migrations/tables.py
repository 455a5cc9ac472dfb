"""The notation in which a revision freezes its tables."""

from collections.abc import Mapping

import sqlalchemy as sa
from alembic import op

from corpusdb.store.schema import DuckType


def create_tables(tables: Mapping[str, str]) -> None:
    """Each column is `name:TYPE`, with `?` where NULL is allowed."""
    for table, columns in tables.items():
        fields = (column.split(":") for column in columns.split())
        op.create_table(
            table,
            *(
                sa.Column(name, DuckType(kind.rstrip("?")), nullable=kind.endswith("?"))
                for name, kind in fields
            ),
        )
