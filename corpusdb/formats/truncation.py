"""Find audio files that hold less, or more, than their header promises.

libsndfile reads what there is of such a file without complaint, and the transcript would then be
aligned to half a sentence.
"""

import os
import re
from typing import BinaryIO, Literal

from corpusdb.formats import mp3

# What programs that write to a pipe put in place of a length: ffmpeg, SoX, arecord and others.
_STREAMED_SIZES = (range(0x7F000000, 0x7F000100), range(0x7FFF0000, 0x80000100), (0xFFFFFFFF,))
_MAX_OGG_PAGE = 65_307
_OGG_END_OF_STREAM = 4


def truncation_fault(file: BinaryIO) -> str | None:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(1024)
    if head.startswith(b"OggS"):
        return None if _ogg_is_finished(file, size) else "its last Ogg page is missing"
    if head.startswith((b"RIFF", b"RIFX")):
        promised = _chunk_end(file, b"data", "little" if head[3:4] == b"F" else "big")
    elif head.startswith(b"RF64"):
        promised = int.from_bytes(head[20:28], "little")
    elif head.startswith(b"FORM"):
        promised = _chunk_end(file, b"SSND", "big")
    elif head.startswith(b"NIST_1A"):
        promised = _nist_size(head)
    else:
        promised = mp3.promised_bytes(file)
    # Some writers count a padding byte that they do not write.
    if promised > size + 1:
        return f"its header promises {promised:,} bytes, but the file has {size:,}"
    return None


def with_length(file: BinaryIO) -> bytes | None:
    """A mended copy of a file whose header understates its length, or None if it does not."""
    file.seek(0)
    if file.read(4) != b"RIFF":
        return mp3.with_frame_count(file)
    # A stream, or a recorder that crashed, counts 0 bytes though samples follow.
    if _seek_chunk(file, b"data", "little") != 0:
        return None
    header_bytes, samples = file.tell(), file.read()
    if samples[:4] in (b"", b"LIST", b"id3 "):
        return None
    file.seek(0)
    return file.read(header_bytes - 4) + b"\xff" * 4 + samples


def _chunk_end(file: BinaryIO, name: bytes, order: Literal["little", "big"]) -> int:
    size = _seek_chunk(file, name, order)
    if size is None or any(size in sizes for sizes in _STREAMED_SIZES):
        return 0
    return file.tell() + size


def _seek_chunk(file: BinaryIO, name: bytes, order: Literal["little", "big"]) -> int | None:
    """Move to the content of a chunk, and give its size."""
    file.seek(12)
    while len(header := file.read(8)) == 8:
        size = int.from_bytes(header[4:], order)
        if header[:4] == name:
            return size
        file.seek(size + size % 2, os.SEEK_CUR)
    return None


def _nist_size(head: bytes) -> int:
    fields = dict(re.findall(rb"(\w+) -\w+ (\d+)\n", head))
    if b"shorten" in head:
        return 0
    count, width = int(fields.get(b"sample_count", 0)), int(fields.get(b"sample_n_bytes", 0))
    return 1024 + count * width * int(fields.get(b"channel_count", 1))


def _ogg_is_finished(file: BinaryIO, size: int) -> bool:
    file.seek(max(0, size - 2 * _MAX_OGG_PAGE))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27 or not page[5] & _OGG_END_OF_STREAM:
        return False
    body = 27 + page[26]
    return len(page) >= body + sum(page[27:body])
