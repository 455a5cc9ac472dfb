"""The chunks of WAV and AIFF files, and WAV files whose 32-bit length does not count it all.

libsndfile trusts that length, and would read only the start of such a file.
"""

import io
import os
import re
import struct
from typing import TYPE_CHECKING, BinaryIO, Literal

from corpusdb.errors import CorpusError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

WRAP = 2**32
MOST_RIFF_BYTES = WRAP + 7
"""Of a whole file: its length leaves out the first 8 bytes."""

# What programs that write to a pipe put in place of a length: ffmpeg, SoX, arecord and others.
_STREAMED_SIZES = (range(0x7F000000, 0x7F000100), range(0x7FFF0000, 0x80000100), (WRAP - 1,))
_UNKNOWN_SIZE = b"\xff" * 4
_MOST_HEADER_BYTES = 1 << 24
_CONVERT = "convert it to RF64 or FLAC"


def is_streamed(size: int) -> bool:
    return any(size in sizes for sizes in _STREAMED_SIZES)


def seek_chunk(file: BinaryIO, name: bytes, order: Literal["little", "big"]) -> int | None:
    """Move to the content of a chunk, and give its size."""
    file.seek(12)
    # Zeros are no chunk, and gigabytes of them would take minutes to walk.
    while len(header := file.read(8)) == 8 and any(header):
        size = int.from_bytes(header[4:], order)
        if header[:4] == name:
            return size
        file.seek(size + size % 2, os.SEEK_CUR)
    return None


def rf64_header(chunks: bytes, size: int, frames: int = 0) -> bytes:
    """All that comes before `size` bytes of samples. `chunks` include the format's."""
    rest = chunks + b"data" + _UNKNOWN_SIZE
    ds64 = struct.pack("<4sIQQQI", b"ds64", 28, 40 + len(rest) + size, size, frames, 0)
    return b"RF64" + _UNKNOWN_SIZE + b"WAVE" + ds64 + rest


def with_true_length(file: BinaryIO) -> io.RawIOBase | None:
    """A mended view of a file whose header understates its length, or None if it does not."""
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    kind = file.read(4)
    if kind in (b"RIFX", b"FORM") and end > MOST_RIFF_BYTES:
        raise CorpusError(f"the audio is over the 4 GiB that its format can count; {_CONVERT}")
    if kind != b"RIFF" or (stated := seek_chunk(file, b"data", "little")) is None:
        return None
    start = file.tell()
    size = _true_size(file, stated, start, end)
    if size <= stated:
        return None
    if start > _MOST_HEADER_BYTES:
        raise CorpusError(f"the audio's header does not give its length; {_CONVERT}")
    file.seek(0)
    head = file.read(start - 8)
    if start + size <= MOST_RIFF_BYTES:  # libsndfile reads fewer codecs from RF64.
        header = head + struct.pack("<4sI", b"data", size)
    else:
        header = rf64_header(head[12:], size)
    return _WithHeader(header, os.dup(file.fileno()), start, size)


def _true_size(file: BinaryIO, stated: int, start: int, end: int) -> int:
    """Of the samples, which begin at `start`."""
    wrapped = stated + max(0, end - start - stated) // WRAP * WRAP
    if _only_chunks_follow(file, start + wrapped, end):
        return wrapped
    # A stream, or a recorder that crashed, counts 0 bytes though samples follow.
    if stated == 0 or is_streamed(stated):
        return end - start
    if end > MOST_RIFF_BYTES:
        raise CorpusError(
            "the audio is cut off or damaged: it is over 4 GiB, "
            "and does not end where the length in its header says"
        )
    return stated


def _only_chunks_follow(file: BinaryIO, place: int, end: int) -> bool:
    """Some writers leave out the byte that pads a chunk to an even size."""
    while place + 1 < end:
        file.seek(place)
        chunk = re.match(rb"\0?(?:(ID3[\2-\4])|[A-Za-z_][\w ]{3}(.{4}))", file.read(9), re.DOTALL)
        if chunk is None or chunk[1]:
            return chunk is not None
        place += chunk.end() + int.from_bytes(chunk[2], "little")
    return place <= end + 1


class _WithHeader(io.RawIOBase):
    """`header`, and then `size` bytes of a file from `start`. It closes the descriptor."""

    def __init__(self, header: bytes, descriptor: int, start: int, size: int) -> None:
        self._header, self._file = header, io.FileIO(descriptor)
        self._shift, self._end, self._place = start - len(header), len(header) + size, 0

    def close(self) -> None:
        self._file.close()
        super().close()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = max(0, offset + (0, self._place, self._end)[whence])
        return self._place

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)[: max(0, self._end - self._place)]
        head = self._header[self._place : self._place + len(view)]
        view[: len(head)] = head
        count = len(head)
        if count < len(view):
            self._file.seek(self._place + count + self._shift)
            count += self._file.readinto(view[count:]) or 0
        self._place += count
        return count
