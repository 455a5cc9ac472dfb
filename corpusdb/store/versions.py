"""Manifests, and the pointer to the current one."""

import hashlib
import json
import os
import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.store.constants import FORMAT_REVISIONS

POINTER = "CURRENT"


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

    def files(self) -> list[str]:
        """The files that it names. A shard's index names the rest of that shard."""
        models = [file for named in self.models.values() for file in named.values()]
        indexes = [f"shards/{shard}/index.json" for shard in self.shards]
        return [self.catalog, self.notes, *models, *indexes]


def exists(root: Path) -> bool:
    return (root / POINTER).is_file()


def current_version(root: Path) -> int:
    if not exists(root):
        raise CorpusError(f"no corpus at {root}: make one with `corpus ingest`, or name it by --db")
    try:
        return int((root / POINTER).read_text(encoding="ascii"))
    except ValueError as error:
        raise CorpusError(
            f"{root / POINTER} is damaged: it should hold the highest number in {root / 'versions'}"
        ) from error


def manifest_path(root: Path, version: int) -> Path:
    return root / "versions" / f"{version:06d}.json"


def stored_versions(root: Path) -> list[int]:
    """A manifest past the pointer is what a crash left, not history."""
    current = current_version(root)
    names = (path.stem for path in (root / "versions").glob("*.json"))
    return sorted(int(name) for name in names if name.isdigit() and int(name) <= current)


def read_manifest(root: Path, version: int | None = None) -> Manifest:
    if version is not None and version not in (stored := stored_versions(root)):
        raise CorpusError(f"{root} has no version {version}; it has {stored[0]} to {stored[-1]}")
    path = manifest_path(root, current_version(root) if version is None else version)
    try:
        fields = json.loads(path.read_text(encoding="utf-8"))
        if fields["format"] not in FORMAT_REVISIONS:
            raise CorpusError(
                f"{root} was written by a newer release of corpusdb (format {fields['format']}; "
                f"this one reads up to {FORMAT_REVISIONS[-1]}): upgrade corpusdb"
            )
        manifest = Manifest(**fields)
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise CorpusError(f"{path} is missing or damaged: {error}") from error
    # People share corpora, and `compact` deletes what a manifest names.
    for file in manifest.files():
        if file.startswith(("/", "\\")) or ".." in file or ":" in file:
            raise CorpusError(f"{path} names a file outside the corpus: {file}")
    return manifest


def publish(root: Path, manifest: Manifest) -> None:
    """Make it the current version. The pointer's rename is the commit."""
    write_atomically(manifest_path(root, manifest.version), json.dumps(asdict(manifest), indent=1))
    write_atomically(root / POINTER, f"{manifest.version}\n")


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(text, encoding="utf-8")
    flush(partial)
    partial.replace(path)
    flush(path.parent)


def flush(path: Path) -> None:
    """Force a file, or a folder's entries, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unique_name() -> str:
    return uuid.uuid4().hex[:12]
