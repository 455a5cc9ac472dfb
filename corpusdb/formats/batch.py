"""The file of `corpus synth --batch`: one `id|text` or bare text a line."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.filenames import is_safe_filename, without_audio_suffix
from corpusdb.formats.prompts import parse_prompt
from corpusdb.formats.tables.cells import first_cell, join_cells, split_rows, table_lines
from corpusdb.formats.tables.transcripts import (
    Entry,
    Header,
    entries_under,
    entries_without_header,
    find_header,
)
from corpusdb.formats.textfile import length_fault, numbered_lines, read_text

_NAME_DIGITS = 4
_TITLE = re.compile(r"[^|\t]+ [^|\t]*\w\|*")
_MACHINE_ID = re.compile(r"0\d+|[A-Za-z][\w.-]*[\d_][\w.-]*")


@dataclass(frozen=True, slots=True)
class BatchLine:
    name: str
    text: str
    line: int
    error: str | None = None
    """Why this line cannot be spoken. Its name may then be unsafe as a file name."""


def read_batch(path: Path | str, lang: str | None = None) -> list[BatchLine]:
    lines = numbered_lines(read_text(path, lang))
    entries = [Entry(n, "", fault=fault) for n, line in lines if (fault := length_fault(line))]
    entries += _entries(table_lines([row for row in lines if not length_fault(row[1])]))
    if not entries:
        raise InputError(path, "the file holds no text to speak")
    return _checked(entries)


def batch_of(texts: Iterable[tuple[str, str]]) -> list[BatchLine]:
    """Texts with their ids, as if each were a line. One with no id is named by its number."""
    return _checked([Entry(n, name, text) for n, (name, text) in enumerate(texts, 1)])


def _checked(entries: list[Entry]) -> list[BatchLine]:
    batch = []
    first_lines: dict[str, int] = {}
    for entry in sorted(entries, key=lambda entry: entry.line):
        name = without_audio_suffix(entry.name) or f"{entry.line:0{_NAME_DIGITS}d}"
        error = entry.fault or _fault(name, entry.text, first_lines)
        if not error:
            first_lines[name.casefold()] = entry.line
        batch.append(BatchLine(name, " ".join(entry.text.split()), entry.line, error))
    return batch


def _fault(name: str, text: str, first_lines: dict[str, int]) -> str | None:
    if not is_safe_filename(name):
        return f"the id {name[:60]!r} is not a plain file name"
    if not text:
        return "there is no text to speak"
    if name.casefold() in first_lines:
        return f"duplicate id {name!r}: line {first_lines[name.casefold()]} has it too"
    return None


def _entries(lines: list[tuple[int, str]]) -> list[Entry]:
    if any("|" in line for _, line in lines):
        lines = join_cells(lines, "|", _is_id)
    lines = _without_preamble(lines)
    if (header := find_header(lines)) and _heads_a_table(header, lines):
        body = lines[header.index + 1 :]
        if header.separator in ",;":
            return entries_under(header, body, _is_id)
        named = [(number, line) for number, line in body if header.separator in line]
        bare = [Entry(number, "", line) for number, line in body if header.separator not in line]
        return entries_under(header, named, _is_id) + bare
    for separator in ";,":
        if len(lines) > 1 and all(_starts_with_id(line, separator) for _, line in lines):
            return entries_without_header(split_rows(lines, separator, _is_id), separator)
    entries = []
    tables: dict[str, list[tuple[int, str]]] = {"|": [], "\t": []}
    for number, line in lines:
        if (prompt := parse_prompt(line)) and line.endswith((")", '"')):
            entries.append(Entry(number, *prompt))
        elif "|" in line:
            tables["|"].append((number, line))
        elif "\t" in line and " " not in first_cell(line, "\t"):
            tables["\t"].append((number, line))
        else:
            entries.append(Entry(number, "", line))
    for separator, rows in tables.items():
        entries += entries_without_header(split_rows(rows, separator, _is_id), separator)
    return entries


def _without_preamble(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Drop comments and a title, but only where every other line has an id: else it is text."""
    body = [row for row in lines if not row[1].startswith(("# ", "; "))]
    if len(body) > 2 and body[1][0] > body[0][0] + 1 and _TITLE.fullmatch(body[0][1]):
        body = body[1:]
    return body if body and all(_has_id(line) or parse_prompt(line) for _, line in body) else lines


def _has_id(line: str) -> bool:
    return bool(re.match(r"[^\s|]+ *[|\t]", line))


def _heads_a_table(header: Header, lines: list[tuple[int, str]]) -> bool:
    """Only a title may stand above a header, and "name, text" among sentences is none."""
    above, below = lines[: header.index], lines[header.index + 1 :]
    if header.index == 0 and (header.separator in "|\t" or " " not in lines[0][1]):
        return True
    is_table = below and all(header.separator in line for _, line in below)
    return bool(is_table) and not any(_has_id(line.rstrip("|")) for _, line in above)


def _is_id(cell: str) -> bool:
    return " " not in cell


def _starts_with_id(line: str, separator: str) -> bool:
    """As in `a01,Hello`, which a spreadsheet writes, and unlike `R2D2, come here`."""
    head, _, text = line.partition(separator)
    is_prose = "|" in line or "\t" in line or (separator == "," and text[:1] == " ")
    return bool(text and not is_prose and _MACHINE_ID.fullmatch(head.strip('" ')))
