"""Excel and OpenDocument spreadsheets, as tab-separated text with a line for each row."""

import datetime
import io
from pathlib import Path

from corpusdb.errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets_of(path: Path, data: bytes) -> dict[str, str]:
    """By name, the visible sheets that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (CalamineError, OSError, ValueError, OverflowError) as error:
        cause = f"a document, zip archive or damaged or locked spreadsheet ({error})"
        raise InputError(path, f"this is {cause}; save it as .xlsx or as plain text") from error
    texts = {
        name: _text([list(map(cell_text, row)) for row in own]) for name, own in sheets.items()
    }
    return {name: text for name, text in texts.items() if text.strip()}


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


def _text(rows: list[list[str]]) -> str:
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    filled = [at for at, column in enumerate(zip(*rows, strict=True)) if any(column)]
    if len(filled) == 1:
        return "\n".join(row[filled[0]] for row in rows)  # Perhaps a pasted `id|text` file.
    return "\n".join("\t".join(_quoted(row[at]) for at in filled) for row in rows)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
