"""Find audio files that hold less than their header promises.

libsndfile reads what there is of such a file without complaint, and the transcript would then be
aligned to half a sentence.
"""

import os
import re
from typing import BinaryIO, Literal

from corpusdb.formats import mp3
from corpusdb.formats.riff import is_streamed, seek_chunk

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


def _chunk_end(file: BinaryIO, name: bytes, order: Literal["little", "big"]) -> int:
    size = seek_chunk(file, name, order)
    return 0 if size is None or is_streamed(size) else file.tell() + size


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
