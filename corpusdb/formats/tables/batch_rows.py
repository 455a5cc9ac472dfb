"""Tell the rows of a table from bare sentences, in a file that may hold either or both."""

import re

from corpusdb.formats.bare_lines import bare_entries
from corpusdb.formats.prompts import parse_prompt
from corpusdb.formats.tables.cells import join_cells, split_rows, table_lines
from corpusdb.formats.tables.commas import before_bar_or_tab, is_row, parting_mark
from corpusdb.formats.tables.contents import is_file, is_sentence
from corpusdb.formats.tables.headings import heading_key, role_of
from corpusdb.formats.tables.transcripts import Entry, Header, TableReader, is_header
from corpusdb.formats.workbook import WORKBOOK_SUFFIXES

Lines = list[tuple[int, str]]

_TITLE = re.compile(r"[^|\t]+ [^|\t]*\w\|*")
_TITLE_LINES = 3
_OPEN_CELL = re.compile(r'(^|[,;])"([^"]|"")*$')
_CLOSED_CELL = re.compile(r'([^"]|"")*"([,;]|$)')
_CELL_LINES = 20
_SPREADSHEET_SUFFIXES = (".csv", ".tsv", *WORKBOOK_SUFFIXES)


def batch_entries(lines: Lines, reader: TableReader) -> list[Entry]:
    lines = table_lines(lines)
    if any("|" in line for _, line in lines):
        lines = join_cells(lines, "|", _is_id)
    elif _is_csv(reader):
        lines = _with_whole_cells(lines)
    if not lines or (reader.chosen and reader.chosen.count == 1):
        return [Entry(number, "", line) for number, line in lines]
    lines = _without_preamble(lines, reader)
    if (header := reader.find_header(lines)) and _heads_a_table(header, lines):
        _skip_titles(lines[: header.index], reader)
        return _under_header(header, lines[header.index + 1 :], reader)
    tables: dict[str, Lines] = {"|": [], "\t": [], ";": [], ",": [], "": []}
    entries, comma = [], _comma(lines, reader)
    for number, line in lines:
        if (prompt := parse_prompt(line)) and line.endswith((")", '"')):
            entries.append(Entry(number, *prompt))
        else:
            tables[_separator(line, comma, reader)].append((number, line))
    bare = tables.pop("")
    for separator, own in tables.items():
        rows, headings = split_rows(own, separator, _is_id), []
        if len(rows) > 1 and is_header(rows[0][1], rows[1:], _is_spreadsheet(reader)):
            number, cells = rows.pop(0)
            headings = [cell.strip() for cell in cells]
            reader.warn(f"{reader.path}, line {number}: taken as a header, and not spoken")
            _skip_titles([row for row in bare if row[0] < number], reader)
            bare = [row for row in bare if row[0] > number]
        entries += reader.entries(rows, separator, headings)
    if entries:
        return entries + [Entry(number, "", line) for number, line in bare]
    return bare_entries(
        _one_column(bare, reader), lambda note: reader.warn(f"{reader.path}: {note}")
    )


def _is_csv(reader: TableReader) -> bool:
    return reader.path.suffix.lower() == ".csv"


def _is_spreadsheet(reader: TableReader) -> bool:
    return reader.path.suffix.lower() in _SPREADSHEET_SUFFIXES


def _under_header(header: Header, body: Lines, reader: TableReader) -> list[Entry]:
    separator = header.separator
    body = join_cells([row for row in body if not row[1].startswith("# ")], separator, _is_id)
    bare = {n: line for n, line in body if separator in "|\t" and separator not in line}
    rows = split_rows([row for row in body if row[0] not in bare], separator, _is_id)
    entries = reader.entries(rows, separator, header.headings)
    return entries + [Entry(number, "", line) for number, line in bare.items()]


def _one_column(lines: Lines, reader: TableReader) -> Lines:
    """Without its heading, and without the quotes that CSV puts round a cell."""
    is_spreadsheet, wanted = _is_spreadsheet(reader), reader.chosen and reader.chosen.headings
    if reader.path.suffix.lower() in (".csv", ".tsv"):
        lines = [(number, _unquoted(line)) for number, line in lines]
    # In a list of words, "text" is one of them.
    has_sentences = any(" " in line or is_sentence(line) for _, line in lines)
    for at, (number, line) in enumerate(lines[: min(_TITLE_LINES, len(lines) - 1)]):
        is_heading = role_of(line) == "text" and not is_sentence(line)
        if (is_heading and (is_spreadsheet or has_sentences)) or wanted == {heading_key(line)}:
            _skip_titles(lines[:at], reader)
            reader.warn(f"{reader.path}, line {number}: {line!r} is taken as a heading")
            return lines[at + 1 :]
        if not is_spreadsheet or (is_sentence(line) and lines[at + 1][0] == number + 1):
            break
    odd = [row for row in lines if not is_sentence(row[1])]
    if is_spreadsheet and len(lines) > 2 and odd == lines[:1]:
        number, line = odd[0]
        reader.warn(
            f"{reader.path}, line {number}: {line!r} is spoken; delete it if it is a heading"
        )
    return lines


def _unquoted(line: str) -> str:
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', line)
    return quoted[1].replace('""', '"') if quoted else line


def _with_whole_cells(lines: Lines) -> Lines:
    """Join the lines of a CSV's quoted cell, if the next quote closes it."""
    joined: Lines = []
    at = 0
    while at < len(lines):
        (number, line), count = lines[at], 1
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            ahead = [own for _, own in lines[at + 1 : at + _CELL_LINES]]
            closing = next((n for n, own in enumerate(ahead) if '"' in own), None)
            if closing is not None and _CLOSED_CELL.match(ahead[closing]):
                line, count = "\n".join([line, *ahead[: closing + 1]]), closing + 2
        joined.append((number, line))
        at += count
    return joined


def _without_preamble(lines: Lines, reader: TableReader) -> Lines:
    """Drop comments and a title, but only where every other line has an id: else it is text."""
    body = [row for row in lines if not row[1].startswith(("# ", "; "))]
    is_apart = len(body) > 2 and body[1][0] > body[0][0] + 1
    first = body[0][1].rstrip(",;\t") if is_apart else ""
    titles = 1 if _TITLE.fullmatch(first) and not is_row(first, ",", False) else 0
    rows = body[titles:]
    has_ids = all(_has_id(line) or parse_prompt(line) for _, line in rows)
    if not rows or not (has_ids or _comma(rows, reader)):
        return lines
    _skip_titles(body[:titles], reader)
    return rows


def _skip_titles(lines: Lines, reader: TableReader) -> None:
    for number, line in lines:
        reader.warn(f"{reader.path}, line {number}: skipped as a title: {line[:60]!r}")


def _has_id(line: str) -> bool:
    return bool(re.match(r"[^\s|]+ *[|\t]", line))


def _heads_a_table(header: Header, lines: Lines) -> bool:
    """Only a title may stand above a header, and "name, text" among sentences is none."""
    above, below = lines[: header.index], lines[header.index + 1 :]
    separator = header.separator
    if header.index == 0 and (separator in "|\t" or f"{separator} " not in lines[0][1]):
        return True
    rows = sum(separator in line for _, line in below)
    is_spaced = f"{separator} " in lines[header.index][1]
    is_table = rows == len(below) > 0 if is_spaced else 2 * rows > len(below)
    return is_table and not any(_has_id(line.rstrip("|\t")) for _, line in above)


def _is_id(cell: str) -> bool:
    return " " not in cell


def _separator(line: str, comma: str, reader: TableReader) -> str:
    """Empty for bare text."""
    head = before_bar_or_tab(line)
    if comma and comma in head and (_is_spreadsheet(reader) or is_row(line, comma, True)):
        return comma
    has_tab_first = line[len(head) :].startswith("\t")
    if has_tab_first and (" " not in head.strip() or _is_spreadsheet(reader) or reader.chosen):
        return "\t"
    if "|" in line:
        return "|"
    return "\t" if has_tab_first and is_file(line.rpartition("\t")[2]) else ""


def _comma(lines: Lines, reader: TableReader) -> str:
    return parting_mark([line for _, line in lines], _is_csv(reader), bool(reader.chosen))
