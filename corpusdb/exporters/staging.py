"""Filling a hidden folder and moving it into place, so that no half of an export is ever seen."""

import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from corpusdb.errors import CorpusError
from corpusdb.exporters.names import INDEX

WORK = ".exporting"
_FILES, _LOCK, _MOVING = "files", "lock", "moving.json"


@contextmanager
def staged(
    folder: Path, index: str = INDEX, replaced: Callable[[Path], list[Path]] = lambda _: []
) -> Iterator[Path]:
    """A folder to fill, whose content `folder` gets if the block ends well.

    A new folder appears at once. An empty one is kept, as it may be a mount point or someone's
    working folder, and its `index` arrives last. `replaced` lists the files in it that may go.
    """
    existed = folder.exists()
    own = f"{WORK}-{zlib.crc32(os.fsencode(folder.name)):08x}"
    work = folder / WORK if existed else folder.with_name(own)
    if existed:
        _require_empty(folder, [*_half_moved(work), *replaced(folder)])
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise CorpusError(f"another export to {folder} is running") from None
    try:
        _clear(work)  # What a killed export left.
        (work / _FILES).mkdir()
        yield work / _FILES
        if existed:
            _require_empty(folder, earlier := replaced(folder))
            for path in earlier:
                path.unlink()
            _move_up(work, index)
        else:
            (work / _FILES).rename(folder)
    finally:
        try:
            _clear(work)
        finally:
            lock.release()
        with suppress(OSError):
            (work / _LOCK).unlink(missing_ok=True)
            work.rmdir()


def _require_empty(folder: Path, ours: list[Path]) -> None:
    allowed = {folder / WORK, folder / ".DS_Store", *ours}
    if not (folder.is_dir() and allowed.issuperset(folder.iterdir())):
        raise CorpusError(
            f"{folder} exists and is not an empty folder; an export never overwrites anything"
        )


def _move_up(work: Path, index: str) -> None:
    paths = sorted((work / _FILES).iterdir(), key=lambda path: (path.name == index, path.is_file()))
    (work / _MOVING).write_text(json.dumps([path.name for path in paths]), encoding="ascii")
    for path in paths:
        path.rename(work.parent / path.name)


def _half_moved(work: Path) -> list[Path]:
    """What `_move_up` has moved, if it did not finish."""
    try:
        *names, index = json.loads((work / _MOVING).read_bytes())
    except (OSError, ValueError):
        return []
    if not (work / _FILES / index).exists():
        return []
    moved = set(names)
    return [
        path
        for path in work.parent.iterdir()
        if path.name in moved and not (work / _FILES / path.name).exists()
    ]


def _clear(work: Path) -> None:
    for path in (*_half_moved(work), work / _MOVING, work / _FILES):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
