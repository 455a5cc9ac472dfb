"""Texts to speak, each with its id: the file of `corpus synth --batch`, and pools of prompts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.clock import with_clock_times
from corpusdb.formats.filenames import is_safe_filename, without_audio_suffix
from corpusdb.formats.keyed_lines import keyed_entries
from corpusdb.formats.records import Cue
from corpusdb.formats.subtitles import SUBTITLE_SUFFIXES, is_subtitles, parse_cues
from corpusdb.formats.tables.batch_rows import batch_entries
from corpusdb.formats.tables.cells import numbered_rows
from corpusdb.formats.tables.chosen_columns import parse_columns
from corpusdb.formats.tables.objects import (
    entries_of,
    is_json,
    is_parquet,
    parse_json,
    read_parquet,
)
from corpusdb.formats.tables.transcripts import Entry, TableReader
from corpusdb.formats.textfile import length_fault
from corpusdb.formats.turns import parse_turns
from corpusdb.formats.workbook import unformatted_note
from corpusdb.paths import locale_fault

_NAME_DIGITS = 4


@dataclass(frozen=True, slots=True)
class BatchLine:
    name: str
    text: str
    line: int
    error: str | None = None
    """Why this line cannot be spoken. Its name may then be unsafe as a file name."""


def read_batch(
    path: Path | str,
    lang: str | None = None,
    *,
    columns: str | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> list[BatchLine]:
    """`warn` is told of whatever is guessed or left out."""
    reader = TableReader(Path(path), parse_columns(columns), warn, is_batch=True)
    if not (entries := _entries(reader, lang)):
        raise InputError(path, "the file holds no text to speak")
    if note := unformatted_note(reader.path, {entry.line: entry.text for entry in entries}):
        warn(note)
    return _checked([_without_folder(entry) for entry in entries])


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
    return locale_fault(name)


def _entries(reader: TableReader, lang: str | None) -> list[Entry]:
    path = reader.path
    if is_parquet(path):
        return entries_of(read_parquet(path), reader)
    text = reader.read_text(lang)
    if path.suffix.lower() in SUBTITLE_SUFFIXES or is_subtitles(text):
        return _numbered(parse_cues(path, text))
    if is_json(path, text):
        return entries_of(parse_json(path, text), reader)
    if text.lstrip().startswith("[Script Info]"):
        raise InputError(path, "these are SubStation subtitles; save them as SRT or WebVTT")
    if not reader.chosen and (cues := parse_turns(path, text)):
        reader.warn(f"{path}: the speakers' names and the times are not spoken")
        return _numbered(cues)
    lines = numbered_rows(text)
    long = [Entry(n, "", fault=fault) for n, line in lines if (fault := length_fault(line))]
    lines = [row for row in lines if not length_fault(row[1])]
    if not reader.chosen and (keyed := keyed_entries(path, lines, reader.warn)):
        return long + keyed
    return long + batch_entries([(n, with_clock_times(line)) for n, line in lines], reader)


def _numbered(cues: list[Cue]) -> list[Entry]:
    return [Entry(cue.line, f"{n:0{_NAME_DIGITS}d}", cue.text) for n, cue in enumerate(cues, 1)]


def _without_folder(entry: Entry) -> Entry:
    """A manifest's `wavs/a1.wav` is spoken as `a1`."""
    parts = entry.name.replace("\\", "/").split("/")
    is_file = without_audio_suffix(entry.name) != entry.name and ".." not in parts
    return replace(entry, name=parts[-1]) if is_file else entry
