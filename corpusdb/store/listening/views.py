"""The stored listening tests in SQL. A view reads the files anew at each query."""

import re
from pathlib import Path

from corpusdb.store.links import refuse_links
from corpusdb.store.sql import file_list

FOLDER, FILE = "listening", "test.jsonl"
TEST_ID = re.compile("[0-9a-f]{12}")
_COLUMNS = {
    "design": "kind:VARCHAR telephone:BOOLEAN instructions:VARCHAR groups:INT created:TIMESTAMP",
    "systems": "system:VARCHAR source:VARCHAR method:VARCHAR speaker:VARCHAR voice:VARCHAR "
    "version:INT",
    "sentences": "sentence:VARCHAR text:VARCHAR",
    "listeners": "listener:VARCHAR group_number:INT answered:INT is_excluded:BOOLEAN",
    "answers": "listener:VARCHAR trial:INT sentence:VARCHAR text:VARCHAR system:VARCHAR "
    "other_system:VARCHAR score:DOUBLE typed:VARCHAR errors:INT words:INT plays:INT "
    "time:TIMESTAMP is_corrected:BOOLEAN",
    "scores": "system:VARCHAR listeners:INT answers:INT mean:DOUBLE mean_low:DOUBLE "
    "mean_high:DOUBLE median:DOUBLE q1:DOUBLE q3:DOUBLE whisker_low:DOUBLE whisker_high:DOUBLE "
    "outliers:DOUBLE[]",
    "comparisons": "system:VARCHAR other_system:VARCHAR listeners:INT higher:INT lower:INT "
    "difference:DOUBLE statistic:DOUBLE p:DOUBLE p_corrected:DOUBLE is_significant:BOOLEAN",
}
VIEWS = {f"listening_{'tests' if part == 'design' else part}": part for part in _COLUMNS}
"""Each view, and the `part` of the lines that it shows."""


def stored_files(root: Path) -> list[Path]:
    """The file of each test."""
    refuse_links([folder := root / FOLDER])
    if not folder.is_dir():
        return []
    files = [own / FILE for own in sorted(folder.iterdir()) if TEST_ID.fullmatch(own.name)]
    refuse_links(path for file in files for path in (file.parent, file))
    return files


def listening_views(root: Path) -> str:
    files, sql = [file for file in stored_files(root) if file.exists()], ""
    for view, part in VIEWS.items():
        columns = [own.split(":") for own in f"test:VARCHAR {_COLUMNS[part]}".split()]
        nothing = ", ".join(f'NULL::{kind} AS "{name}"' for name, kind in columns)
        rows = f"SELECT {nothing} WHERE false"
        if files:
            # With the types given, no file is read here, and a damaged one spoils only these views.
            types = ", ".join(f"'{name}': '{kind}'" for name, kind in columns)
            rows = (
                f"SELECT * EXCLUDE part FROM read_json({file_list(files)}, "
                f"columns = {{'part': 'VARCHAR', {types}}}, format = 'newline_delimited', "
                f"hive_partitioning = false) WHERE part = '{part}'"
            )
        sql += f"CREATE VIEW {view} AS {rows};"
    return sql
