"""Small .xlsx files, written by hand so that tests need no library for it."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


def xlsx(*sheets, merged=()):
    """Each sheet is a list of rows. A timedelta becomes a cell formatted as a time."""
    merges = "".join(f'<mergeCells><mergeCell ref="{cells}"/></mergeCells>' for cells in merged)
    numbers = range(1, len(sheets) + 1)
    listed = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
    parts = {
        "_rels/.rels": _relations("officeDocument", {"r": "xl/workbook.xml"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(
            "worksheet", {f"r{n}": f"worksheets/{n}.xml" for n in numbers}
        ),
        "xl/styles.xml": f'<styleSheet xmlns="{_MAIN}"><cellXfs><xf numFmtId="0"/>'
        '<xf numFmtId="21"/><xf numFmtId="46"/></cellXfs></styleSheet>',
    }
    for n, rows in enumerate(sheets, 1):
        data = "".join(_row(number, row) for number, row in enumerate(rows, 1))
        parts[f"xl/worksheets/{n}.xml"] = (
            f'<worksheet xmlns="{_MAIN}"><sheetData>{data}</sheetData>{merges}</worksheet>'
        )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def _relations(kind, targets):
    own = "".join(
        f'<Relationship Id="{id}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for id, target in targets.items()
    )
    return f'<Relationships xmlns="{_PACKAGE}">{own}</Relationships>'


def _row(number, values):
    cells = []
    for at, value in enumerate(values):
        start = f'<c r="{chr(65 + at)}{number}"'
        if isinstance(value, str):
            cells.append(f'{start} t="inlineStr"><is><t>{escape(value)}</t></is></c>')
        elif isinstance(value, datetime.timedelta):
            # Both of Excel's kinds: a time of day, and elapsed time.
            cells.append(f'{start} s="{1 + at % 2}"><v>{value.total_seconds() / 86400}</v></c>')
        elif value is not None:
            cells.append(f"{start}><v>{value}</v></c>")
    return f'<row r="{number}">{"".join(cells)}</row>'
