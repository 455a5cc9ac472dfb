"""Paths as users write them."""

import os
from pathlib import Path

from corpusdb.errors import CorpusError

PathName = str | os.PathLike[str]


def user_path(path: PathName) -> Path:
    """With a leading `~` or `~user` read as a shell reads it. A second call changes nothing."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise CorpusError(f"expected the path of a file or folder, not {path!r:.80}")
    # `Path.expanduser` fails on a name such as `~old.wav`.
    expanded = Path(os.path.expanduser(name))  # noqa: PTH111
    # `Path` drops the dot of `./~`.
    return expanded.absolute() if str(expanded).startswith("~") else expanded
