"""Split lines into cells, whether a spreadsheet quoted them or a person typed them.

The csv module cannot serve: in LJSpeech and Common Voice a quote is part of the text and often
never closes, and it would swallow the following lines.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.textfile import numbered_lines

Row = tuple[int, list[str]]

SEPARATORS = "|\t;,"
PREAMBLE_LINES = 10
"""How far down a header is looked for."""

_MAX_CELL_LINES = 20
_WRAPPING = re.compile(r"sep=.?|```\w*|[|,;\s]+")
_MARKDOWN_RULE = re.compile(r"\|?( *:?-{2,}:? *\|)+( *:?-{2,}:?)?")
_INSIDE_QUOTES = '(?:[^"]++|"")*+'
_QUOTED = re.compile(f'"({_INSIDE_QUOTES})"')
_OPENS_QUOTE = re.compile(f' *"(?P<inside>{_INSIDE_QUOTES})(?P<close>"?)(?P<rest>.*)', re.DOTALL)


def split_rows(
    lines: list[tuple[int, str]], separator: str, is_id: Callable[[str], bool]
) -> list[Row]:
    """Rows of sentences, in which a quote may be text. Cells keep the spaces around them.

    `is_id` tells a new row from the rest of a cell.
    """
    rows = [(n, _cells(line, separator)) for n, line in join_cells(lines, separator, is_id)]
    if _is_quoted(rows, separator):
        return [(number, [_unquote(cell) for cell in cells]) for number, cells in rows]
    # Some writers quote only the cells that need it, and leave the quotes of the others alone.
    widths = {len(cells) for _, cells in rows if not any(separator in cell for cell in cells)}
    return [
        (n, [_unquote(own) if separator in own or '""' in own[1:-1] else own for own in cells])
        if len(cells) in widths or not widths
        else (n, separator.join(cells).split(separator))
        for n, cells in rows
    ]


def split_strictly(path: Path, lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Row]:
    """Rows of stripped cells, in which a quote that starts a cell must also end it."""
    remaining = iter(lines)
    for number, line in remaining:
        parts, cells = [line], _cells(line, separator, quotes_may_be_text=False)
        while _is_open(cells[-1]) and (more := next(remaining, None)):
            parts.append(more[1])
            cells = _cells(f'"{more[1]}', separator, quotes_may_be_text=False)
        if len(parts) > 1:
            cells = _cells("\n".join(parts), separator, quotes_may_be_text=False)
        for quoted in filter(None, map(_OPENS_QUOTE.match, cells)):
            if quoted["rest"] or not quoted["close"]:
                expected = f"""'{separator}' expected after '"'"""
                detail = expected if quoted["close"] else "unexpected end of data"
                raise InputError(path, f"a quote is misplaced or never closes ({detail})", number)
        yield number, list(map(_content, cells))


def split_line(line: str, separator: str) -> list[str]:
    """The stripped cells of one line. A quote that starts a cell is dropped, closed or not."""
    return list(map(_content, _cells(line, separator, quotes_may_be_text=False)))


def first_cell(line: str, separator: str) -> str:
    line = line.replace("\t", " ") if separator == " " else line
    return line.partition(separator)[0].strip().strip("\"'").strip()


def numbered_rows(text: str) -> list[tuple[int, str]]:
    """As `numbered_lines`, but a row of tab-separated cells keeps an empty first or second one."""
    lines, written = numbered_lines(text), text.split("\n")
    tabs = max((line.count("\t") for _, line in lines), default=0)
    if not tabs or all(written[number - 1].startswith("\t") for number, _ in lines):
        return lines
    rows = []
    for number, line in lines:
        whole = written[number - 1].strip(" ")
        if whole[0] == "\t" and whole.rstrip().count("\t") <= tabs:
            line = whole.rstrip()
        elif whole[-1] == "\t" and "\t" not in line and "|" not in line:
            line += "\t"
        rows.append((number, line))
    return rows


def table_lines(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Without what spreadsheets and editors put around a table, or around an `id|text` line."""
    if any(_MARKDOWN_RULE.fullmatch(line) for _, line in lines[:PREAMBLE_LINES]):
        lines = [
            (number, line.removeprefix("|").removesuffix("|").strip())
            for number, line in lines
            if not _MARKDOWN_RULE.fullmatch(line)
        ]
    lines = _without_padding([row for row in lines if not _WRAPPING.fullmatch(row[1])])
    return [(number, _unquote(line) if "|" in line else line) for number, line in lines]


def _without_padding(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """A spreadsheet that opens `id|text` lines splits them at commas, and saves them with as many
    cells each. A single column may be saved with an empty second one."""
    for mark in ",;":
        sign = re.compile(rf'[.?!"{mark}]{mark}$|^"[^"|]*\|{_INSIDE_QUOTES}"{mark}')
        if not any(sign.search(line) for _, line in lines):
            continue
        rows = [_cells(line, mark) for _, line in lines]
        are_whole = all("|" in cells[0] for cells in rows) or not any(any(own[1:]) for own in rows)
        if are_whole and len(set(map(len, rows))) == 1 < len(rows):
            return [
                (number, mark.join(map(_unquote, cells) if "|" in line else cells).rstrip(mark))
                for (number, line), cells in zip(lines, rows, strict=True)
            ]
    return lines


@cache
def _cell_pattern(separator: str, quotes_may_be_text: bool) -> re.Pattern[str]:
    mark = re.escape(separator)
    close = rf'" *(?={mark}|\Z)' if quotes_may_be_text else f'(?:"[^{mark}]*)?'
    return re.compile(f'{mark}( *"{_INSIDE_QUOTES}{close}|[^{mark}]*)')


def _cells(line: str, separator: str, quotes_may_be_text: bool = True) -> list[str]:
    """With their quotes and spaces."""
    if '"' not in line:
        return line.split(separator)
    return _cell_pattern(separator, quotes_may_be_text).findall(separator + line)


def _is_open(cell: str) -> bool:
    quoted = _OPENS_QUOTE.match(cell)
    return bool(quoted and not quoted["close"])


def _content(cell: str) -> str:
    quoted = _OPENS_QUOTE.match(cell)
    return (quoted["inside"].replace('""', '"') + quoted["rest"] if quoted else cell).strip()


def _unquote(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell.strip())
    return quoted[1].replace('""', '"') if quoted else cell


def _is_quoted(rows: list[Row], separator: str) -> bool:
    """Whether quotes around a cell are CSV's, and not those of a quotation."""
    if separator in ",;":
        return True
    signs = literal = 0
    for _, cells in rows:
        for column, cell in enumerate(cells):
            if quoted := _QUOTED.fullmatch(cell.strip()):
                # Excel also quotes commas in a tab-separated file.
                needs_quotes = '"\n|' if separator == "|" else '"\n\t,;'
                signs += column == 0 or any(char in quoted[1] for char in needs_quotes)
            else:
                literal += '"' in cell
    return signs > literal


def join_cells(
    lines: list[tuple[int, str]], separator: str, is_id: Callable[[str], bool]
) -> list[tuple[int, str]]:
    """Join the lines of a quoted cell that holds line breaks."""
    joined, at = [], 0
    while at < len(lines):
        number, line = lines[at]
        at += 1
        if line.count('"') % 2 and re.search(rf'(^|{re.escape(separator)}) *"', line):
            longer = line
            for ahead, (_, more) in enumerate(lines[at : at + _MAX_CELL_LINES], 1):
                if separator in more and is_id(first_cell(more, separator)):
                    break
                longer += "\n" + more
                if more.count('"') % 2:
                    broken = [cell for cell in _cells(longer, separator) if "\n" in cell]
                    whole = separator in _QUOTED.sub("", longer) and len(broken) == 1
                    if whole and _QUOTED.fullmatch(broken[0].strip()):
                        line, at = longer, at + ahead
                    break
        joined.append((number, line))
    return joined
