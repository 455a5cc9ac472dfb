"""Keeping a command's outputs off its own inputs, and out of corpora."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.store import versions


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a file or folder that is one of `inputs` by any name, or that lies in a corpus."""
    read = {key: path for path in inputs if path and (key := _identity(path))}
    corpus_around = cache(_corpus_around)
    for path in outputs:
        # By name first, since a missing folder before `..` would be made on the way.
        real = _resolved(path)
        if (key := _identity(real)) in read:
            raise CorpusError(f"{path} would overwrite the input {read[key]}: name another output")
        places = [real if os.path.isdir(real) else real.parent]  # noqa: PTH112
        if path.name != "..":
            places.append(path.parent)  # A link is replaced where it lies.
        if corpus := next(filter(None, map(corpus_around, places)), None):
            raise CorpusError(f"{path} lies inside the corpus {corpus}: write outside it")


def _resolved(path: Path) -> Path:
    """`Path.resolve` fails on a loop of links."""
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _corpus_around(folder: Path) -> Path | None:
    # Also as it was named, since a corpus's own folders may be links to another disk.
    for place in (_resolved(folder), Path(os.path.normpath(folder.absolute()))):
        for root in (place, *place.parents):
            with suppress(OSError):
                if versions.exists(root) and (root / "versions").is_dir():
                    return root
    return None
