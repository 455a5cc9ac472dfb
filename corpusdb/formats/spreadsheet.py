"""CSV in which no text is run as a formula when a spreadsheet opens it."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TextIO

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@].", re.DOTALL)
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
    """Returns the number of rows."""
    writer, count = csv.writer(stream, lineterminator="\n"), -1
    for row in chain([columns], rows):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
        count += 1
    return count


def distinct_names(columns: Sequence[str]) -> list[str]:
    """A join may give two columns one name, and a reader would lose one of them."""
    names: list[str] = []
    for column in columns:
        name, copy = column, 0
        while name in names or (copy and name in columns):
            copy += 1
            name = f"{column}_{copy}"
        names.append(name)
    return names
