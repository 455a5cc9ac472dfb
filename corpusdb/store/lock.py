"""The writer's lock. The system frees it when its holder dies."""

import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.links import is_link, write_anew

LOCK, HOLDER = "writer.lock", "writer.txt"
QUIET_WAIT_S = 1.0


@contextmanager
def writer_lock(
    root: Path, command: str, progress: Progress, wait_s: float | None = None
) -> Iterator[None]:
    """Wait for the lock, for ever unless `wait_s` is given, and say who holds it."""
    lock = FileLock(root / LOCK)
    try:
        lock.acquire(timeout=QUIET_WAIT_S if wait_s is None else wait_s)
    except Timeout:
        held = f"{root} is being changed by {_holder(root)}"
        if wait_s is not None:
            raise CorpusError(f"{held}; try again when that has finished") from None
        progress.warn(f"{held}; waiting for it")
        lock.acquire()
    try:
        with suppress(OSError):  # `compact` must be able to start on a full disk.
            write_anew(
                root / HOLDER,
                f"`corpus {command}` (process {os.getpid()} on {platform.node()}, "
                f"since {datetime.now():%H:%M:%S})",
            )
        yield
    finally:
        (root / HOLDER).unlink(missing_ok=True)
        lock.release()


def _holder(root: Path) -> str:
    with suppress(OSError, ValueError):
        if not is_link(root / HOLDER):
            return (root / HOLDER).read_text(encoding="utf-8")
    return "another process"
