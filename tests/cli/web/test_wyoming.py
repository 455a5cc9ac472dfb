import asyncio
import json
import socket
from contextlib import asynccontextmanager

import pytest
from wyoming.client import AsyncTcpClient
from wyoming.event import Event, async_read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop

from corpusdb.cli.web import wyoming_events, wyoming_server
from corpusdb.cli.web.client_speech import Choice, locale, offered_voices
from corpusdb.cli.web.workbench import Workbench
from corpusdb.store.shards import encode_audio

TEXT = "Dr. Boy found 3.5 cups. The water is cold! Is it?"
SSML = '<speak>A cup <break time="20s"/> of water.</speak>'


@pytest.fixture(scope="module")
def bench(shared_db):
    return Workbench(shared_db, None, None, None)


def spoken(bench, text):
    with bench.voices.borrow() as voice:
        return encode_audio(voice.speak(text).samples, 16)


@asynccontextmanager
async def listening(bench):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        async with asyncio.timeout(120), wyoming_server.wyoming_service(bench, listener):
            yield listener.getsockname()


async def until(client, last):
    events = []
    while not events or events[-1].type != last:
        events.append(await client.read_event())
    return events


def audio(events):
    return b"".join(event.payload or b"" for event in events)


def line(kind, **data):
    return json.dumps({"type": kind, "data": data}).encode() + b"\n"


def answers(bench, sent):
    """Up to the server's closing of the connection."""

    async def talk():
        async with listening(bench) as address:
            reader, writer = await asyncio.open_connection(*address)
            writer.write(sent)
            writer.write_eof()
            events = []
            while event := await async_read_event(reader):
                events.append(event)
            writer.close()
            return events

    return asyncio.run(talk())


def test_the_command_speaks_to_the_packages_client_and_follows_the_corpus(serving, db):
    async def talk(http, port):
        async with asyncio.timeout(120), AsyncTcpClient("127.0.0.1", port) as client:
            await client.write_event(Describe().event())
            (program,) = Info.from_event(await client.read_event()).tts
            assert program.supports_synthesize_streaming
            assert [(v.name, v.languages) for v in program.voices] == [("default", ["en_US"])]
            heard = []
            for _ in range(2):
                await client.write_event(Synthesize(TEXT).event())
                events = await until(client, "audio-stop")
                assert events[0].data["width"] == 2 and events[0].type == "audio-start"
                heard.append(audio(events))
                assert http.post("/api/synth", json={"text": TEXT}).content[44:] == heard[-1]
                http.call(
                    "flag", phone_ids=[http.call("explain", text=TEXT)["units"][6]["phone_id"]]
                )
            assert heard[0] != heard[1]

    with serving(db, "--wyoming", "0") as http:
        host, _, port = http.output.readline().rpartition(":")
        assert host == "tcp://127.0.0.1"
        asyncio.run(talk(http, int(port)))


def test_a_stream_is_heard_before_it_ends_and_sounds_as_the_whole_text(bench):
    async def talk():
        async with listening(bench) as address, AsyncTcpClient(*address) as client:
            await client.write_event(SynthesizeStart().event())
            for chunk in ("Dr", ". ", "Boy found 3.", "5 cups", ". "):
                await client.write_event(SynthesizeChunk(chunk).event())
            events = await until(client, "audio-stop")
            rest = SynthesizeChunk(TEXT.partition("cups. ")[2])
            for event in (rest, Synthesize(TEXT), SynthesizeStop()):
                await client.write_event(event.event())
            events += await until(client, "synthesize-stopped")
            for event in (Event("transcribe"), Ping("there?").event()):
                await client.write_event(event)
            assert await client.read_event() == Event("pong", {"text": "there?"})
            return events

    assert audio(asyncio.run(talk())) == spoken(bench, TEXT)


def stream(*chunks, **fields):
    sent = b"".join(line("synthesize-chunk", text=chunk) for chunk in chunks)
    return line("synthesize-start", **fields) + sent + line("synthesize-stop")


def test_text_is_ssml_only_when_it_is_said_to_be(bench):
    marked = spoken(bench, SSML)
    assert audio(answers(bench, line("synthesize", text=SSML, text_format="ssml"))) == marked
    assert audio(answers(bench, stream(SSML[:20], SSML[20:], text_format="ssml"))) == marked
    plain = answers(bench, line("synthesize", text="A <break> cup."))
    assert audio(plain) == spoken(bench, "A < break > cup.")


def test_a_stream_waits_for_the_end_of_a_tag(bench):
    text = "<think>Hmm. ok.</think> The door is <b>open</b>."
    chunks = [text[at : at + 3] for at in range(0, len(text), 3)]
    assert audio(answers(bench, stream(*chunks))) == spoken(bench, text)


def test_what_has_no_reading_does_not_end_a_stream(bench):
    events = answers(bench, stream("🙂. ", "A cup. ", "🙂"))
    assert audio(events) and events[-1].type == "synthesize-stopped"


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        (line("synthesize", text="a " * 3000), "5000 characters"),
        (stream(*["a" * 2000] * 3), "5000 characters"),
        (line("synthesize", text='a<break time="60s"/>' * 11, text_format="ssml"), "600 s"),
        (line("synthesize", text=" "), "nothing to speak"),
        (stream(), "nothing to speak"),
        (line("synthesize"), "text: Field required"),
        (line("synthesize", text=5), "text: "),
        (line("ping", text="a\ud800"), "text: "),
        (line("synthesize", text="a", text_format="pdf"), "text_format"),
        (line("synthesize", text="a", voice={"name": "amy"}), "no voice 'amy'; choose default"),
        (line("synthesize", text="a", voice={"language": "de"}), "speaks en_US"),
        (line("synthesize", text="a", voice="amy"), "voice: must be an object, such as"),
        (line("synthesize-chunk", text="a"), "no synthesize-start"),
        (b'{"type": "synthesize", "data_length": 3000000}\n', "2 MiB"),
        (b'{"type": "audio-chunk", "payload_length": 3000000}\n', "2 MiB"),
        (b"x" * 200_000, "header"),
        (b"POST / HTTP/1.1\r\n\r\n" + line("synthesize", text="a"), "not an event"),
        (b"[]\n", "not an event"),
        (b"[" * 50_000 + b"\n", "not an event"),
        (b'{"type": "ping", "data_length": "2"}\n', "not an event"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_is_one_error_event(bench, sent, words, caplog):
    (event,) = answers(bench, sent)
    assert event.type == "error" and words in event.data["text"]
    assert not caplog.records


def test_the_seconds_of_a_stream_add_up(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.cli.web.speech_limits.MAX_SPEECH_S", 3)
    events = answers(bench, stream(*["A cup of tea. "] * 5))
    assert audio(events) and "3 s of speech" in events[-1].data["text"]


def test_a_client_that_does_not_read_keeps_no_voice_and_is_dropped(bench, monkeypatch):
    monkeypatch.setattr(wyoming_events, "STALL_S", 0.2)
    long = line("synthesize", text='a<break time="60s"/>' * 9, text_format="ssml")

    async def talk():
        async with listening(bench) as address:
            tasks = asyncio.all_tasks()
            reader, writer = await asyncio.open_connection(*address)
            writer.write(long)
            await reader.readline()
            with bench.voices.borrow():
                await asyncio.gather(*asyncio.all_tasks() - tasks)
            assert b"audio-stop" not in await reader.read()
            writer.close()

    asyncio.run(talk())


def test_idle_clients_and_too_many_are_sent_away(bench, monkeypatch):
    monkeypatch.setattr(wyoming_server, "IDLE_S", 0.2)
    monkeypatch.setattr(wyoming_server, "MAX_CLIENTS", 1)

    async def talk():
        async with listening(bench) as address, AsyncTcpClient(*address) as first:
            await first.write_event(Ping().event())
            await first.read_event()
            async with AsyncTcpClient(*address) as second:
                assert "clients already" in (await second.read_event()).data["text"]
            assert "no event came" in (await first.read_event()).data["text"]
            assert await first.read_event() is None

    asyncio.run(talk())


def test_the_default_voice_is_not_opened_again_under_its_name(bench):
    assert offered_voices(bench) == {"default": Choice()}


def test_locales():
    codes = ("en", "en-gb-scotland", "es-419", "ru", "zh-Hant-TW")
    assert list(map(locale, codes)) == ["en_US", "en_GB", "es_419", "ru", "zh_TW"]
