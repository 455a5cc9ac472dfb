"""A list of utterances' names: one a line, or a column of a table."""

from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.sheets import read_sheet
from corpusdb.formats.textfile import read_lines

HEADINGS = ("utterance", "name")


def read_names(path: Path) -> list[str]:
    """A line may go on after `|` or a tab, as in a list of transcripts."""
    rows = read_sheet(path, HEADINGS)
    if rows is None:
        names = [line.replace("\t", "|").partition("|")[0].strip() for _, line in read_lines(path)]
    else:
        names = [next(filter(None, map(row.cells.get, HEADINGS)), "") for row in rows]
    if not any(names):
        raise InputError(path, "it names no utterance")
    return list(filter(None, names))
