"""Standard input as one text if it is all there, and otherwise line by line as it arrives."""

import codecs
import os
import queue
import re
import stat
import threading
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.textfile import declared_encoding, is_packed, length_fault, text_of
from corpusdb.limits import MAX_LINE_CHARS, MAX_TEXT_CHARS

NAME = Path("standard input")
PATIENCE_S = 0.25
"""In all, for a pipe to end after its first line."""
MOST_TEXT_BYTES = 4 * MAX_TEXT_CHARS
MOST_LINE_BYTES = 4 * MAX_LINE_CHARS
READ_BYTES = 1 << 16
_TERMINAL_CODE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")

Line = tuple[int, str | InputError]
"""Its number, and its text or what is wrong with it."""


def text_or_lines(
    descriptor: int, lang: str | None, by_line: bool | None = None
) -> str | Iterator[Line]:
    """Unless `by_line` says: a file is one text, a terminal gives lines, and a pipe is one text
    if it ends soon after its first line."""
    if by_line is None and os.isatty(descriptor):
        by_line = True
    elif by_line is None and stat.S_ISREG(os.fstat(descriptor).st_mode):
        by_line = False
    chunks, data, patience_s = _Chunks(descriptor), bytearray(), PATIENCE_S
    while not chunks.has_ended and not re.search(b"[\r\n]", data[-READ_BYTES:]):
        data += chunks.take()
        if len(data) > MOST_TEXT_BYTES:
            break
    if by_line is False or is_packed(bytes(data)):
        return text_of(NAME, b"".join([data, *chunks]), lang)
    while not (by_line or chunks.has_ended) and patience_s > 0 and len(data) <= MOST_TEXT_BYTES:
        started = time.monotonic()
        data += chunks.take(patience_s)
        patience_s -= time.monotonic() - started
    if chunks.has_ended and not by_line:
        return text_of(NAME, bytes(data), lang)
    arriving: Iterable[bytes] = chain([bytes(data)], chunks)
    if (encoding := declared_encoding(bytes(data))) not in (None, "utf-8"):
        arriving = map(str.encode, codecs.iterdecode(arriving, str(encoding), "replace"))
    return (_decoded(number, line, lang) for number, line in enumerate(_lines(arriving), 1))


class _Chunks:
    """Read by a thread, since not every system can wait on a pipe for a limited time."""

    def __init__(self, descriptor: int) -> None:
        self.has_ended = False
        self._queue: queue.Queue[bytes | OSError] = queue.Queue(MOST_TEXT_BYTES // READ_BYTES)
        threading.Thread(target=self._read, args=(descriptor,), daemon=True).start()

    def _read(self, descriptor: int) -> None:
        try:
            while chunk := os.read(descriptor, READ_BYTES):
                self._queue.put(chunk)
            self._queue.put(b"")
        except OSError as error:
            self._queue.put(error)

    def take(self, timeout_s: float | None = None) -> bytes:
        try:
            chunk = self._queue.get(timeout=timeout_s)
        except queue.Empty:
            return b""
        if isinstance(chunk, OSError):
            raise InputError(NAME, f"cannot be read: {chunk.strerror}") from chunk
        self.has_ended = not chunk
        return chunk

    def __iter__(self) -> Iterator[bytes]:
        while not self.has_ended:
            yield self.take()


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Of one that is too long, only enough is kept to tell that it is."""
    rest, was_return = b"", False
    for chunk in chunks:
        own = chunk.removeprefix(b"\n") if was_return else chunk
        *lines, rest = re.split(b"\r*\n|\r", rest + own)
        rest, was_return = rest[: MOST_LINE_BYTES + 1], chunk.endswith(b"\r")
        yield from lines
    if rest:
        yield rest


def _decoded(number: int, line: bytes, lang: str | None) -> Line:
    if len(line) > MOST_LINE_BYTES:
        cause = f"the line is over the limit of {MAX_LINE_CHARS:,} characters"
        return number, InputError(NAME, cause, number)
    try:
        text = text_of(NAME, _TERMINAL_CODE.sub(b"", line), lang)
    except InputError as error:
        return number, InputError(NAME, error.cause, number)
    fault = length_fault(text)
    return number, InputError(NAME, fault, number) if fault else text
