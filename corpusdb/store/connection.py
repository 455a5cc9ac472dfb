"""A DuckDB connection that shows one version as a single set of tables.

What a connection shows comes from `databases`, `Changes` and `definitions`. setup_script.py gives
other clients the same SQL.
"""

import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path

import duckdb

from corpusdb.errors import CorpusError
from corpusdb.store.changes import Changes
from corpusdb.store.constants import PARTS
from corpusdb.store.links import refuse_links, refuse_links_in
from corpusdb.store.listening.views import listening_views
from corpusdb.store.sql import literal, read_parquet
from corpusdb.store.track_views import NO_TRACKS, measured_views
from corpusdb.store.versions import Manifest, unique_name

VIEWS = Path(__file__).parents[1] / "queries"
VIEW_FILES = ("curation", "units", "backoff", "statistics", "phonetics", "recordings")
NO_MEASURES = (
    "CREATE VIEW recording_measures AS SELECT 0::BIGINT utterance_id, 0::FLOAT dc_offset, "
    "0::FLOAT clipped_share, 0::FLOAT speech_db, 0::FLOAT noise_db, 0::FLOAT burst_db, "
    "0::FLOAT start_db, 0::FLOAT end_db, 0::FLOAT decay_db, []::FLOAT[] spectrum_db, "
    "[]::FLOAT[] noise_spectrum_db WHERE false;"
)
"""Format 0001 lacks the table."""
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
) -> tuple[duckdb.DuckDBPyConnection, Changes]:
    """The files are attached as `catalog` and `notes`, and each table has a view of its name.

    `frames` and `pitchmarks` show the given `shards`, or else all of the version's.
    """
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
        for alias, file in databases(manifest).items():
            attach(connection, root / file, alias, alias in writable)
        changes = Changes(connection, root)
        connection.execute(definitions(root, manifest, shards))
        # Last, since the views above are made sooner on plain tables.
        changes.load(manifest)
    except duckdb.Error as error:
        connection.close()
        raise CorpusError(
            f"cannot open version {manifest.version} of {root}: {error}\n"
            "`corpus check` lists what is damaged"
        ) from error
    return connection, changes


def databases(manifest: Manifest) -> dict[str, str]:
    """The version's DuckDB files, by the names that they are attached under."""
    return {part: getattr(manifest, part) for part in PARTS}


def definitions(root: Path, manifest: Manifest, shards: Collection[str] | None = None) -> str:
    """SQL that makes every view and macro, given a view of each stored table."""
    views = "".join((VIEWS / f"{file}.sql").read_text("utf-8") for file in VIEW_FILES)
    views = (
        NO_MEASURES * (manifest.format == "0001")
        + NO_TRACKS
        + views
        + measured_views(root, manifest)
        + listening_views(root)
    )
    return shard_views(root, manifest.shards if shards is None else shards) + views


def attach(connection: duckdb.DuckDBPyConnection, path: Path, alias: str, writable: bool) -> None:
    refuse_links([path, path.with_name(f"{path.name}.wal")])
    try:
        connection.execute(attachment(path, alias, writable))
    except duckdb.IOException as error:
        if writable or "Could not set lock" not in str(error):
            raise
        # Another program has it open for writing: root can, and format 0001 let anyone.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            copy = shutil.copyfile(path, Path(folder) / path.name)
            connection.execute(attachment(copy, alias))


def attachment(path: Path, alias: str, writable: bool = False) -> str:
    options = "TYPE duckdb" if writable else "TYPE duckdb, READ_ONLY"
    return f"ATTACH {literal(str(path))} AS {alias} ({options});"


def shard_views(root: Path, shards: Collection[str]) -> str:
    folders = [root / "shards" / shard for shard in shards]
    for folder in folders:
        refuse_links_in(folder)
    views = ""
    for table, columns in SHARD_COLUMNS.items():
        rows = f"SELECT {columns} WHERE false"
        if folders:
            # A shard never changes, so it may still hold utterances that were replaced or removed.
            files = read_parquet([folder / f"{table}.parquet" for folder in folders])
            rows = f"FROM {files} WHERE utterance_id IN (SELECT id FROM utterances)"
        views += f"CREATE OR REPLACE VIEW {table} AS {rows};"
    return views
