"""Download and unpack tar archives."""

import errno
import hashlib
import http.client
import math
import shutil
import tarfile
import urllib.request
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress

_BLOCK_BYTES = 1 << 20
_TIMEOUT_S = 30


def download(url: str, target: Path, sha256: str | None, progress: Progress) -> None:
    digest = hashlib.sha256()
    request = urllib.request.Request(url, headers={"User-Agent": "corpusdb"})
    try:
        with (
            urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response,
            target.open("wb") as file,
        ):
            declared = response.headers.get("Content-Length", "")
            size = int(declared) if declared.isdecimal() else 0
            blocks = iter(lambda: response.read(_BLOCK_BYTES), b"")
            for block in progress.track(
                blocks, "Downloading (MiB)", math.ceil(size / _BLOCK_BYTES)
            ):
                digest.update(block)
                file.write(block)
    except (OSError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        hint = "" if getattr(error, "errno", None) == errno.ENOSPC else "; check the network"
        raise CorpusError(f"could not download {url}: {cause}{hint}") from error
    if target.stat().st_size < size:
        raise CorpusError(f"the download of {url} broke off; try again")
    if sha256 and digest.hexdigest() != sha256:
        raise CorpusError(f"{url} does not have its published SHA-256 checksum, so it is not used")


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
