"""A list of utterances' names: one a line, or a column of a table."""

import re
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.sheets import read_sheet
from corpusdb.formats.textfile import checked_lines, read_standard_input, read_table

HEADINGS = ("utterance", "name")


def read_names(path: Path) -> list[str]:
    """A line may go on after `|` or a tab, as in a list of transcripts. `-` is standard input."""
    if str(path) == "-":
        path, text = Path("standard input"), read_standard_input()
    else:
        text = read_table(path)
    lines = checked_lines(path, text)
    if len(lines) > 1 and re.fullmatch(r"-+( +-+)*", lines[1][1]):
        raise InputError(path, "this is a printed table; save it with --format csv", lines[1][0])
    if (rows := read_sheet(path, HEADINGS, text)) is None:
        names = [line.replace("\t", "|").partition("|")[0].strip() for _, line in lines]
    else:
        names = [next(filter(None, map(row.cells.get, HEADINGS)), "") for row in rows]
    if not any(names):
        raise InputError(path, "it names no utterance")
    return list(filter(None, names))
