"""What manifests share: rows that name audio become recordings."""

import posixpath
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from corpusdb.errors import InputError
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.layouts.segments import Segments, has_times
from corpusdb.formats.layouts.tree import Tree, stem_of
from corpusdb.formats.records import Recording, Reject
from corpusdb.formats.tables.transcripts import Entry

Item = Recording | Reject


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}"


def items_of(
    path: Path, entries: list[Entry], tree: Tree, base: Path, warn: Callable[[str], None]
) -> Iterator[Item]:
    """`base` is the folder that the ids and paths of the manifest start from."""
    entries = _with_implied_audio(path, entries, tree, base)
    references = [entry.others.get("audio") or entry.name for entry in entries]
    located = tree.locate(references, base, lambda note: warn(f"{path}: {note}"))
    if padded := tree.with_zeros([own for own in references if own not in located], base):
        number, file = next(iter(padded.items()))
        warn(f"{path}: ids seem to have lost their zeros, so {number} is taken as {file.name}")
    located |= padded
    audio = [located.get(own) or tree.expected(own, base) for own in references]
    yield from recordings_of(path, entries, audio, warn)


def recordings_of(
    path: Path, entries: list[Entry], audio: list[Path], warn: Callable[[str], None]
) -> Iterator[Item]:
    segments = Segments(path, entries, audio, warn)
    unnamed = [entry.line for entry in entries if entry.others.get("speaker") == ""]
    if unnamed and any(entry.others.get("speaker") for entry in entries):
        warn(
            f"{place(path, unnamed[0])}: the speaker is empty in {len(unnamed)} of the rows, "
            "from this one on; they go to the default speaker"
        )
    for row, (entry, name) in enumerate(zip(entries, _names(entries), strict=True)):
        try:
            if entry.fault or not name:
                raise InputError(path, entry.fault or "the row has no id", entry.line)
            segment = segments.at(row)
            yield Recording(
                name,
                audio[row],
                " ".join(entry.text.split()),
                place(path, entry.line),
                entry.others.get("speaker") or None,
                segment.start_s,
                segment.end_s,
                segment.channel,
            )
        except InputError as error:
            yield Reject(name or f"{path.name}:{entry.line}", str(error))


def _with_implied_audio(path: Path, entries: list[Entry], tree: Tree, base: Path) -> list[Entry]:
    """Times with no column of audio cut the table's namesake, or the only audio there is."""
    if (
        any("audio" in entry.others for entry in entries)
        or not any(map(has_times, entries))
        or tree.locate((entry.name for entry in entries), base)
    ):
        return entries
    named = tree.locate([stem_of(path)], base).values()
    if len(audio := list(named) or tree.audio) != 1:
        return entries
    file = str(audio[0])
    return [
        replace(
            entry,
            name=entry.name if entry.name and not entry.name.isdigit() else file,
            others=entry.others | {"audio": file},
        )
        for entry in entries
    ]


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
            and has_times(entry)
            and entry.name == entry.others.get("audio", entry.name)
        ):
            numbers[stem] += 1
            stems[at] = segment_name(stem, numbers[stem])
    return stems


def segment_name(name: str, number: int) -> str:
    return f"{name}_{number:04d}"
