"""Results go to standard output; progress and warnings go to standard error."""

import csv
import json
import math
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any, TypeVar

from corpusdb.formats.spreadsheet import as_text
from corpusdb.progress import Progress

from .options import TableFormat

Item = TypeVar("Item")
Row = Sequence[Any]

MEASURED_ROWS = 1000
"""Columns are as wide as these first rows need, so that a long result streams."""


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


def print_records(records: Sequence[Mapping[str, Any]], format: TableFormat) -> None:
    """For dictionaries that all have the same keys."""
    print_rows(list(records[0]) if records else [], [list(r.values()) for r in records], format)


def print_rows(columns: Sequence[str], rows: Iterable[Row], format: TableFormat) -> None:
    if format == TableFormat.json:
        _print_json(columns, rows)
    elif format == TableFormat.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        for row in chain([columns], rows):
            writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
    elif columns:
        _print_table(columns, iter(rows))


def to_json(value: Any) -> Any:
    """JSON has no NaN, decimals or dates."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    return value if value is None or isinstance(value, int | str) else str(value)


def distinct_names(columns: Sequence[str]) -> list[str]:
    """A join may give two columns one name, and an object would lose one of them."""
    names: list[str] = []
    for column in columns:
        name, copy = column, 0
        while name in names or (copy and name in columns):
            copy += 1
            name = f"{column}_{copy}"
        names.append(name)
    return names


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    names = distinct_names(columns)
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        record = json.dumps(dict(zip(names, to_json(row), strict=True)), ensure_ascii=False)
        sys.stdout.write(f",\n {record}" if number else record)
    print("]")


def _print_table(columns: Sequence[str], rows: Iterator[Row]) -> None:
    first = list(islice(rows, MEASURED_ROWS))
    cells = list(zip(columns, *first, strict=True))
    widths = [max(_width(_shown(cell)) for cell in column) for column in cells]
    is_number = [any(type(cell) in (int, float, Decimal) for cell in column) for column in cells]
    for row in chain([columns, ["-" * width for width in widths]], first, rows):
        texts = []
        for text, width, to_right in zip(map(_shown, row), widths, is_number, strict=True):
            padding = " " * (width - _width(text))
            texts.append(padding + text if to_right else text + padding)
        print("  ".join(texts).rstrip())


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.7g}" if abs(value) < 1e5 else f"{value:.1f}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    text = "" if value is None else str(value)
    # Control characters in a transcript must not steer the terminal.
    return text if text.isprintable() else "".join(map(_escaped, text))


def _escaped(character: str) -> str:
    return repr(character)[1:-1] if unicodedata.category(character) == "Cc" else character


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
