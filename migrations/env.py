"""Alembic's entry point. Each revision runs once for the catalog and once for the notes."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
with context.begin_transaction():
    context.run_migrations(part=context.config.attributes["part"])
