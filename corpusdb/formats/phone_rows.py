"""A table with the column `phone_id`, also after a spreadsheet has saved it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.textfile import read_text

COLUMN = "phone_id"
_ID = re.compile(r"([0-9]{1,30})(?:[.,]0)?")
"""pandas writes 12.0 in a column that has empty cells."""


@dataclass(frozen=True)
class PhoneRow:
    line: int
    id: int
    cells: dict[str, str]
    """By their headings, in lower case."""


def read_phone_rows(path: Path) -> list[PhoneRow]:
    """Rows with no id are passed over."""
    text = read_text(path)
    for delimiter in ",;\t|":
        names: list[str] = []
        found = []
        try:
            for line, cells in _rows(path, text, delimiter):
                if COLUMN in (heading := [cell.lower().replace(" ", "_") for cell in cells]):
                    names = heading
                elif names and any(cells) and (row := _row(path, line, names, cells)):
                    found.append(row)
        except InputError:
            if names:
                raise
        if names:
            return found
    raise InputError(path, f"no column has the heading {COLUMN}")


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the line that it starts on."""
    rows, line = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True), 1
    try:
        for row in rows:
            yield line, [cell.strip() for cell in row]
            line = rows.line_num + 1
    except csv.Error as error:
        raise InputError(path, f"a quotation mark is out of place ({error})", line) from error


def _row(path: Path, line: int, names: list[str], cells: list[str]) -> PhoneRow | None:
    named = dict(zip(names, cells, strict=False))
    if COLUMN not in named or any(cells[len(names) :]):
        raise InputError(
            path, f"the row has {len(cells)} cells, and the heading {len(names)}", line
        )
    if any("\n" in cell for cell in cells):  # Two stray marks would hide the rows between them.
        raise InputError(path, "a quotation mark opens a cell that runs past its line", line)
    if found := _ID.fullmatch(named[COLUMN]):
        return PhoneRow(line, int(found[1]), named)
    if named[COLUMN]:
        raise InputError(path, f"{named[COLUMN][:40]!r} is not a phone's id", line)
    return None
