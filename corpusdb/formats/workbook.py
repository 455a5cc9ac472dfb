"""Excel and OpenDocument spreadsheets, as tab-separated text with a line for each row."""

import datetime
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from corpusdb.errors import InputError

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets_of(path: Path, data: bytes) -> dict[str, str]:
    """By name, the visible sheets that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            sheet.name: _rows(book.get_sheet_by_name(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (CalamineError, OSError, ValueError, OverflowError) as error:
        cause = f"a document, zip archive or damaged or locked spreadsheet ({error})"
        raise InputError(path, f"this is {cause}; save it as .xlsx or as plain text") from error
    texts = {name: _text(rows) for name, rows in sheets.items()}
    return {name: text for name, text in texts.items() if text.strip()}


def unformatted_note(path: Path, texts: dict[int, str]) -> str | None:
    """A warning, if any of a spreadsheet's texts, by line, may be shown there in another way."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return None
    lines = [line for line, text in texts.items() if re.fullmatch(r"-?\d[-+\d.:e ]*", text)]
    if not lines:
        return None
    return (
        f"{path}, line {lines[0]}: {len(lines)} of the texts are bare numbers or dates, such as "
        f"{texts[lines[0]]!r}. A cell's format (%, $) is not read, so type them as text"
    )


def cell_text(value: object) -> str:
    """As it was typed: the id 7 is not 7.0, and a time reads like a clock."""
    match value:
        case None:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case float():
            return f"{value:.15g}" if value == value else ""
        case datetime.timedelta():
            minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value)


def _rows(sheet: "CalamineSheet") -> list[list[str]]:
    """A cell that is merged down several rows belongs to each that holds anything else."""
    rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if any(row) and column < len(row):
                row[column] = rows[top][column]
    return rows


def _text(rows: list[list[str]]) -> str:
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    filled = [at for at, column in enumerate(zip(*rows, strict=True)) if any(column)]
    if len(filled) == 1:
        return "\n".join(row[filled[0]] for row in rows)  # Perhaps a pasted `id|text` file.
    return "\n".join("\t".join(_quoted(row[at]) for at in filled) for row in rows)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
