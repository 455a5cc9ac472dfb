"""Where an MP3's frames lie, so that libsndfile can be handed only those that are wanted.

Left to itself it scans from the start at each seek. It also stops where the optional Xing header
in the first frame says, or where it guesses without one, and so loses the end of a variable-rate
file and all but the first of several files that were joined.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import BinaryIO

from corpusdb.errors import CorpusError
from corpusdb.formats.decoders.decoder import CHANGING

_LAYER_3 = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..", re.DOTALL)
_XING = re.compile(rb"\xff.{12,37}?(?:Xing|Info)...(.)(.{4})(.{4})", re.DOTALL)
_KBITS_MPEG1 = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_KBITS_MPEG2 = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_RATES_MPEG1 = (44_100, 48_000, 32_000, 0)
_HAS_FRAME_COUNT, _HAS_BYTE_COUNT = 1, 2
_READ_BYTES, _TWO_FRAMES_BYTES = 1 << 16, 4096

_STRIDE = 32
"""Frames from one entry of the index to the next. The decoder's rounding repeats every 8."""
_MOST_DELAY_FRAMES = 10
"""What the encoder and the decoder may put before the first sample."""


@dataclass(frozen=True)
class Mp3Index:
    header: bytes
    """A Xing frame that counts all the others."""
    offsets: "array[int]"

    def excerpt(self, file: BinaryIO, first: int, last: int) -> tuple[int, bytes]:
        """An MP3 that holds those samples, and the place in the whole of its own first one."""
        frame_samples = 1152 if _is_mpeg1(self.header) else 576
        # A frame leans on those before it, so decoding starts a stride earlier.
        entry = max(0, first // frame_samples // _STRIDE - 1)
        count = last // frame_samples - entry * _STRIDE + _MOST_DELAY_FRAMES
        frames = [frame for _, frame in islice(_frames(file, self.offsets[entry]), count)]
        if entry:
            _mute_orphans(frames)
        return entry * _STRIDE * frame_samples, _sized(self.header, b"".join(frames))


def promised_bytes(file: BinaryIO) -> int:
    """0 where no header says."""
    xing = _XING.match(first_bytes(file))
    both = _HAS_FRAME_COUNT | _HAS_BYTE_COUNT
    return int.from_bytes(xing[3]) if xing and xing[1][0] & both == both else 0


def index_mp3(file: BinaryIO) -> Mp3Index | None:
    """None for any other file."""
    head = first_bytes(file)
    if not _frame_bytes(head[:4]):
        return None
    frames = _frames(file, file.tell() - len(head))
    xing = _XING.match(head)
    header = next(frames, (0, b""))[1] if xing else b""
    offsets, count, unlike = array("q"), 0, 0
    for count, (offset, frame) in enumerate(frames, 1):
        if count % _STRIDE == 1:
            offsets.append(offset)
            unlike = unlike + 1 if _kind(frame) != _kind(head) else 0
            if unlike > 1:  # One alone may be chance, in a tag's picture.
                raise CorpusError(f"{CHANGING} at byte {offsets[-2]:,}; convert it to FLAC")
    if not count:
        return None
    if xing and xing[1][0] & _HAS_FRAME_COUNT:
        stated = int.from_bytes(xing[2])
        # Some encoders' counts are out by the header's own frame.
        count = min(stated, count) if count <= stated + 1 else count
        header = header[: xing.start(2)] + count.to_bytes(4) + header[xing.end(2) :]
    else:
        header = _new_header(head, count)
    return Mp3Index(header, offsets)


def first_bytes(file: BinaryIO) -> bytes:
    """Those after any ID3 tags."""
    file.seek(start := 0)
    while (head := file.read(64)).startswith(b"ID3"):
        start += 10 + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))
        file.seek(start)
    return head


def _frames(file: BinaryIO, offset: int) -> Iterator[tuple[int, bytes]]:
    """Each whole frame from `offset` on, with its own offset."""
    file.seek(offset)
    data, at, expected = b"", 0, offset
    while True:
        more = file.read(_READ_BYTES)
        data, offset, at = data[at:] + more, offset + at, 0
        end = len(data) - _TWO_FRAMES_BYTES * bool(more)
        while at < end:
            size = _frame_bytes(data[at : at + 4])
            # After a tag or other junk, a true frame shows itself by the one that follows.
            if size and (offset + at == expected or _LAYER_3.match(data, at + size)):
                if at + size <= len(data):
                    yield offset + at, data[at : at + size]
                at += size
                expected = offset + at
            else:
                at = header.start() if (header := _LAYER_3.search(data, at + 1)) else end
        if not more:
            return


def _mute_orphans(frames: list[bytes]) -> None:
    """Empty the first frames, whose bits begin in those left out: the decoder would complain."""
    reservoir = 0
    for n, frame in enumerate(frames):
        side = 4 if frame[1] & 1 else 6
        body = side + _side_bytes(frame)
        shift = 7 if _is_mpeg1(frame) else 8
        if int.from_bytes(frame[side : side + 2]) >> shift <= reservoir:
            return
        # It still reaches back as far as it can, or the decoder would drop those bytes.
        muted = (reservoir << shift).to_bytes(2).ljust(body - side, b"\0")
        frames[n] = frame[:side] + muted + frame[body:]
        reservoir += len(frame) - body


def _sized(header: bytes, frames: bytes) -> bytes:
    """The decoder would also complain of a count of bytes that is not the excerpt's."""
    if (xing := _XING.match(header)) and xing[1][0] & _HAS_BYTE_COUNT:
        size = len(header) + len(frames)
        header = header[: xing.start(3)] + size.to_bytes(4) + header[xing.end(3) :]
    return header + frames


def _new_header(head: bytes, count: int) -> bytes:
    # The same stream, with no checksum and a bit rate that leaves room for the header.
    first = bytes((0xFF, head[1] | 1, 0x90 | head[2] & 0x0C, head[3]))
    xing = bytes(_side_bytes(head)) + b"Xing" + _HAS_FRAME_COUNT.to_bytes(4) + count.to_bytes(4)
    return (first + xing).ljust(_frame_bytes(first), b"\0")


def _is_mpeg1(header: bytes) -> bool:
    return header[1] >> 3 & 3 == 3


def _kind(header: bytes) -> tuple[int, int, bool]:
    """The version, the sample rate and whether it is mono."""
    return header[1] >> 3, header[2] & 0x0C, header[3] >> 6 == 3


def _side_bytes(header: bytes) -> int:
    *_, is_mono = _kind(header)
    return (17 if is_mono else 32) if _is_mpeg1(header) else (9 if is_mono else 17)


@lru_cache(maxsize=1024)
def _frame_bytes(header: bytes) -> int:
    """0 unless this is the header of a Layer III frame."""
    if not _LAYER_3.match(header) or not (rate := _RATES_MPEG1[header[2] >> 2 & 3]):
        return 0
    if _is_mpeg1(header):
        size = 144_000 * _KBITS_MPEG1[header[2] >> 4] // rate
    else:
        rate //= 2 if header[1] & 0x10 else 4
        size = 72_000 * _KBITS_MPEG2[header[2] >> 4] // rate
    return size and size + (header[2] >> 1 & 1)
