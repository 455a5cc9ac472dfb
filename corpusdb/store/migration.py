"""Making DuckDB files, and bringing older ones up to date, through Alembic."""

from importlib.resources import files
from pathlib import Path

import duckdb
from alembic import command
from alembic.config import Config
from sqlalchemy import URL, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from corpusdb.errors import CorpusError
from corpusdb.store.constants import STORAGE_VERSION
from corpusdb.store.sql import literal

# DuckDB's default of 256 kB makes a file of a few rows several megabytes long.
BLOCK_BYTES = {"catalog": 65536, "notes": 16384}
SCRIPTS = str(files("corpusdb.migrations"))


_empty_files: dict[tuple[str, str], bytes] = {}


def create(path: Path, part: str, revision: str = "head") -> None:
    """The revisions run once in a process, since every rewrite of the catalog starts here."""
    if (part, revision) in _empty_files:
        path.write_bytes(_empty_files[part, revision])
        return
    with duckdb.connect() as connection:
        options = f"BLOCK_SIZE {BLOCK_BYTES[part]}, STORAGE_VERSION '{STORAGE_VERSION}'"
        connection.execute(f"ATTACH {literal(str(path))} AS new ({options})")
    upgrade(path, part, revision)
    _empty_files[part, revision] = path.read_bytes()


def upgrade(path: Path, part: str, revision: str) -> None:
    """Run the revisions that the `catalog` or `notes` file at `path` lacks, up to this one."""
    engine = create_engine(
        URL.create("duckdb"),
        poolclass=NullPool,
        pool_reset_on_return=None,  # After a full disk the reset fails, and logs a traceback.
        # Merging small row groups would leave a second copy of them in the file.
        connect_args={"database": str(path), "config": {"max_vacuum_tasks": 0}},
    )
    config = Config()
    config.set_main_option("script_location", SCRIPTS.replace("%", "%%"))
    try:
        with engine.begin() as connection:
            config.attributes.update(connection=connection, part=part)
            command.upgrade(config, revision)
        with engine.begin() as connection:
            connection.exec_driver_sql("CHECKPOINT")
    except DBAPIError as error:
        # A rollback that fails too only wraps the first error.
        cause = str(error.orig).rpartition("Original error: ")[2]
        raise CorpusError(f"cannot write {path}: {cause}") from error
