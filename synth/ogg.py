"""Giving Ogg pages (RFC 3533) a serial number of our own, since libsndfile draws one at random."""

import zlib
from collections.abc import Iterator
from typing import IO

HEADER_BYTES = 27
SERIAL, CHECKSUM = slice(14, 18), slice(22, 26)
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def renumbered_pages(file: IO[bytes], serial: int) -> Iterator[bytes]:
    """Those from the file's position to its end."""
    while header := file.read(HEADER_BYTES):
        sizes = file.read(header[-1])
        page = bytearray(header + sizes + file.read(sum(sizes)))
        page[SERIAL], page[CHECKSUM] = serial.to_bytes(4, "little"), bytes(4)
        page[CHECKSUM] = _checksum(page)
        yield bytes(page)


def _checksum(page: bytearray) -> bytes:
    """Ogg's CRC is zlib's with the bits in the other order, and with neither end inverted."""
    mirrored = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4, "big").translate(_MIRRORED)
