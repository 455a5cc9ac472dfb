"""Speech for Home Assistant, by the Wyoming protocol."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version
from typing import Literal, TypeVar

from pydantic import BaseModel, Field, ValidationError
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event
from wyoming.info import Attribution, Describe, Info, TtsProgram, TtsVoice
from wyoming.ping import Ping, Pong
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeStopped,
)

from corpusdb.errors import CorpusError

from ..output import CONSOLE
from .client_speech import Choice, check_language, locale, offered_voices
from .speech_limits import MAX_TEXT_CHARS
from .workbench import Workbench
from .wyoming_events import MAX_HEADER_BYTES, Channel
from .wyoming_speech import Narration, Sound

MAX_CLIENTS = 64
IDLE_S = 75
IDLE_IN_STREAM_S = 300
"""A language model may think for long between two chunks."""
WIDTH, CHANNELS = 2, 1

Fields = TypeVar("Fields", bound=BaseModel)


class _VoiceFields(BaseModel):
    name: str | None = None
    language: str | None = None
    speaker: str | None = None


class _StartFields(BaseModel):
    voice: _VoiceFields | None = None
    text_format: Literal["text", "ssml"] | None = None


class _TextFields(BaseModel):
    text: str


class _PingFields(BaseModel):
    text: str | None = Field(None, max_length=MAX_TEXT_CHARS)


@asynccontextmanager
async def wyoming_service(bench: Workbench, listener: socket.socket) -> AsyncIterator[None]:
    """Answers clients in the background, and at the end drops those that are left."""
    clients: set[asyncio.Task[None]] = set()

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError, EOFError):  # The client has gone, or takes no more audio.
                await _Conversation(bench, Channel(reader, writer)).hold(len(clients))
        finally:
            writer.transport.abort()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        clients.add(task := asyncio.create_task(serve(reader, writer)))
        task.add_done_callback(clients.discard)

    server = await asyncio.start_server(accept, sock=listener, limit=MAX_HEADER_BYTES)
    try:
        yield
    finally:
        server.close()
        for task in clients:
            task.cancel()
        await asyncio.gather(*clients, return_exceptions=True)


class _Conversation:
    def __init__(self, bench: Workbench, channel: Channel) -> None:
        self._bench, self._channel = bench, channel
        self._stream: Narration | None = None
        self._whole_text = ""
        self._rate: int | None = None
        """Of the text that is being spoken."""

    async def hold(self, clients: int) -> None:
        """An error ends it: Home Assistant passes over the event, and would wait for ever."""
        try:
            if clients > MAX_CLIENTS:
                raise CorpusError(f"there are {MAX_CLIENTS} clients already")
            while event := await self._channel.receive(
                IDLE_IN_STREAM_S if self._stream else IDLE_S
            ):
                await self._answer(event)
        except CorpusError as error:
            CONSOLE.warn(f"a Wyoming client was refused: {error}")
            await self._channel.send(Error(str(error)).event())
        await self._channel.finish()

    async def _answer(self, event: Event) -> None:
        """The protocol has a server pass over events that it does not know."""
        if Describe.is_type(event.type):
            await self._channel.send((await asyncio.to_thread(_info, self._bench)).event())
        elif Ping.is_type(event.type):
            await self._channel.send(Pong(_fields(_PingFields, event).text).event())
        elif SynthesizeStart.is_type(event.type):
            if self._stream:
                raise CorpusError("synthesize-start came before the last stream's synthesize-stop")
            self._stream, self._whole_text = await self._begin(event), ""
        elif SynthesizeChunk.is_type(event.type):
            stream = self._open_stream(event)
            stream.add(_fields(_TextFields, event).text)
            if stream.may_have_sentence():
                await self._play(stream.complete_sentences(), is_each_apart=True)
        elif SynthesizeStop.is_type(event.type):
            stream, self._stream = self._open_stream(event), None
            if not stream.chars:
                stream.add(self._whole_text)
            await self._play(stream.rest())
            await self._channel.send(SynthesizeStopped().event())
        elif Synthesize.is_type(event.type):
            # Within a stream, it repeats the chunks for servers that cannot stream.
            self._whole_text = _fields(_TextFields, event).text
            if not self._stream:
                narration = await self._begin(event)
                narration.add(self._whole_text)
                await self._play(narration.rest())

    def _open_stream(self, event: Event) -> Narration:
        if self._stream is None:
            raise CorpusError(f"{event.type} came with no synthesize-start before it")
        return self._stream

    async def _begin(self, event: Event) -> Narration:
        fields, self._rate = _fields(_StartFields, event), None
        choice = Choice()
        if fields.voice:
            choice = await asyncio.to_thread(_choice, self._bench, fields.voice)
        return Narration(self._bench.voices, choice, fields.text_format == "ssml")

    async def _play(self, sounds: Iterator[Sound], *, is_each_apart: bool = False) -> None:
        """Between an audio-start and an audio-stop."""
        send, has_started = self._channel.send, False
        while sound := await asyncio.to_thread(next, sounds, None):
            if self._rate not in (None, sound.rate):
                raise CorpusError("the voice's sample rate changed in the middle of the text")
            self._rate = sound.rate
            for warning in sound.sentence.speech.warnings:  # The protocol has no place for them.
                CONSOLE.warn(warning)
            if not has_started:
                await send(AudioStart(sound.rate, WIDTH, CHANNELS).event())
            for chunk in sound.chunks():
                await send(AudioChunk(sound.rate, WIDTH, CHANNELS, chunk).event())
            if is_each_apart:
                await send(AudioStop().event())
            has_started = not is_each_apart
        if has_started:
            await send(AudioStop().event())


def _fields(model: type[Fields], event: Event) -> Fields:
    try:
        return model.model_validate(event.data or {})
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "data"
        cause = fault["msg"]
        if fault["type"] == "model_type":  # Its message names our class.
            cause = "must be an object" + ', such as {"name": "default"}' * (place == "voice")
        raise CorpusError(f"{event.type}: {place}: {cause}") from error


def _choice(bench: Workbench, asked: _VoiceFields) -> Choice:
    if not (name := asked.name or asked.speaker):
        check_language(asked.language, bench.corpus().lang)
        return Choice()
    if name not in (voices := offered_voices(bench)):
        raise CorpusError(f"no voice {name[:40]!r}; choose {', '.join(list(voices)[:20])}")
    if asked.speaker and asked.speaker != name:
        raise CorpusError(f"the voice {name!r} has no speakers: each speaker is a voice")
    return voices[name]


def _info(bench: Workbench) -> Info:
    """Home Assistant shows a voice's description in place of its name."""
    maker, languages = Attribution("corpusdb", ""), [locale(bench.corpus().lang)]
    voices = [TtsVoice(name, maker, True, name, None, languages) for name in offered_voices(bench)]
    program = TtsProgram(
        name="corpusdb",
        attribution=maker,
        installed=True,
        description="Speech from a corpus of recordings",
        version=version("corpusdb"),
        voices=voices,
        supports_synthesize_streaming=True,
    )
    return Info(tts=[program])
