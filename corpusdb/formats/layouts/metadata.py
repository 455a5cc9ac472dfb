"""A table of ids and texts: LJSpeech, Piper, Common Voice, LibriSpeech, any CSV or TSV."""

import re
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.layouts.tree import Tree
from corpusdb.formats.tables.cells import SEPARATORS, first_cell, split_rows, table_lines
from corpusdb.formats.tables.contents import is_file
from corpusdb.formats.tables.transcripts import Entry, TableReader, is_header

_SAMPLE_LINES = 200
_COMMENT = re.compile(r"#|//|; ")
_ID_THEN_TEXT = {":": re.compile(r"(.+?)\s*:\s*(.*)"), " ": re.compile(r"(\S+)\s+(.*)")}


def parse_table(
    lines: list[tuple[int, str]], tree: Tree, reader: TableReader
) -> tuple[str, list[Entry]]:
    """The name of the layout, and its rows. The audio at hand settles what separates them."""
    path, lines = reader.path, table_lines(lines)

    def is_id(cell: str) -> bool:
        return bool(tree.locate([cell], path.parent)) or bool(re.fullmatch(r"\S*\d\S*", cell))

    if header := reader.find_header(lines):
        body = [row for row in lines[header.index + 1 :] if not row[1].startswith("# ")]
        above = [first_cell(line, header.separator) for _, line in lines[: header.index]]
        if tree.locate(above, path.parent):
            body = lines[: header.index] + body  # The file was sorted or joined with its header.
        cells = split_rows(body, header.separator, is_id)
        return "table", reader.entries(cells, header.separator, header.headings)

    separator = _separator(path, lines, tree)
    located = tree.locate((first_cell(line, separator) for _, line in lines), path.parent)
    rows: list[tuple[int, str]] = []
    for number, line in lines:
        if first_cell(line, separator) in located:
            rows.append((number, line))
        elif _COMMENT.match(line):
            continue
        elif not rows and separator not in line.rstrip(separator + " "):
            reader.warn(f"{path}, line {number}: skipped as a title: {line[:60]!r}")
        else:
            rows.append((number, line))
    if pattern := _ID_THEN_TEXT.get(separator):
        if reader.chosen:
            raise InputError(path, "--columns is for a table, and these lines are `id text`")
        matches = [(number, line, pattern.fullmatch(line)) for number, line in rows]
        return "list", [Entry(n, m[1], m[2]) if m else Entry(n, line) for n, line, m in matches]
    cells, headings = split_rows(rows, separator, is_id), []
    if cells and cells[0][1][0].strip() not in located and is_header(cells[0][1], cells[1:], True):
        headings = [cell.strip() for cell in cells.pop(0)[1]]
    entries = reader.entries(cells, separator, headings)
    return "piper" if any("speaker" in entry.others for entry in entries) else "ljspeech", entries


def _separator(path: Path, lines: list[tuple[int, str]], tree: Tree) -> str:
    sample = [line for _, line in lines[:: len(lines) // _SAMPLE_LINES + 1]]
    hits = {
        separator: len(
            tree.locate((first_cell(x, separator) for x in sample if separator in x), path.parent)
        )
        for separator in (*SEPARATORS, *_ID_THEN_TEXT)
    }
    if best := max(hits.values()):
        return next(separator for separator, count in hits.items() if 2 * count > best)
    for separator in SEPARATORS:
        # The audio may be in a later column, and another separator inside a cell.
        cells = [cell.strip(' "') for line in sample for cell in line.split(separator)[1:4]]
        if 2 * len(tree.locate(filter(is_file, cells), path.parent)) > len(sample):
            return separator
    for separator in SEPARATORS:
        ids = [first_cell(line, separator) for line in sample if separator in line]
        if 2 * sum(separator in "|\t" or " " not in name for name in ids) > len(sample):
            return separator
    raise InputError(
        path, "no line starts with the name of an audio file; expected `id|text` or a header row"
    )
