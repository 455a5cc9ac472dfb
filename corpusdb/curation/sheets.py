"""Tables with a header row, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.spreadsheet import as_text
from corpusdb.formats.textfile import checked_lines, read_text

SEPARATORS = "\t,;|"
PREAMBLE_LINES = 10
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


def read_sheet(path: Path, headings: Collection[str]) -> list[Row] | None:
    """None unless one of the first lines has one of these headings."""
    text = read_text(path)
    checked_lines(path, text)
    lines = text.split("\n")
    for index, line in enumerate(lines[:PREAMBLE_LINES]):
        separator = max(SEPARATORS, key=line.count)
        keys = [heading_key(cell) for cell in line.split(separator)]
        if not line.startswith("# ") and any(key in headings for key in keys):
            return _rows(path, lines, index + 1, separator, keys)
    return None


def _rows(path: Path, lines: list[str], first: int, separator: str, keys: list[str]) -> list[Row]:
    if repeated := [key for key in keys if key and keys.count(key) > 1]:
        raise InputError(path, f"two columns are headed {repeated[0]!r}", first)
    body = (
        "\n" if _NOT_A_ROW.fullmatch(line) else f"{line.rstrip(' ')}\n" for line in lines[first:]
    )
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], first + 1
    try:
        for raw in reader:
            cells = [_plain(cell.strip()) for cell in raw]
            # A first column with no heading is the row numbers that pandas and R write.
            if any(cell and not key for key, cell in zip_longest(keys[1:], cells[1:])):
                cause = f"more cells than headings; put a cell that holds {separator!r} in quotes"
                raise InputError(path, cause, line)
            if any(cells) and list(map(heading_key, cells)) != keys:
                rows.append(Row(path, line, dict(zip_longest(keys, cells, fillvalue=""))))
            line = first + reader.line_num + 1
    except csv.Error as error:
        raise InputError(path, f"a quote is misplaced or never closes ({error})", line) from error
    if not rows:
        raise InputError(path, "the table has a header and no rows", first)
    return rows


def _plain(cell: str) -> str:
    """Without the mark that our own CSV puts before what a spreadsheet would run."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell
