"""Tables with one object an utterance: JSON lines, a JSON array, or Parquet."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from corpusdb.errors import InputError
from corpusdb.formats.tables.contents import is_sentence
from corpusdb.formats.tables.headings import Columns, names_utterances, roles_of
from corpusdb.formats.tables.transcripts import Entry, TableReader
from corpusdb.formats.textfile import numbered_lines, read_text
from corpusdb.formats.workbook import cell_text

if TYPE_CHECKING:
    import pyarrow.parquet

Values = list[tuple[int, Any]]
"""Each after its line, or its place in an array. One that cannot be read is an `InputError`."""
Objects = list[tuple[int, dict[str, Any] | InputError]]

JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_STARTS_JSON = re.compile(
    r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|"([^"\\\n]|\\.)*"\s*[,\]]\s*("|\Z)))'
)


def is_json(path: Path, text: str) -> bool:
    text = _without_wrapping(text[:5000])
    is_named = path.suffix.lower() in JSON_SUFFIXES and text.lstrip()[:1] in ("{", "[", '"')
    return is_named or bool(_STARTS_JSON.match(text))


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() == ".parquet"


def read_objects(path: Path) -> Objects:
    return [
        (n, value if isinstance(value, dict | InputError) else InputError(path, "not an object", n))
        for n, value in parse_json(path, read_text(path))
    ]


def parse_json(path: Path, text: str) -> Values:
    text = _without_wrapping(text)
    lines = numbered_lines(text)
    if not lines:
        return []
    whole = _parse(path, text, None)
    if isinstance(whole, list):
        return list(enumerate(whole, 1))
    if not isinstance(whole, InputError):
        return [(lines[0][0], whole)]
    if lines[0][1] in ("{", "[") or lines[0][1].startswith("[{"):
        raise whole
    return [(number, _parse(path, line, number)) for number, line in lines]


@contextmanager
def open_parquet(path: Path) -> Iterator["pyarrow.parquet.ParquetFile"]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as stream:
            # Page by page, since one row group may hold a gigabyte of audio.
            yield pq.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(path, f"not readable as Parquet: {error}") from error


def read_parquet(path: Path, columns: list[str] | None = None) -> Values:
    """Without reading bytes or lists. Of Hugging Face's audio, that leaves its `path`."""
    with open_parquet(path) as file:
        leaves = [file.schema.column(at) for at in range(len(file.schema))]
        light = [
            leaf.path
            for leaf in leaves
            if not leaf.max_repetition_level
            and (leaf.physical_type != "BYTE_ARRAY" or leaf.logical_type.type != "NONE")
        ]
        blank = {} if columns else dict.fromkeys(file.schema_arrow.names)
        rows = file.read(columns or light, use_threads=False).to_pylist()
    return [(number, blank | row) for number, row in enumerate(rows, 1)]


def entries_of(values: Values, reader: TableReader) -> list[Entry]:
    objects = [(number, _as_object(value)) for number, value in _unwrapped(values, reader)]
    headings = list(
        dict.fromkeys(key for _, own in objects if isinstance(own, dict) for key in own)
    )
    rows = [
        (number, [_cell(own.get(key)) for key in headings])
        for number, own in objects
        if isinstance(own, dict)
    ]
    entries = reader.entries(rows, "\t", headings)
    read = {entry.line for entry in entries}
    for number, own in objects:
        if number not in read:
            fault = own.cause if isinstance(own, InputError) else "expected an object with a text"
            entries.append(Entry(number, f"{reader.path.name}:{number}", fault=fault))
    return sorted(entries, key=lambda entry: entry.line)


def _without_wrapping(text: str) -> str:
    """Lines of comment, and the fence that a chat or a web page puts round JSON, become empty."""
    return re.sub(r"(?m)^[ \t]*(```\w*$|//.*|#.*)", "", text)


def _unwrapped(values: Values, reader: TableReader) -> Values:
    """One object may be a row, or hold the rows as Whisper's does, or hold the columns as that of
    pandas does, or have the ids as its keys."""
    if len(values) != 1 or not isinstance(whole := values[0][1], dict):
        return values
    texts = {key: own for key, own in whole.items() if isinstance(own, str)}
    lists = [own for own in whole.values() if own and isinstance(own, list)]
    roles = roles_of(list(texts))
    if "text" in roles_of(list(whole)) and _are_columns(list(whole.values())):
        columns = (own.values() if isinstance(own, dict) else own for own in whole.values())
        rows = [dict(zip(whole, row, strict=True)) for row in zip(*columns, strict=True)]
    elif isinstance(whole.get("segments"), list) and not names_utterances(roles):
        rows = whole["segments"]
    elif isinstance(whole.get("chunks"), list) and not names_utterances(roles):
        rows = whole["chunks"]
    elif len(lists) == 1 and "text" not in roles:
        rows = lists[0]
    elif _has_ids_as_keys(whole, list(texts.values()), roles):
        named = _flattened(whole) if reader.is_batch and not reader.chosen else list(whole.items())
        if nested := [key for key, _ in named if key not in whole]:
            reader.warn(f"{reader.path}: nested keys are joined into ids, such as {nested[0]!r}")
        rows = [{"id": key} | _as_object(own) for key, own in named]
    else:
        return values
    return list(enumerate(rows, 1))


def _are_columns(values: list[Any]) -> bool:
    are_series = len(values) > 1 and all(isinstance(own, list | dict) for own in values)
    if not are_series or len(set(map(len, values))) > 1:
        return False
    return len({frozenset(own) for own in values if isinstance(own, dict)}) <= 1


def _flattened(whole: dict[str, Any]) -> list[tuple[str, Any]]:
    """Groups of texts are opened. Objects are rows where each of them has a key for its text."""
    named, groups = [], [("", whole)]
    for prefix, group in groups:
        objects = [own for own in group.values() if isinstance(own, dict)]
        are_rows = all(_is_row(own) for own in objects)
        for key, own in group.items():
            if isinstance(own, list):
                groups.append((f"{prefix}{key}.", {str(n): one for n, one in enumerate(own, 1)}))
            elif isinstance(own, dict) and not are_rows:
                groups.append((f"{prefix}{key}.", own))
            else:
                named.append((prefix + key, own if isinstance(own, dict) else _cell(own)))
    return named


def _is_row(value: dict[str, Any]) -> bool:
    return "text" in roles_of([key for key, own in value.items() if isinstance(own, str)])


def _has_ids_as_keys(whole: dict[str, Any], texts: list[str], roles: Columns) -> bool:
    is_row = bool(roles.keys() & {"id", "audio", "text"}) and sum(map(is_sentence, texts)) < 2
    has_texts = all(isinstance(own, str | dict) for own in whole.values())
    # A key such as "name" may be a prompt's too, but no id is a sentence.
    ids = [texts[at] for role in ("id", "audio") for at in roles.get(role, [])]
    has_id = names_utterances(roles) and not (ids and all(map(is_sentence, ids)))
    return has_texts and not (is_row or has_id)


def _as_object(value: Any) -> Any:
    if isinstance(value, list) and len(value) == 2:
        return {"id": value[0], "text": value[1]}
    if isinstance(value, dict) and isinstance(times := value.get("timestamp"), list):
        others = {key: own for key, own in value.items() if key != "timestamp"}
        return dict(zip(("start_s", "end_s"), times, strict=False)) | others
    return {"text": value} if isinstance(value, str) else value


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("path")
    return "" if isinstance(value, list | dict | bytes) else cell_text(value)


def _parse(path: Path, text: str, line: int | None) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        return InputError(path, f"not valid JSON: {error.msg}", line or error.lineno)
    except (ValueError, RecursionError):
        return InputError(path, "the JSON is too deep, or a number too long", line)
