"""Paths as users write them."""

import os
import re
import sys
from pathlib import Path

from corpusdb.errors import CorpusError

PathName = str | os.PathLike[str]


def user_path(path: PathName) -> Path:
    """With a leading `~` or `~user` read as a shell reads it. A second call changes nothing."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise CorpusError(f"expected the path of a file or folder, not {path!r:.80}")
    require_nameable(name)
    # `Path.expanduser` fails on a name such as `~old.wav`.
    expanded = Path(os.path.expanduser(name))  # noqa: PTH111
    # `Path` drops the dot of `./~`.
    return expanded.absolute() if str(expanded).startswith("~") else expanded


def require_nameable(path: PathName) -> None:
    if fault := locale_fault(path):
        raise CorpusError(fault)


def locale_fault(path: PathName) -> str | None:
    """Under a locale that is not UTF-8, Python cannot spell every name."""
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        return encoding_fault(os.fspath(path))
    return None


def encoding_fault(text: str) -> str:
    """For a name or an argument that the system's encoding could not carry."""
    shown, encoding = repr(text[-80:]), sys.getfilesystemencoding().upper()
    if encoding == "UTF-8" and re.search("[\ud800-\udfff]", text):
        return f"{shown} holds bytes that are not UTF-8; retype it, or rename the file"
    return (
        f"{shown} cannot be spelt in this locale's encoding, {encoding}; "
        "set PYTHONUTF8=1, or a UTF-8 locale such as LC_ALL=C.UTF-8"
    )
