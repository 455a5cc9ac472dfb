"""Unpack tar archives."""

import shutil
import tarfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from corpusdb.errors import CorpusError


def unpack(stream: IO[bytes], folder: Path, source: str) -> None:
    """Write only regular files, and only inside `folder`: no links, devices or permissions."""
    try:
        with tarfile.open(fileobj=stream, mode="r|*") as archive:
            for member in archive:
                name = PurePosixPath(member.name.replace("\\", "/"))
                if name.is_absolute() or ".." in name.parts or ":" in member.name:
                    raise CorpusError(f"{source} holds the unsafe path {member.name!r}")
                if member.isfile() and (content := archive.extractfile(member)):
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    with (folder / name).open("wb") as file:
                        shutil.copyfileobj(content, file)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise CorpusError(f"{source} is not a whole tar archive: {error}") from error
