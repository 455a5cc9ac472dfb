"""Manifests, and the pointer to the current one."""

import hashlib
import json
import os
import re
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

from corpusdb.errors import CorpusError
from corpusdb.store.constants import FORMAT_REVISIONS, SHARD_NAME, STORED_FOLDERS
from corpusdb.store.links import LinkError, is_link, refuse_links, write_anew

POINTER = "CURRENT"
_STORED_FILE = re.compile(
    rf"(catalog|notes|changes|index|models|tracks)/\w[\w.]*|shards/{SHARD_NAME}/index.json"
)


class NewerFormatError(CorpusError):
    """Not damage: nothing may try to mend it."""


class Ceiling(TypedDict):
    """A speaker has five formants below `hz`. The `source` is fitted, guessed or user."""

    hz: int
    source: str


@dataclass(frozen=True)
class Manifest:
    """Everything that one version consists of. Paths are relative to the corpus."""

    format: str = FORMAT_REVISIONS[-1]
    version: int = 0
    time: str = ""
    command: str = ""
    summary: str = ""
    lang: str = "en"
    speaker: str | None = None
    """Whose voice speaks unless another is asked for."""
    catalog: str = ""
    notes: str = ""
    shards: list[str] = field(default_factory=list)
    models: dict[str, dict[str, str]] = field(default_factory=dict)
    """Speaker, then model name, then file."""
    checksums: dict[str, str] = field(default_factory=dict)
    next_ids: dict[str, int] = field(default_factory=dict)
    changes: dict[str, list[str]] = field(default_factory=dict)
    """For each table that differs from its DuckDB file, the files that say how."""
    index: dict[str, str] = field(default_factory=dict)
    """By their roles, the files that lookups read. None in format 0001."""
    incidental: bool = False
    """It came with something else that the user did, so `rollback` passes over it."""
    ceilings: dict[str, Ceiling] = field(default_factory=dict)
    """Of the speakers that `corpus measure` has measured."""
    tracks: dict[str, str] = field(default_factory=dict)
    """For each shard with such a speaker, the file of their formants and spectral moments."""

    def files(self) -> list[str]:
        """The files that it names. A shard's index names the rest of that shard."""
        models = [file for named in self.models.values() for file in named.values()]
        indexes = [f"shards/{shard}/index.json" for shard in self.shards]
        changes = [file for files in self.changes.values() for file in files]
        derived = [*self.index.values(), *models, *self.tracks.values()]
        return [self.catalog, self.notes, *changes, *derived, *indexes]


def exists(root: Path) -> bool:
    return (root / POINTER).is_file()


def is_unborn(root: Path) -> bool:
    """Whether a first ingest has begun here, and has not committed."""
    if exists(root) or not (root / "versions").is_dir():
        return False
    numbers = _manifest_numbers(root)
    return not numbers or (numbers == [1] and _partial(root / POINTER).exists())


def current_version(root: Path) -> int:
    refuse_links(root / name for name in (POINTER, *STORED_FOLDERS))
    if not exists(root) and (is_unborn(root) or not _manifest_numbers(root)):
        raise CorpusError(
            f"no corpus at {root}: make one with `corpus record` or `corpus ingest`, "
            "or name it by --db"
        )
    try:
        return int((root / POINTER).read_text(encoding="ascii"))
    except (FileNotFoundError, ValueError) as error:
        raise CorpusError(f"{root / POINTER} is missing or damaged: run `corpus check`") from error


def manifest_path(root: Path, version: int) -> Path:
    return root / "versions" / f"{version:06d}.json"


def stored_versions(root: Path) -> list[int]:
    """Oldest first, even if the pointer is lost. A manifest past it is what a crash left."""
    try:
        current = current_version(root)
    except LinkError:
        raise
    except CorpusError:
        if is_unborn(root) or not (numbers := _manifest_numbers(root)):
            raise
        return numbers
    return [*(number for number in _manifest_numbers(root) if number < current), current]


def read_manifest(root: Path, version: int | None = None) -> Manifest:
    if version is not None and version not in (stored := stored_versions(root)):
        raise CorpusError(f"{root} has no version {version}; it has {stored[0]} to {stored[-1]}")
    return _parse_manifest(root, current_version(root) if version is None else version)


def _parse_manifest(root: Path, version: int) -> Manifest:
    refuse_links([path := manifest_path(root, version)])
    try:
        fields = json.loads(path.read_text(encoding="utf-8"))
        if fields["format"] not in FORMAT_REVISIONS:
            raise NewerFormatError(
                f"{root} was written by a newer release of corpusdb (format {fields['format']}; "
                f"this one reads up to {FORMAT_REVISIONS[-1]}): upgrade corpusdb"
            )
        if fields["format"] == "0001":
            fields["incidental"] = fields["command"] == "train"
        manifest = Manifest(**fields)
        _validate(manifest, version)
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise CorpusError(f"{path} is missing or damaged: {error}; run `corpus check`") from error
    return manifest


def readable_manifests(root: Path) -> dict[int, Manifest]:
    manifests = {}
    for version in stored_versions(root):
        try:
            manifests[version] = _parse_manifest(root, version)
        except NewerFormatError:
            raise
        except CorpusError:
            continue
    return manifests


def publish(root: Path, manifest: Manifest) -> None:
    """Make it the current version. The pointer's rename is the commit."""
    fields = dict(vars(manifest))
    if manifest.format == "0001":
        # The release that wrote it can then go on reading it.
        for name in ("changes", "index", "incidental", "ceilings", "tracks"):
            del fields[name]
    # The pointer is written first, which tells an interrupted first commit from a lost pointer.
    texts = {
        root / POINTER: f"{manifest.version}\n",
        manifest_path(root, manifest.version): json.dumps(fields, indent=1),
    }
    for path, text in texts.items():
        write_anew(_partial(path), text)
        flush(_partial(path))
    for path in reversed(texts):
        _partial(path).replace(path)
        flush(path.parent)


def _partial(path: Path) -> Path:
    return path.with_name(f"{path.name}.partial")


def _manifest_numbers(root: Path) -> list[int]:
    names = (path.stem for path in (root / "versions").glob("*.json"))
    return sorted(int(name) for name in names if name.isdecimal())


def _validate(manifest: Manifest, version: int) -> None:
    if manifest.version != version:
        raise ValueError(f"it describes version {manifest.version}")
    if not all(type(id) is int for id in manifest.next_ids.values()):
        raise ValueError("an id is not a number")
    for speaker, own in manifest.ceilings.items():
        if not (type(own["hz"]) is int and own["hz"] > 0 and isinstance(own["source"], str)):
            raise ValueError(f"{speaker} has the formant ceiling {own}")
    for file in manifest.files():
        # People share corpora.
        if not _STORED_FILE.fullmatch(file):
            raise ValueError(f"it names a file outside the corpus: {file}")
        if file not in manifest.checksums:
            raise ValueError(f"it has no checksum for {file}")


def flush(path: Path) -> None:
    """Force a file, or a folder's entries, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def protect(path: Path) -> None:
    """DuckDB opens a file for writing unless it is told, or made, not to."""
    with suppress(OSError):  # Some disks have no modes.
        path.chmod(path.stat().st_mode & ~0o222)


def delete(path: Path) -> None:
    if os.name == "nt" and path.is_file():
        path.chmod(0o600)
    path.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_fault(path: Path, expected: str | None) -> str | None:
    if is_link(path) or is_link(path.parent):
        return "is a link, or lies in one"
    try:
        return None if checksum(path) == expected else "does not match its checksum"
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read: {error.strerror}"


def unique_name() -> str:
    return uuid.uuid4().hex[:12]
