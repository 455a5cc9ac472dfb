"""Writing the index of a version's DuckDB files, without their changes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from corpusdb.store.constants import STORAGE_VERSION
from corpusdb.store.index.kinds import KINDS, TONAL_KINDS, Kind
from corpusdb.store.index.pages import FIRST_PAGE, paged
from corpusdb.store.index.records import RECORD, RECORD_COLUMNS, Vocabulary, to_records
from corpusdb.store.sql import literal, registered

INDEX_FILES = {"pages": "duckdb", "records": "records.npy", "places": "places.npy"}
"""Each file's role, and the end of its name."""
PART_S = 6 * 3600
"""So much speech is grouped at a time, since DuckDB must hold its lists in memory."""
BLOCK_BYTES = 16384
"""The smallest: DuckDB reads a whole block for a page."""
ROWS_PER_WRITE = 32768


def write_index(connection: duckdb.DuckDBPyConnection, paths: Mapping[str, Path]) -> None:
    """`paths` has a new file for each of INDEX_FILES."""
    vocabulary = _write_records(connection, paths["records"], paths["places"])
    has_tones = connection.execute("FROM syllables WHERE tone > 0 LIMIT 1").fetchall()
    kinds = (*KINDS, *TONAL_KINDS) if has_tones else KINDS
    connection.execute(
        f"ATTACH {literal(str(paths['pages']))} AS lookup "
        f"(BLOCK_SIZE {BLOCK_BYTES}, STORAGE_VERSION '{STORAGE_VERSION}');"
        "CREATE TABLE lookup.pages (key VARCHAR, units BIGINT[])"
    )
    parts = connection.execute(
        "SELECT format('utterance_id BETWEEN {} AND {}', min(id), max(id)) FROM ("
        f"SELECT id, floor(sum(duration_s) OVER (ORDER BY id) / {PART_S}) AS part FROM utterances"
        ") GROUP BY part ORDER BY part"
    ).fetchall()
    for kind in kinds:
        with registered(connection, own=paged(_types(connection, kind, [p for (p,) in parts]))):
            connection.execute("INSERT INTO lookup.pages FROM own")
    with registered(connection, own=pa.table({"symbols": pa.array([vocabulary.symbols])})):
        connection.execute(
            f"CREATE TABLE lookup.contents AS SELECT {[kind.name for kind in kinds]} AS kinds, "
            "(SELECT list(DISTINCT name) FROM halfphones) AS names, "
            "symbols::VARCHAR[] AS symbols FROM own"
        )
    # Closing would checkpoint too, but hide a full disk.
    connection.execute("CREATE INDEX pages_by_key ON lookup.pages (key); CHECKPOINT lookup")


def _types(
    connection: duckdb.DuckDBPyConnection, kind: Kind, parts: Sequence[str]
) -> dict[str, np.ndarray]:
    found: dict[str, list[np.ndarray]] = defaultdict(list)
    for where in parts:
        for name, units in kind.units(connection, where).items():
            found[name].append(units)
    return {name: np.sort(np.concatenate(found.pop(name))) for name in sorted(found)}


def _write_records(connection: duckdb.DuckDBPyConnection, path: Path, places: Path) -> Vocabulary:
    """Record 0 stands for none. Next come those that the default method takes, type by type, so
    that it reads few pages of the file. `places[id]` is the record of a half-phone."""
    ((count, last),) = connection.execute("SELECT count(*), max(id) FROM halfphones").fetchall()
    vocabulary, written = Vocabulary(), 1
    place_of = np.zeros((last or 0) + 1, np.uint32)
    with path.open("wb") as file:
        header = {"descr": RECORD.descr, "fortran_order": False, "shape": (count + 1,)}
        np.lib.format.write_array_header_1_0(file, header)
        file.write(np.full(1, -1, RECORD).tobytes())
        for rows in (f"<= {FIRST_PAGE} ORDER BY speaker, diphone, name, id", f"> {FIRST_PAGE}"):
            connection.execute(f"SELECT {RECORD_COLUMNS} FROM halfphones WHERE diphone_rank {rows}")
            for batch in connection.to_arrow_reader(ROWS_PER_WRITE):
                records = to_records(pa.Table.from_batches([batch]), vocabulary)
                file.write(records.data)
                place_of[records["id"]] = np.arange(written, written + len(records))
                written += len(records)
    with places.open("wb") as file:
        np.save(file, place_of)
    return vocabulary
