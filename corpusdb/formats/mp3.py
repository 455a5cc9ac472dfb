"""The length of an MP3, which only an optional Xing header in its first frame states.

Without one, libsndfile guesses the length from the first frame's bit rate and stops reading
there, which can lose the end of a variable-rate file.
"""

import re
from typing import BinaryIO

_LAYER_3 = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..", re.DOTALL)
_XING = re.compile(rb"\xff.{12,37}?(?:Xing|Info)...(.).{4}(.{4})", re.DOTALL)
_KBITS_MPEG1 = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_KBITS_MPEG2 = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_RATES_MPEG1 = (44_100, 48_000, 32_000, 0)
_HAS_FRAME_COUNT, _HAS_BYTE_COUNT = 1, 2


def promised_bytes(file: BinaryIO) -> int:
    """0 where no header says."""
    xing = _XING.match(_first_bytes(file))
    both = _HAS_FRAME_COUNT | _HAS_BYTE_COUNT
    return int.from_bytes(xing[2]) if xing and xing[1][0] & both == both else 0


def with_frame_count(file: BinaryIO) -> bytes | None:
    """The frames of an MP3 that has no Xing header, after a new one. None for any other file."""
    head = _first_bytes(file)
    if not _frame_bytes(head[:4]) or _XING.match(head):
        return None
    data = head + file.read()
    frames, at = [], 0
    while header := _LAYER_3.search(data, at):
        size = _frame_bytes(header[0])
        # After a tag or other junk, a true frame shows itself by the one that follows.
        if size and (header.start() == at or _LAYER_3.match(data, header.start() + size)):
            at = header.start() + size
            frames += [data[header.start() : at]] * (at <= len(data))
        else:
            at = header.start() + 1
    # The same stream, with no checksum and a bit rate that leaves room for the header.
    first = bytes((0xFF, head[1] | 1, 0x90 | head[2] & 0x0C, head[3]))
    is_mono = head[3] >> 6 == 3
    side_bytes = (17 if is_mono else 32) if _is_mpeg1(head) else (9 if is_mono else 17)
    xing = bytes(side_bytes) + b"Xing" + _HAS_FRAME_COUNT.to_bytes(4) + len(frames).to_bytes(4)
    return (first + xing).ljust(_frame_bytes(first), b"\0") + b"".join(frames)


def _first_bytes(file: BinaryIO) -> bytes:
    """Those after any ID3 tag."""
    file.seek(0)
    tag = file.read(10)
    size = sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1]))
    file.seek(10 + size if tag.startswith(b"ID3") else 0)
    return file.read(64)


def _is_mpeg1(header: bytes) -> bool:
    return header[1] >> 3 & 3 == 3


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
