"""Tell the rows of a table from bare sentences, in a file that may hold either or both."""

import re

from corpusdb.formats.bare_lines import bare_entries
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.prompts import parse_prompt
from corpusdb.formats.tables.cells import join_cells, split_line, split_rows, table_lines
from corpusdb.formats.tables.contents import is_sentence
from corpusdb.formats.tables.headings import heading_key, role_of
from corpusdb.formats.tables.transcripts import Entry, Header, TableReader, is_header
from corpusdb.formats.workbook import WORKBOOK_SUFFIXES

Lines = list[tuple[int, str]]

_TITLE = re.compile(r"[^|\t]+ [^|\t]*\w\|*")
_MACHINE_ID = re.compile(r"0\d+|[A-Za-z][\w.-]*[\d_][\w.-]*")
_SPREADSHEET_SUFFIXES = (".csv", ".tsv", *WORKBOOK_SUFFIXES)


def batch_entries(lines: Lines, reader: TableReader) -> list[Entry]:
    lines = table_lines(lines)
    if any("|" in line for _, line in lines):
        lines = join_cells(lines, "|", _is_id)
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


def _is_spreadsheet(reader: TableReader) -> bool:
    return reader.path.suffix.lower() in _SPREADSHEET_SUFFIXES


def _under_header(header: Header, body: Lines, reader: TableReader) -> list[Entry]:
    separator = header.separator
    body = join_cells([row for row in body if not row[1].startswith("# ")], separator, _is_id)
    bare = [row for row in body if separator in "|\t" and separator not in row[1]]
    rows = split_rows(
        [row for row in body if separator in ",;" or separator in row[1]], separator, _is_id
    )
    return reader.entries(rows, separator, header.headings) + [Entry(n, "", own) for n, own in bare]


def _one_column(lines: Lines, reader: TableReader) -> Lines:
    """Without its heading, and without the quotes that CSV puts round a cell."""
    is_spreadsheet, wanted = _is_spreadsheet(reader), reader.chosen and reader.chosen.headings
    if reader.path.suffix.lower() in (".csv", ".tsv"):
        lines = [(n, _unquoted(line)) for n, line in join_cells(lines, ",", lambda cell: False)]
    for at, (number, line) in enumerate(lines[: 3 if is_spreadsheet else 1]):
        is_heading = role_of(line) == "text" and not is_sentence(line)
        # In a list of words, "text" is one of them.
        is_over_texts = is_spreadsheet or any(" " in own or is_sentence(own) for _, own in lines)
        if (is_heading and is_over_texts and lines[at + 1 :]) or wanted == {heading_key(line)}:
            reader.warn(f"{reader.path}, line {number}: {line!r} is taken as a heading")
            return lines[at + 1 :]
        if is_sentence(line) and lines[at + 1 :] and lines[at + 1][0] == number + 1:
            break
    return lines


def _unquoted(line: str) -> str:
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"[,;]*', line)
    return quoted[1].replace('""', '"') if quoted else line


def _without_preamble(lines: Lines, reader: TableReader) -> Lines:
    """Drop comments and a title, but only where every other line has an id: else it is text."""
    body = [row for row in lines if not row[1].startswith(("# ", "; "))]
    title = body[:1] if len(body) > 2 and body[1][0] > body[0][0] + 1 else []
    if title and not (
        _TITLE.fullmatch(title[0][1].rstrip(",;")) and not _is_row(title[0][1], ",", False)
    ):
        title = []
    body = body[len(title) :]
    has_ids = all(_has_id(line) or parse_prompt(line) for _, line in body)
    if not body or not (has_ids or _comma(body, reader)):
        return lines
    _skip_titles(title, reader)
    return body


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
    is_table = 2 * sum(separator in line for _, line in below) > len(below)
    is_sure = f"{separator} " not in lines[header.index][1] or all(
        separator in own for _, own in below
    )
    return is_table and is_sure and not any(_has_id(line.rstrip("|\t")) for _, line in above)


def _is_id(cell: str) -> bool:
    return " " not in cell


def _separator(line: str, comma: str, reader: TableReader) -> str:
    """Empty for bare text."""
    head = re.split(r"[|\t]", line, maxsplit=1)[0]
    if comma and comma in head and (_is_spreadsheet(reader) or _is_row(line, comma, True)):
        return comma
    first = line[len(head) :][:1]
    if first == "\t" and (" " not in head.strip() or _is_spreadsheet(reader) or reader.chosen):
        return first
    return "|" if "|" in line else first * _is_file(line.rpartition("\t")[2])


def _comma(lines: Lines, reader: TableReader) -> str:
    """The comma or semicolon that parts most lines into cells, if one does."""
    texts = [line for _, line in lines]
    is_csv = reader.path.suffix.lower() == ".csv" or bool(reader.chosen)
    for mark in ";,":
        if reader.chosen and 2 * sum(mark in re.split(r"[|\t]", own)[0] for own in texts) > len(
            texts
        ):
            return mark
        rows = sum(_is_row(line, mark, is_csv) for line in texts)
        is_sure = len(texts) > 1 or is_csv or _is_file(split_line(texts[0], mark)[0])
        if is_sure and 2 * rows > len(texts):
            return mark
    return ""


def _is_row(line: str, mark: str, is_csv: bool) -> bool:
    """As in `welcome,Hello`, which a spreadsheet writes, and unlike `R2D2, come here`."""
    cells = split_line(re.split(r"[|\t]", line)[0], mark)
    if len(cells) < 2 or not any(cells[1:]):
        return False
    head, is_spaced = cells[0], bool(re.match(rf'(?:"[^"]*"|[^{mark}]*){mark} ', line))
    if _is_file(head) or _is_file(cells[-1]):
        return True
    if is_spaced:
        is_label = head.islower() and " " not in head and cells[1].lstrip('"')[:1].isupper()
        is_id = bool(_MACHINE_ID.fullmatch(head))
        return (is_id and (mark == ";" or not head.isupper())) or (
            is_csv and (is_label or head.isdigit())
        )
    is_figure = (
        head[-1:].isdigit()
        and bool(re.match(r"\d{1,3}(\s|$|[^\w.:])", cells[1]))
        and cells[2:] == []
    )
    is_chinese = bool(re.search("[\u3040-\u9fff]$", head))
    is_word = bool(re.fullmatch(r"[\w.-]+", head)) and not line.startswith(f'"{head}{mark}')
    return not (is_figure or is_chinese) and (is_csv or is_word)


def _is_file(cell: str) -> bool:
    return without_audio_suffix(cell) != cell and not is_sentence(cell)
