"""The events of one Wyoming client, within limits of size and time."""

import asyncio
from contextlib import suppress
from typing import cast

from wyoming.event import Event, async_read_event, async_write_event

from corpusdb.errors import CorpusError

from .guard import MAX_BODY_BYTES
from .speech_limits import TooMuchError

MAX_HEADER_BYTES = 2**17
"""Room for the longest text, which a client may put in the header."""
STALL_S = 75
"""For a client to take a chunk of audio."""
LINGER_S = 2


class _BoundedReader:
    """For one event. The package would read as many bytes as a header announces."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader, self._room = reader, MAX_BODY_BYTES
        self.has_begun = False

    async def readline(self) -> bytes:
        try:
            line = await self._reader.readline()
        except ValueError as error:
            raise TooMuchError(f"an event's header is over {MAX_HEADER_BYTES} bytes") from error
        self.has_begun = bool(line)
        return line

    async def readexactly(self, size: int) -> bytes:
        self._room -= size
        if self._room < 0:
            raise TooMuchError(f"an event is larger than {MAX_BODY_BYTES // 2**20} MiB")
        return await self._reader.readexactly(size)


class Channel:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    async def receive(self, wait_s: float) -> Event | None:
        """None when the client has no more to say."""
        bounded, event = _BoundedReader(self._reader), None
        try:
            async with asyncio.timeout(wait_s):
                # The package lets these through where the JSON has another shape than an event's.
                with suppress(AttributeError, KeyError, TypeError, RecursionError):
                    event = await async_read_event(cast(asyncio.StreamReader, bounded))
        except TimeoutError as error:
            raise CorpusError(f"no event came for {wait_s:g} s") from error
        if event is None and bounded.has_begun:
            raise CorpusError("that is not an event of the Wyoming protocol")
        return event

    async def send(self, event: Event) -> None:
        async with asyncio.timeout(STALL_S):
            await async_write_event(event, self._writer)

    async def finish(self) -> None:
        """To close with input unread would reset the connection, and lose our last events."""
        self._writer.write_eof()
        async with asyncio.timeout(LINGER_S):
            while await self._reader.read(MAX_HEADER_BYTES):
                pass
        self._writer.close()
        async with asyncio.timeout(STALL_S):
            await self._writer.wait_closed()
