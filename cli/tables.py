"""Laying rows out as a table for people to read."""

import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import Any

Row = Sequence[Any]

MEASURED_ROWS = 1000
"""Columns are as wide as these first rows need, so that a long result streams."""
NARROWEST_WRAP = 24
ROWS_PER_BLOCK = 40
GAP = "  "


def table_lines(columns: Sequence[str], rows: Iterator[Row], room: int | None) -> Iterator[str]:
    """To fit in `room` characters, long values are wrapped. Where that is not enough, the columns
    come in blocks, one below the other, with numbered rows. Nothing is left out."""
    first = list(islice(rows, MEASURED_ROWS))
    cells = list(zip(columns, *first, strict=True))
    widths = [max(_width(shown(cell)) for cell in column) for column in cells]
    is_number = [any(type(cell) in (int, float, Decimal) for cell in column) for column in cells]
    rows = chain(first, rows)
    if room is None or _total(widths) <= room:
        return _block(columns, rows, widths, is_number, wraps=False)
    for most in range(room, NARROWEST_WRAP - 1, -1):
        if _total(narrowed := [min(width, most) for width in widths]) <= room:
            return _block(columns, rows, narrowed, is_number, wraps=True)
    return _blocks(columns, rows, widths, is_number, room)


def shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.7g}" if abs(value) < 1e5 else f"{value:.1f}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(shown, value))}]"
    text = "" if value is None else str(value)
    # Control characters in a transcript must not steer the terminal.
    return text if text.isprintable() else "".join(map(_escaped, text))


def _blocks(
    columns: Sequence[str], rows: Iterator[Row], widths: list[int], is_number: list[bool], room: int
) -> Iterator[str]:
    numbered = enumerate(rows, 1)
    page = list(islice(numbered, ROWS_PER_BLOCK))
    is_first = True
    while page or is_first:
        margin = len(str(page[-1][0])) if page else 1
        left = max(room - margin - len(GAP), 2)
        narrowed = [min(width, left) for width in widths]
        for part in _parts(narrowed, left):
            if not is_first:
                yield ""
            is_first = False
            yield from _block(
                ["#", *columns[part]],
                ([number, *row[part]] for number, row in page),
                [margin, *narrowed[part]],
                [True, *is_number[part]],
                wraps=True,
            )
        page = list(islice(numbered, ROWS_PER_BLOCK))


def _parts(widths: list[int], room: int) -> Iterator[slice]:
    """Runs of columns that fit side by side."""
    start = 0
    for end in range(1, len(widths) + 1):
        if end == len(widths) or _total(widths[start : end + 1]) > room:
            yield slice(start, end)
            start = end


def _block(
    columns: Sequence[str],
    rows: Iterator[Row],
    widths: list[int],
    is_number: list[bool],
    *,
    wraps: bool,
) -> Iterator[str]:
    for row in chain([columns, ["-" * width for width in widths]], rows):
        texts = list(map(shown, row))
        lines = zip_longest(*map(_wrapped, texts, widths), fillvalue="") if wraps else [texts]
        for line in lines:
            yield GAP.join(map(_padded, line, widths, is_number)).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    """At spaces, where there are any."""
    if _width(text) <= width:
        return [text]
    lines, line = [], ""
    for character in text:
        if _width(line + character) > width:
            head, space, tail = (line + character).rpartition(" ")
            lines.append(head if space else line)
            line = tail if space else character
        else:
            line += character
    return [*lines, line]


def _padded(text: str, width: int, to_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if to_right else text + padding


def _total(widths: list[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


def _escaped(character: str) -> str:
    return repr(character)[1:-1] if unicodedata.category(character) == "Cc" else character


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
