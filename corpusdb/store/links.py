"""Keeping reads and writes inside the corpus, which may have come from someone else."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from corpusdb.errors import CorpusError


class LinkError(CorpusError):
    """Not damage that a rollback leaves behind: the user must replace the link."""


def is_link(path: Path) -> bool:
    """Or anything else that is neither a file nor a folder. What is missing is no link."""
    with suppress(OSError):
        mode = path.lstat().st_mode
        return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    return False


def refuse_links(paths: Iterable[Path]) -> None:
    for path in filter(is_link, paths):
        raise LinkError(
            f"{path} is a link or a special file, and may lead out of the corpus. "
            "If you trust it, put what it points to in its place"
        )


def refuse_links_in(folder: Path) -> None:
    refuse_links([folder])
    with suppress(OSError), os.scandir(folder) as entries:
        refuse_links(Path(e.path) for e in entries if not e.is_file(follow_symlinks=False))


def write_anew(path: Path, text: str) -> None:
    """Whatever has this name goes first, so that nothing is written through a link."""
    path.unlink(missing_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
