"""What manifests share: rows that name audio become recordings."""

import math
import posixpath
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from corpusdb.errors import InputError
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.layouts.tree import Tree
from corpusdb.formats.records import Recording, Reject
from corpusdb.formats.tables.transcripts import Entry

Item = Recording | Reject


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}"


def seconds(path: Path, value: object, line: int) -> float:
    try:
        time = float(str(value).replace(",", "."))
    except ValueError:
        time = math.nan
    if not math.isfinite(time):
        raise InputError(path, f"{str(value)[:40]!r} is not a time in seconds", line)
    return time


def items_of(path: Path, entries: list[Entry], tree: Tree, base: Path) -> Iterator[Item]:
    """`base` is the folder that the ids and paths of the manifest start from."""
    references = [entry.others.get("audio") or entry.name for entry in entries]
    located = tree.locate(references, base)
    for entry, reference, name in zip(entries, references, _names(entries), strict=True):
        start, end = entry.others.get("start"), entry.others.get("end")
        try:
            if entry.fault or not name:
                raise InputError(path, entry.fault or "the row has no id", entry.line)
            yield Recording(
                name,
                located.get(reference) or tree.expected(reference, base),
                " ".join(entry.text.split()),
                place(path, entry.line),
                entry.others.get("speaker") or None,
                seconds(path, start, entry.line) if start else 0.0,
                seconds(path, end, entry.line) if end else None,
            )
        except InputError as error:
            yield Reject(name or f"{path.name}:{entry.line}", str(error))


def _names(entries: list[Entry]) -> list[str]:
    """Ids stay as they are. Paths give their stem if that tells them apart, else their tail."""
    ids = [entry.name.replace("\\", "/") for entry in entries]
    paths = {name for name in map(without_audio_suffix, ids) if "/" in name} - set(ids)
    names = {path: PurePosixPath(path).name for path in paths}
    if len(set(names.values())) < len(paths):
        shared = posixpath.commonprefix(list(paths)).rfind("/") + 1
        names = {path: path[shared:] for path in paths}
    stems = [names.get(name, name) for name in map(without_audio_suffix, ids)]
    # Rows that cut one file and have no id of their own are numbered.
    counts = Counter(stems)
    numbers: Counter[str] = Counter()
    for at, (stem, entry) in enumerate(zip(stems, entries, strict=True)):
        if (
            counts[stem] > 1
            and entry.others.get("end")
            and entry.name == entry.others.get("audio", entry.name)
        ):
            numbers[stem] += 1
            stems[at] = segment_name(stem, numbers[stem])
    return stems


def segment_name(name: str, number: int) -> str:
    return f"{name}_{number:04d}"
