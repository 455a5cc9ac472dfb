"""The SQL through which queries/phonetics.sql sees what `corpus measure` has stored."""

from pathlib import Path

from corpusdb.store.constants import TRACK_COLUMNS
from corpusdb.store.links import refuse_links
from corpusdb.store.sql import file_list, literal
from corpusdb.store.versions import Manifest

_LISTS = ", ".join(f"[]::FLOAT[] AS {name}" for name in TRACK_COLUMNS)
NO_TRACKS = (
    "CREATE OR REPLACE MACRO _track_blocks() AS TABLE "
    f"SELECT 0::BIGINT AS utterance_id, 0 AS block, {_LISTS} WHERE false;"
)
"""The views are made on this, and `measured_views` comes after them. So opening a corpus reads no
file of tracks, and a damaged one spoils only the queries that need it."""


def measured_views(root: Path, manifest: Manifest) -> str:
    ceilings = ", ".join(
        f"({literal(speaker)}, {own['hz']:d}, {literal(own['source'])})"
        for speaker, own in sorted(manifest.ceilings.items())
    )
    rows = f"VALUES {ceilings}" if ceilings else "SELECT '', 0, '' WHERE false"
    sql = f"CREATE OR REPLACE VIEW formant_ceilings (speaker, ceiling_hz, source) AS {rows};"
    refuse_links(paths := [root / file for file in manifest.tracks.values()])
    if paths:
        # DuckDB would open the files now if they were not a parameter.
        sql += (
            f"CREATE OR REPLACE MACRO _track_blocks(files := {file_list(paths)}) AS TABLE "
            "FROM read_parquet(files, hive_partitioning = false);"
        )
    return sql
