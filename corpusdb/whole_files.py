"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from corpusdb.errors import CorpusError

REMOVAL_ATTEMPTS = 100


@contextmanager
def whole_file(path: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Where to write what becomes `path` when the block ends well: beside it, or in `scratch`."""
    partial = (scratch or path.parent) / _partial_name()
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        raise CorpusError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """For the partial files of workers, which are killed before they can remove them."""
    folder = parent / _partial_name()
    try:
        folder.mkdir(parents=True)
        yield folder
    finally:
        for _ in range(REMOVAL_ATTEMPTS):  # A worker can add a file until the folder is gone.
            shutil.rmtree(folder, ignore_errors=True)
            if not os.path.lexists(folder):
                break


def _partial_name() -> str:
    return f".{os.urandom(8).hex()}.partial"
