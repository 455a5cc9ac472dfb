"""16-bit mono WAV of any length: RIFF, and past its 4 GiB, RF64 (EBU Tech 3306)."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from corpusdb.formats.decoders.riff import MOST_RIFF_BYTES, rf64_header

MOVED_BYTES = 1 << 22


@contextmanager
def wav_stream(file: IO[bytes], rate: int) -> Iterator[Callable[[bytes], object]]:
    """`file` is new, and open for reading too."""
    fmt = _format_chunk(rate)
    start = file.seek(len(_riff_header(fmt, 0)))
    yield file.write
    size = file.tell() - start
    if start + size <= MOST_RIFF_BYTES:
        header = _riff_header(fmt, size)
    else:
        # Room kept for this header in every file would upset programs that skip 44 bytes.
        header = rf64_header(fmt, size, size // 2)
        _move(file, start, len(header), size)
    file.seek(0)
    file.write(header)


def endless_header(rate: int) -> bytes:
    """For a pipe. Its lengths are the largest, which readers take for "until the end"."""
    return b"RIFF\xff\xff\xff\xffWAVE" + _format_chunk(rate) + b"data\xff\xff\xff\xff"


def _format_chunk(rate: int) -> bytes:
    return struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, rate, 2 * rate, 2, 16)


def _riff_header(fmt: bytes, size: int) -> bytes:
    chunks = b"WAVE" + fmt + struct.pack("<4sI", b"data", size)
    return struct.pack("<4sI", b"RIFF", len(chunks) + size) + chunks


def _move(file: IO[bytes], source: int, target: int, size: int) -> None:
    """To a later place, so the end moves first."""
    for offset in reversed(range(0, size, MOVED_BYTES)):
        file.seek(source + offset)
        block = file.read(min(MOVED_BYTES, size - offset))
        file.seek(target + offset)
        file.write(block)
