"""The column `phone_id` of a table, also after a spreadsheet has saved it."""

import csv
import io
import re
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.textfile import read_text

COLUMN = "phone_id"
_ID = re.compile(r"([0-9]{1,30})(?:[.,]0)?")
"""pandas writes 12.0 in a column that has empty cells."""


def read_phone_ids(path: Path) -> list[int]:
    """Empty cells are passed over."""
    text = read_text(path)
    for delimiter in ",;\t|":
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        place, ids = None, []
        try:
            for row in rows:
                cells = [cell.strip() for cell in row]
                if COLUMN in (names := [cell.lower().replace(" ", "_") for cell in cells]):
                    place, width = names.index(COLUMN), len(cells)
                elif place is not None and any(cells):
                    if len(cells) <= place or any(cells[width:]):
                        cause = f"the row has {len(cells)} cells, and the heading {width}"
                        raise InputError(path, cause, rows.line_num)
                    if found := _ID.fullmatch(cells[place]):
                        ids.append(int(found[1]))
                    elif cells[place]:
                        cause = f"{cells[place][:40]!r} is not a phone's id"
                        raise InputError(path, cause, rows.line_num)
        except csv.Error as error:
            raise InputError(path, str(error), rows.line_num) from error
        if place is not None:
            return ids
    raise InputError(path, f"no column has the heading {COLUMN}")
