"""File names for utterances, and the index that leads from them back to the corpus."""

import hashlib
import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.filenames import is_safe_filename, without_audio_suffix
from corpusdb.formats.textfile import read_text
from corpusdb.formats.transcription import Transcription, decode_labels

INDEX = "corpusdb-export.toml"

Key = tuple[str, str]
"""A speaker and a name."""

# What would split or open something in a list of utterances, or be read as an extension.
_AWKWARD = re.compile(r"[()';#]|^[-=+@~]|[^\S ]|  |\.(normalized|original)\Z", re.IGNORECASE)
_TAGGED = re.compile(r".*-([0-9a-f]{10})", re.DOTALL)
_READABLE_CHARS = 20


def file_stems(keys: Iterable[Key], spaces: bool) -> dict[Key, str]:
    """A name stays if it is a plain file name that no other utterance has, in any case."""
    keys = list(keys)
    uses = Counter(name.casefold() for _, name in keys)
    return {
        (speaker, name): name
        if uses[name.casefold()] == 1 and _is_plain(name) and (spaces or " " not in name)
        else tagged_stem(speaker, name)
        for speaker, name in keys
    }


def tagged_stem(speaker: str, name: str) -> str:
    return f"{speaker_id(speaker)}-{letters(name)}-{tag(speaker, name)}"


def tag(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:10]


def tag_of(stem: str) -> str | None:
    match = _TAGGED.fullmatch(stem)
    return match[1] if match else None


def speaker_id(speaker: str) -> str:
    """Only characters that sort after `-`, so that tagged stems sort by speaker."""
    return speaker if letters(speaker) == speaker else f"{letters(speaker)}_{tag(speaker)}"


def write_index(folder: Path, entries: Mapping[str, Mapping[str, str | float]]) -> None:
    lines = ["# What each file was made from. By this, `corpus ingest` tells what you edited."]
    for stem, fields in entries.items():
        pairs = ", ".join(f"{key} = {_toml(value)}" for key, value in fields.items())
        lines.append(f"{_toml(stem)} = {{ {pairs} }}")
    (folder / INDEX).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def read_index(folder: Path) -> dict[str, dict[str, Any]]:
    """Empty if the folder is not an export."""
    path = folder / INDEX
    if not path.is_file():
        return {}
    try:
        entries = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, str(error)) from error
    for stem, entry in entries.items():
        texts = [entry.get(key) for key in ("name", "speaker")] if type(entry) is dict else [None]
        if not all(text and isinstance(text, str) for text in texts):
            raise InputError(path, f"{stem!r} needs a name and a speaker")
    return entries


def made_from(
    path: Path, stem: str, entry: Mapping[str, Any]
) -> tuple[str, int, Transcription] | None:
    """The sound, length and transcription in an entry of the index, if it has them."""
    if "sound" not in entry:
        return None
    try:
        transcription = Transcription(str(entry["text"]), decode_labels(entry["labels"]))
        return str(entry["sound"]), int(entry["samples"]), transcription
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(path, f"the entry of {stem!r} is damaged: {error}") from error


def _is_plain(name: str) -> bool:
    is_whole = without_audio_suffix(name) == name
    return is_safe_filename(name) and is_whole and not _AWKWARD.search(name)


def letters(text: str, most: int = _READABLE_CHARS) -> str:
    """Its end, as part of a file's name."""
    return re.sub(r"\W", "_", text)[-most:]


def _toml(value: str | float) -> str:
    if isinstance(value, str) and '"' in value and value.isprintable() and "'" not in value:
        return f"'{value}'"  # Shorter, and read ten times as fast.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
