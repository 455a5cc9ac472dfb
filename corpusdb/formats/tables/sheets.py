"""Tables with a header row, as people and spreadsheets save them."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.spreadsheet import as_text
from corpusdb.formats.tables.cells import PREAMBLE_LINES, split_strictly
from corpusdb.formats.textfile import checked_lines, read_table

_SEPARATORS = "\t,;|"
"""Of two that a header has equally often, the earlier separates."""
_NOT_A_ROW = re.compile(r"```\w*|# .*|[\s,;|]*")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    """By `heading_key`."""

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def fault(self, cause: str) -> InputError:
        return InputError(self.path, cause, self.line)

    def integer(self, heading: str) -> int:
        if not (match := re.fullmatch(r"([0-9]{1,18})(?:[.,]0{1,2})?", self[heading])):
            raise self.fault(f"{heading} must be a whole number, not {self[heading][:40]!r}")
        return int(match[1])


def heading_key(heading: str) -> str:
    """The heading "Start (s)" is start_s."""
    return re.sub(r"[\W_]+", "_", heading.lower()).strip("_")


def read_sheet(path: Path, headings: Collection[str], text: str | None = None) -> list[Row] | None:
    """None unless one of the first lines has one of these headings. `text` is the file's, if it
    has been read, as a pipe can be only once."""
    text = read_table(path) if text is None else text
    checked_lines(path, text)
    lines = text.split("\n")
    for index, line in enumerate(lines[:PREAMBLE_LINES]):
        separator = max(_SEPARATORS, key=line.count)
        keys = [heading_key(cell) for cell in line.split(separator)]
        if not line.startswith("# ") and any(key in headings for key in keys):
            return _rows(path, lines, index + 1, separator, keys)
    return None


def _rows(path: Path, lines: list[str], first: int, separator: str, keys: list[str]) -> list[Row]:
    if repeated := [key for key in keys if key and keys.count(key) > 1]:
        raise InputError(path, f"two columns are headed {repeated[0]!r}", first)
    body = ("" if _NOT_A_ROW.fullmatch(line) else line.rstrip(" ") for line in lines[first:])
    rows = []
    for line, written in split_strictly(path, enumerate(body, first + 1), separator):
        cells = list(map(_plain, written))
        # A first column with no heading is the row numbers that pandas and R write.
        if any(cell and not key for key, cell in zip_longest(keys[1:], cells[1:])):
            cause = f"more cells than headings; put a cell that holds {separator!r} in quotes"
            raise InputError(path, cause, line)
        if any(cells) and list(map(heading_key, cells)) != keys:
            rows.append(Row(path, line, dict(zip_longest(keys, cells, fillvalue=""))))
    if not rows:
        raise InputError(path, "the table has a header and no rows", first)
    return rows


def _plain(cell: str) -> str:
    """Without the mark that our own CSV puts before what a spreadsheet would run."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell
