"""The tables, one Parquet file each, and the audio with TextGrids that `ingest` can read."""

import duckdb
import pyarrow as pa

from corpusdb.exporters import praat
from corpusdb.exporters.records import Export, ExportFormat
from corpusdb.store.listening.views import VIEWS, stored_files
from corpusdb.store.notes import UNIT_NAMES
from corpusdb.store.sql import literal
from corpusdb.timing import TIME_DECIMALS

AUDIO = "wav"
TIMES = ("start_s", "end_s", "middle_s", "boundary_s", "time_s")
STORAGE_COLUMNS = "shard, audio_offset, fingerprint"


def write(export: Export) -> None:
    praat.write(export, AUDIO)
    chosen = pa.Table.from_pylist(
        [
            {"chosen_id": u.id, "offset_s": u.start_s, "file": f"{AUDIO}/{u.stem}.wav"}
            for u in export.utterances
        ]
    )
    with export.corpus.connection.cursor() as cursor:
        cursor.register("chosen", chosen)
        for table, query in _queries(cursor, bool(stored_files(export.corpus.path))).items():
            path = literal(str(export.path(f"{table}.parquet")))
            cursor.execute(f"COPY ({query}) TO {path} (FORMAT parquet, COMPRESSION zstd)")


def _queries(cursor: duckdb.DuckDBPyConnection, has_tests: bool) -> dict[str, str]:
    def of_chosen(table: str) -> str:
        return f"FROM {table} t JOIN chosen ON chosen_id = t.utterance_id"

    queries = {
        "utterances": f"SELECT t.* EXCLUDE ({STORAGE_COLUMNS}) {_shifted(cursor, 'utterances')}, "
        "offset_s, file FROM utterances t JOIN chosen ON chosen_id = t.id ORDER BY t.id",
        "speakers": "FROM speakers WHERE name IN "
        "(SELECT speaker FROM utterances JOIN chosen ON chosen_id = id) ORDER BY name",
        "formant_ceilings": "FROM formant_ceilings WHERE speaker IN "
        "(SELECT speaker FROM utterances JOIN chosen ON chosen_id = id) ORDER BY speaker",
    }
    orders = {f"{level}s": "t.id" for level in UNIT_NAMES} | {"segments": "t.id"}
    orders |= dict.fromkeys(("frames", "pitchmarks", "tracks"), "t.utterance_id, t.time_s")
    for table, order in orders.items():
        queries[table] = f"SELECT t.* {_shifted(cursor, table)} {of_chosen(table)} ORDER BY {order}"
    for table in ("recording_measures", "recording_faults"):
        queries[table] = f"SELECT t.* {of_chosen(table)} ORDER BY ALL"
    for table in ("flags", "lessemes"):
        queries[table] = (
            f"FROM {table} WHERE phone_id IN (SELECT id {of_chosen('phones')}) ORDER BY ALL"
        )
    units = " UNION ALL ".join(
        ["SELECT 'utterance' AS level, chosen_id AS id FROM chosen"]
        + [f"SELECT '{level}', id {of_chosen(f'{level}s')}" for level in UNIT_NAMES]
    )
    queries["annotations"] = (
        f"FROM annotations a SEMI JOIN ({units}) u ON u.level = a.level AND u.id = a.unit_id "
        "ORDER BY ALL"
    )
    whole = ("lexicon", "ratings", "rejects", *(VIEWS if has_tests else ()))
    return queries | {table: f"FROM {table}" for table in whole}


def _shifted(cursor: duckdb.DuckDBPyConnection, table: str) -> str:
    """A clause that counts the table's times from the start of the exported audio."""
    columns = cursor.sql(f"FROM {table}").columns
    shifts = {name: f"round(t.{name} - offset_s, {TIME_DECIMALS})" for name in TIMES}
    shifts["state_ends_s"] = f"[round(s - offset_s, {TIME_DECIMALS}) FOR s IN t.state_ends_s]"
    return f"REPLACE ({', '.join(f'{sql} AS {n}' for n, sql in shifts.items() if n in columns)})"


PARQUET = ExportFormat(write, allows_spaces=True)
