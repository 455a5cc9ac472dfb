"""Results go to standard output; progress and warnings go to standard error."""

import json
import math
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from corpusdb.formats.spreadsheet import distinct_names, write_csv
from corpusdb.progress import Progress

from .options import TableFormat
from .tables import Row, shown, table_lines

Item = TypeVar("Item")

PLAN_COLUMNS = ["explain_key", "explain_value"]
"""What EXPLAIN gives: a drawing of many lines."""


class ConsoleProgress(Progress):
    def track(self, items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
        if total > 1 and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import track

            yield from track(items, f"{description:<22}", total, console=Console(stderr=True))
            return
        if total > 1:
            note(f"{description}...")
        yield from items

    def warn(self, message: str) -> None:
        note(f"warning: {message}")


CONSOLE = ConsoleProgress()


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_saved(path: Path, rows: int) -> None:
    print(f"{path}: {rows} row{'s' * (rows != 1)}")


def print_records(records: Sequence[Mapping[str, Any]], format: TableFormat) -> None:
    """For dictionaries that all have the same keys."""
    print_rows(list(records[0]) if records else [], [list(r.values()) for r in records], format)


def print_rows(columns: Sequence[str], rows: Iterable[Row], format: TableFormat) -> None:
    if format == TableFormat.json:
        _print_json(columns, rows)
    elif format == TableFormat.csv:
        write_csv(sys.stdout, columns, rows)
    elif list(columns) == PLAN_COLUMNS:
        print("\n".join(shown(line) for _, plan in rows for line in str(plan).splitlines()))
    elif columns:
        # A pipe gets one line for each row, however long.
        room = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        for line in table_lines(columns, iter(rows), room):
            print(line)


def to_json(value: Any) -> Any:
    """JSON has no NaN, decimals or dates."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    return value if value is None or isinstance(value, int | str) else str(value)


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    names = distinct_names(columns)
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        record = json.dumps(dict(zip(names, to_json(row), strict=True)), ensure_ascii=False)
        sys.stdout.write(f",\n {record}" if number else record)
    print("]")
