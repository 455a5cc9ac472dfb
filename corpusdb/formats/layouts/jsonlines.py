"""Manifests with one JSON object an utterance, as NeMo and Hugging Face write them."""

import json
from pathlib import Path
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.tables.transcripts import Entry, entry_of, roles_of
from corpusdb.formats.textfile import numbered_lines, read_text

Objects = list[tuple[int, dict[str, Any] | InputError]]


def read_objects(path: Path) -> Objects:
    """The objects of JSON lines, each after its line, or of one JSON array, after their place."""
    text = read_text(path)
    if text.lstrip().startswith("["):
        array = _parse(path, text, None)
        if isinstance(array, InputError):
            raise array
        values = list(enumerate(array, 1))
    else:
        values = [(number, _parse(path, line, number)) for number, line in numbered_lines(text)]
    return [
        (n, value if isinstance(value, dict | InputError) else InputError(path, "not an object", n))
        for n, value in values
    ]


def parse_objects(path: Path, objects: Objects) -> list[Entry]:
    return [_entry(path, number, value) for number, value in objects]


def _parse(path: Path, text: str, line: int | None) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        return InputError(path, f"not valid JSON: {error.msg}", line or error.lineno)
    except (ValueError, RecursionError):
        return InputError(path, "the JSON is too deep, or a number too long", line)


def _entry(path: Path, number: int, value: dict[str, Any] | InputError) -> Entry:
    if isinstance(value, InputError):
        return Entry(number, f"{path.name}:{number}", fault=value.cause)
    fields = {key: item for key, item in value.items() if isinstance(item, str | int | float)}
    offset, duration = fields.get("offset"), fields.get("duration")
    if isinstance(offset, int | float) and isinstance(duration, int | float):
        fields |= {"start": offset, "end": offset + duration}
    if not (columns := roles_of(list(fields))):
        fault = "expected the keys audio_filepath (or file_name) and text"
        return Entry(number, f"{path.name}:{number}", fault=fault)
    return entry_of(number, [str(item) for item in fields.values()], columns)
