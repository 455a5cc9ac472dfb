"""The one place that decodes users' text files."""

import codecs
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats import workbook
from corpusdb.limits import MAX_LINE_CHARS

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_GZIP = b"\x1f\x8b"
_DOCUMENTS = {
    b"PK\x03\x04": "a spreadsheet, document or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"{\\rtf": "rich text (RTF)",
    b"%PDF-": "a PDF",
    b"ooBinaryFile": "a binary Praat file",
}
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def read_text(path: Path | str, lang: str | None = None) -> str:
    """The text of a file, perhaps gzipped, in NFC with "\\n" line ends.

    `lang` helps to choose among legacy code pages.
    """
    return text_of(Path(path), _read_bytes(Path(path)), lang)


def read_table(
    path: Path | str,
    lang: str | None = None,
    warn: Callable[[str], None] | None = None,
    is_wanted: Callable[[str], bool] = lambda text: False,
) -> str:
    """As `read_text`, but a spreadsheet gives one sheet as tab-separated text: the first that
    `is_wanted`, or else the first. With nobody to `warn` of further sheets, it may have none."""
    path = Path(path)
    data = _read_bytes(path)
    if not data.startswith(workbook.SIGNATURES):
        return text_of(path, data, lang)
    sheets = workbook.sheets_of(path, data)
    first, *others = sorted(sheets, key=lambda name: not is_wanted(sheets[name])) or [""]
    if others:
        names = ", ".join(map(repr, others))
        if warn is None:
            raise InputError(path, f"it has the sheets {first!r}, {names}; keep or show only one")
        warn(f"{path}: only the sheet {first!r} is read, and not {names}")
    return text_of(path, sheets.get(first, "").encode(), lang)


def read_standard_input(lang: str | None = None) -> str:
    """As `read_text` reads a file."""
    return text_of(Path("standard input"), sys.stdin.buffer.read() if sys.stdin else b"", lang)


def text_of(path: Path, data: bytes, lang: str | None) -> str:
    text = _decode(path, _unpacked(path, data), lang)
    # Joined files keep a mark in the middle, and DOS editors end a file with Ctrl-Z.
    text = _LINE_END.sub("\n", text.replace("\ufeff", "").rstrip("\x1a"))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        cause = f"not plain text: it holds the control character U+{ord(control[0]):04X}"
        raise InputError(path, cause, line)
    return unicodedata.normalize("NFC", text)


def read_lines(path: Path | str, lang: str | None = None) -> list[tuple[int, str]]:
    """The stripped, non-empty lines of a file or rows of a sheet, each after its number."""
    return checked_lines(Path(path), read_table(path, lang))


def checked_lines(path: Path, text: str) -> list[tuple[int, str]]:
    lines = numbered_lines(text)
    for number, line in lines:
        if fault := length_fault(line):
            raise InputError(path, fault, number)
    return lines


def numbered_lines(text: str) -> list[tuple[int, str]]:
    stripped = map(str.strip, text.split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line]


def length_fault(line: str) -> str | None:
    if len(line) > MAX_LINE_CHARS:
        return f"the line has {len(line):,} characters, over the limit of {MAX_LINE_CHARS:,}"
    return None


def _read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(path, "no such file") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error


def _unpacked(path: Path, data: bytes) -> bytes:
    if data.startswith(_GZIP):
        import gzip

        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(path, f"the gzip data is damaged: {error}") from error
    for signature, kind in _DOCUMENTS.items():
        if data.startswith(signature):
            raise InputError(path, f"this is {kind}; save it as plain text in UTF-8")
    return data


def is_packed(data: bytes) -> bool:
    """Whether it starts as something that can only be read, or refused, as a whole."""
    return data.startswith((_GZIP, *_DOCUMENTS))


def declared_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the start of a text shows."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))


def _decode(path: Path, data: bytes, lang: str | None) -> str:
    declared = declared_encoding(data)
    data = data.removeprefix("\ufeff".encode(declared) if declared else b"")
    try:
        return data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(declared or "utf-8")
    line = len(_LINE_END.findall(before)) + 1
    if declared:
        raise InputError(path, f"damaged or cut-off {declared.upper()} text", line)
    if b"\0" in data:
        raise InputError(path, "not plain text: it holds binary data")
    from corpusdb.formats.codepages import decode_legacy

    return decode_legacy(path, data, lang, line)


def _unmarked_utf16(data: bytes) -> str | None:
    """Tell UTF-16 by its high bytes, which in alphabetic text are nearly all small."""
    sample = data[:4096]
    if not re.search(b"[\x00-\x06]", sample):
        return None
    even, odd = (len(re.findall(b"[\x00-\x06]", sample[first::2])) for first in (0, 1))
    if max(even, odd) < max(4 * min(even, odd), len(sample) / 20):
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    # Plain text with one stray NUL also decodes as UTF-16, but to no spaces or line ends.
    text = sample.decode(encoding, "replace")
    return encoding if max(even, odd) > len(text) / 2 or re.search(r"[ \n\r]", text) else None
