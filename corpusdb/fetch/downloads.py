"""Download a file over a connection that may break, in one run or in several."""

import hashlib
import http.client
import math
import re
import shutil
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress

WAITS_S = (1, 2, 4, 8)
"""Between tries. They start again whenever a try gets further than any before it."""

_MIB = 1 << 20
_TIMEOUT_S = 30
_MOST_RETRY_AFTER_S = 60
_PASSING_STATUSES = (408, 416, 425, 429, 500, 502, 503, 504)


class _PassingError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: object, wait_s: int = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


def download(url: str, folder: Path, sha256: str | None, progress: Progress) -> Path:
    """The file, in `folder`, which is this function's own and keeps an unfinished download."""
    transfer = _Transfer(url, folder, can_verify=sha256 is not None)
    while True:
        if not transfer.whole.exists():
            _persist(transfer, progress)
        with transfer.whole.open("rb") as file:
            if not sha256 or hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                return transfer.whole
        transfer.whole.unlink()
        if not transfer.is_pieced:
            shutil.rmtree(folder)
            raise CorpusError(
                f"{url} does not have its published SHA-256 checksum, so it is not used"
            )
        progress.warn(f"the resumed download of {url} fails its checksum; starting it afresh")
        transfer.is_pieced, transfer.has_restarted = False, True


def _persist(transfer: "_Transfer", progress: Progress) -> None:
    furthest, waits = transfer.size, iter(WAITS_S)
    while True:
        try:
            return transfer.attempt(progress)
        except _PassingError as error:
            if transfer.size > furthest:
                furthest, waits = transfer.size, iter(WAITS_S)
            if (wait_s := next(waits, None)) is None:
                advice = "check the network, and run the command again"
                if transfer.size and transfer.can_resume:
                    advice += f" to go on from {transfer.size / _MIB:,.1f} MiB"
                else:
                    shutil.rmtree(transfer.whole.parent)
                raise CorpusError(
                    f"could not download {transfer.url}: {error}; {advice}"
                ) from error
            wait_s = max(wait_s, error.wait_s)
            progress.warn(f"downloading {transfer.url}: {error}; trying again in {wait_s} s")
            time.sleep(wait_s)


class _Transfer:
    def __init__(self, url: str, folder: Path, can_verify: bool) -> None:
        self.url, self._can_verify = url, can_verify
        name = hashlib.sha256(url.encode()).hexdigest()[:16]
        self.whole, self._part = folder / name, folder / f"{name}.part"
        self._version = folder / f"{name}.version"
        """Holds the ETag or date of the file that the part is of."""
        self.is_pieced, self.has_restarted = self.whole.exists(), False
        folder.mkdir(exist_ok=True)
        for path in folder.iterdir():
            if path.stem != name:
                path.unlink()

    @property
    def size(self) -> int:
        return self._part.stat().st_size if self._part.exists() else 0

    @property
    def can_resume(self) -> bool:
        """Only if pieces of two versions would not pass unnoticed."""
        return self._version.exists() or self._can_verify

    def attempt(self, progress: Progress) -> None:
        start = self.size if self.can_resume else 0
        headers = {"User-Agent": "corpusdb"}
        if start:
            headers["Range"] = f"bytes={start}-"
            if self._version.exists():
                headers["If-Range"] = self._version.read_text(encoding="latin-1")
        with self._network():
            request = urllib.request.Request(self.url, headers=headers)
            response = urllib.request.urlopen(request, timeout=_TIMEOUT_S)
        with response:
            start, total = self._accept(response, start, headers.get("If-Range"))
            self.is_pieced = bool(start) and not self.has_restarted
            with self._part.open("ab" if start else "wb") as file:
                count = math.ceil((total - start) / _MIB)
                for block in progress.track(self._mebibytes(response), "Downloading (MiB)", count):
                    file.write(block)
        if self.size < total:
            raise _PassingError("the download broke off")
        self._part.rename(self.whole)

    def _accept(
        self, response: http.client.HTTPResponse, start: int, wanted: str | None
    ) -> tuple[int, int]:
        """Where the body starts in the file, and the file's size or else 0."""
        tag = response.headers.get("ETag", "")
        version = tag if tag.startswith('"') else response.headers.get("Last-Modified")
        if response.status == HTTPStatus.PARTIAL_CONTENT:
            sent = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
            # Some servers heed Range and not If-Range.
            if not sent or int(sent[1]) != start or (wanted and version and version != wanted):
                self._part.unlink(missing_ok=True)
                raise _PassingError("the server sent another part than was asked for")
            return start, int(sent[2])
        self._part.unlink(missing_ok=True)
        self._version.unlink(missing_ok=True)
        if version:
            self._version.write_text(version, encoding="latin-1")
        return 0, response.length or 0

    def _mebibytes(self, response: http.client.HTTPResponse) -> Iterator[bytes]:
        """The last may be shorter, also where the connection breaks."""
        gathered = bytearray()
        try:
            with self._network():
                while piece := response.read1(_MIB - len(gathered)):
                    gathered += piece
                    if len(gathered) == _MIB:
                        yield bytes(gathered)
                        gathered.clear()
        except _PassingError:
            yield bytes(gathered)
            raise
        yield bytes(gathered)

    @contextmanager
    def _network(self) -> Iterator[None]:
        try:
            yield
        except urllib.error.HTTPError as error:
            error.close()
            if error.code not in _PASSING_STATUSES:
                raise CorpusError(f"could not download {self.url}: {error.reason}") from error
            if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                self._part.unlink(missing_ok=True)
            asked = error.headers.get("Retry-After", "")
            wait_s = min(int(asked), _MOST_RETRY_AFTER_S) if asked.isdecimal() else 0
            raise _PassingError(error.reason, wait_s) from error
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", None) or error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise CorpusError(f"could not download {self.url}: {cause}") from error
            raise _PassingError(cause) from error
