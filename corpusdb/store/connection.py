"""A DuckDB connection that shows one version as a single set of tables."""

import glob
import tempfile
from collections.abc import Collection
from pathlib import Path

import duckdb

from corpusdb.errors import CorpusError
from corpusdb.store.sql import literal, literals
from corpusdb.store.versions import Manifest, unique_name

VIEWS = Path(__file__).parents[1] / "queries"
VIEW_FILES = ("curation.sql", "units.sql", "backoff.sql", "statistics.sql")
SHARD_COLUMNS = {
    "frames": "0::BIGINT utterance_id, 0::DOUBLE time_s, 0::FLOAT f0, 0::FLOAT energy, "
    "[]::FLOAT[] mcep",
    "pitchmarks": "0::BIGINT utterance_id, 0::DOUBLE time_s, false voiced, 0 AS sample",
}


def connect(
    root: Path,
    manifest: Manifest,
    writable: Collection[str] = (),
    shards: Collection[str] | None = None,
) -> duckdb.DuckDBPyConnection:
    """The files are attached as `catalog` and `notes`, and each table has a view of its name.

    `frames` and `pitchmarks` show the given `shards`, or else all of the version's.
    """
    shards = manifest.shards if shards is None else shards
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            # The default is the working folder.
            "temp_directory": str(Path(tempfile.gettempdir()) / f"corpusdb-{unique_name()}"),
        }
    )
    try:
        connection.execute("SET enable_progress_bar = false")
        if "catalog" in writable:
            # A checkpoint would merge the small row groups that keep lookups fast.
            connection.execute("SET max_vacuum_tasks = 0")
        for part, file in (("catalog", manifest.catalog), ("notes", manifest.notes)):
            attach(connection, root / file, part, part in writable)
        tables = connection.execute(
            "SELECT database_name, table_name FROM duckdb_tables() "
            "WHERE table_name != 'alembic_version' AND regexp_full_match(table_name, '[a-z0-9_]+')"
        ).fetchall()
        views = [f"CREATE VIEW {name} AS FROM {part}.{name};" for part, name in tables]
        views += [_shard_view(root, shards, table) for table in SHARD_COLUMNS]
        views += [(VIEWS / file).read_text(encoding="utf-8") for file in VIEW_FILES]
        connection.execute("\n".join(views))
    except duckdb.Error as error:
        connection.close()
        raise CorpusError(
            f"cannot open version {manifest.version} of {root}: {error}\n"
            "`corpus check` lists what is damaged"
        ) from error
    return connection


def attach(
    connection: duckdb.DuckDBPyConnection,
    path: Path,
    alias: str,
    writable: bool,
    row_group_size: int | None = None,
) -> None:
    mode = "" if writable else ", READ_ONLY"
    mode += f", ROW_GROUP_SIZE {row_group_size}" if row_group_size else ""
    connection.execute(f"ATTACH {literal(str(path))} AS {alias} (TYPE duckdb{mode})")


def read_parquet(paths: Collection[Path]) -> str:
    """SQL for these very files, whatever `*` or `=` their folders' names hold."""
    files = literals(glob.escape(str(path)) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false)"


def _shard_view(root: Path, shards: Collection[str], table: str) -> str:
    if not shards:
        return f"CREATE VIEW {table} AS SELECT {SHARD_COLUMNS[table]} WHERE false;"
    files = read_parquet([root / "shards" / shard / f"{table}.parquet" for shard in shards])
    # A shard never changes, so it may still hold utterances that were replaced or removed.
    return (
        f"CREATE VIEW {table} AS FROM {files} "
        "WHERE utterance_id IN (SELECT id FROM catalog.utterances);"
    )
