"""Find audio files that hold less than their header promises.

libsndfile reads what there is of such a file without complaint, and the transcript would then be
aligned to half a sentence.
"""

import os
import re
from typing import BinaryIO, Literal

from corpusdb.formats.decoders import mp3
from corpusdb.formats.decoders.riff import is_streamed, seek_chunk

_MAX_OGG_PAGE = 65_307
_OGG_END_OF_STREAM = 4
_MATROSKA_SEGMENT = rb"\x1a\x45\xdf\xa3.{8,80}?\x18\x53\x80\x67\x01(.{7})"
_TRANSPORT_PACKETS = {188: rb"(G.{187}){4}", 192: rb"(.{4}G.{187}){4}"}
"""By their size. An MPEG transport stream states no length."""
_ASF_FILE_SIZE = rb"\xa1\xdc\xab\x8c\x47\xa9\xcf\x11.{32}(.{8})"


def truncation_fault(file: BinaryIO) -> str | None:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(1024)
    if head.startswith(b"OggS"):
        return None if _ogg_is_finished(file) else "its last Ogg page is missing"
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
    return _shortfall(promised, size)


def container_fault(file: BinaryIO) -> str | None:
    """The same for the formats that FFmpeg reads, which is as lenient."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(1024)
    promised = 0
    if head[4:8] == b"ftyp":
        promised = _boxes_end(file)
    elif segment := re.match(_MATROSKA_SEGMENT, head, re.DOTALL):
        # A live recording leaves the size at its highest value, which means "unknown".
        promised = 0 if segment[1] == b"\xff" * 7 else segment.end() + int.from_bytes(segment[1])
    elif head.startswith(b"RIFF") and not is_streamed(
        stated := int.from_bytes(head[4:8], "little")
    ):
        promised = stated + 8
    elif properties := re.search(_ASF_FILE_SIZE, head, re.DOTALL):
        promised = int.from_bytes(properties[1], "little")
    else:
        for packet, signature in _TRANSPORT_PACKETS.items():
            if re.match(signature, head, re.DOTALL):
                return "it ends in the middle of a packet" if size % packet else None
    return _shortfall(promised, size)


def _shortfall(promised: int, size: int) -> str | None:
    # Some writers count a padding byte that they do not write.
    if promised > size + 1:
        return f"its header promises {promised:,} bytes, but the file has {size:,}"
    return None


def _boxes_end(file: BinaryIO) -> int:
    """Of an MP4's samples. Phones append data of their own, which is no box."""
    place = end = 0
    while file.seek(place) >= 0 and len(box := file.read(16)) >= 8:
        size = int.from_bytes(box[:4])
        if (size := int.from_bytes(box[8:]) if size == 1 else size) < 8:
            break
        place += size
        end = place if box[4:8] in (b"mdat", b"moov", b"moof") else end
    return end


def _chunk_end(file: BinaryIO, name: bytes, order: Literal["little", "big"]) -> int:
    size = seek_chunk(file, name, order)
    return 0 if size is None or is_streamed(size) else file.tell() + size


def _nist_size(head: bytes) -> int:
    fields = dict(re.findall(rb"(\w+) -\w+ (\d+)\n", head))
    if b"shorten" in head:
        return 0
    count, width = int(fields.get(b"sample_count", 0)), int(fields.get(b"sample_n_bytes", 0))
    return 1024 + count * width * int(fields.get(b"channel_count", 1))


def is_chained_ogg(file: BinaryIO) -> bool:
    """Several streams, one after another, of which libsndfile would read only the first."""
    file.seek(0)
    head = file.read(18)
    return head.startswith(b"OggS") and head[14:] != _last_ogg_page(file)[14:18]


def _last_ogg_page(file: BinaryIO) -> bytes:
    file.seek(max(0, file.seek(0, os.SEEK_END) - 2 * _MAX_OGG_PAGE))
    tail = file.read()
    return tail[tail.rfind(b"OggS\0") :]


def _ogg_is_finished(file: BinaryIO) -> bool:
    page = _last_ogg_page(file)
    if len(page) < 27 or not page[5] & _OGG_END_OF_STREAM:
        return False
    body = 27 + page[26]
    return len(page) >= body + sum(page[27:body])
