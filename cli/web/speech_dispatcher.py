"""Speech for the module file docs/examples/corpusdb-generic.conf, in Speech Dispatcher's terms."""

import re
from collections.abc import Iterator
from html import escape
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from corpusdb.store.shards import encode_audio
from corpusdb.text.character_names import is_lone
from corpusdb.timing import to_samples
from synth import records
from synth.pipeline.prosody import PITCHES, RATES
from synth.wav import endless_header

from .audio import RETURNS_WAV, Wav
from .speech_limits import MAX_TEXT_CHARS, TooMuchError, checked_length_s
from .workbench import Bench, Workbench

LEAD_S = 0.02
"""Of the pause before the first word, which would delay the echo of a key."""
Level = Annotated[float, Query(ge=-100, le=100)]
_KEY = re.compile(r"((?:(?:alt|control|hyper|meta|shift|super)_)*(?:kp-)?)(\S+)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

router = APIRouter(tags=["speech"])


@router.post(
    "/speech-dispatcher",
    **RETURNS_WAV,
    openapi_extra={"requestBody": {"content": {"text/plain": {"schema": {"type": "string"}}}}},
)
async def speech_dispatcher(
    request: Request, bench: Bench, rate: Level = 0, pitch: Level = 0, volume: Level = 100
) -> StreamingResponse:
    """Speak the body for a screen reader, a sentence at a time. It is never taken for markup,
    and a single letter or lone punctuation is said by name."""
    text = _decoded(await request.body())
    if len(text) > MAX_TEXT_CHARS:
        raise TooMuchError(f"the text has over {MAX_TEXT_CHARS} characters")
    requests, sample_rate = await run_in_threadpool(_requests, bench, text)
    speed = RATES[1] ** (rate / 100) if rate > 0 else RATES[0] ** (-rate / 100)
    semitones, gain = PITCHES[1] * pitch / 100, (volume + 100) / 200

    def audio() -> Iterator[bytes]:
        yield endless_header(sample_rate)
        if not requests:  # A player may take a header with no samples for a broken file.
            yield bytes(2 * to_samples(LEAD_S, sample_rate))
        for sentence in requests:
            # For one sentence only: the next key must not wait for a text that it has cut off.
            with bench.voices.borrow() as voice:
                (speech,) = voice.speak_requests([sentence], speed, semitones)
            skipped_s = (speech.words[0].start_s or 0) - LEAD_S if sentence is requests[0] else 0
            start = to_samples(max(skipped_s, 0), sample_rate)
            yield encode_audio(speech.samples[start:] * gain, 16)

    return StreamingResponse(audio(), media_type=Wav.media_type)


def _decoded(body: bytes) -> str:
    """sd_generic cuts a long text at any byte, and sends Latin-1 in a language that its module
    file does not list."""
    text = body.decode(errors="ignore")
    return body.decode("latin-1") if text.isascii() else text


def _requests(bench: Workbench, text: str) -> tuple[list[records.Request], int]:
    with bench.voices.borrow() as voice:
        requests = [r for part in _parts(text) for r in voice.requests(part, name_characters=True)]
        checked_length_s(requests)
        return requests, voice.sample_rate


def _parts(text: str) -> list[str]:
    """Blank text is what is left of unwanted punctuation: the space bar comes as a word."""
    if not text.strip():
        return []
    # Speech Dispatcher's own rules for symbols make "3 .5" of "3.5".
    parts = [re.sub(r"(?<=\d) \.(?=\d)", ".", text)]
    if (key := _KEY.fullmatch(text)) and key[1]:
        parts = [key[1].replace("_", " ").replace("kp-", "keypad"), key[2]]
    return [part if is_lone(part) else _literal(part) for part in parts]


def _literal(text: str) -> str:
    """As SSML that says just this, so that nothing in it is taken for SSML, HTML or Markdown."""
    return f"<speak>{escape(_NOT_XML.sub(' ', text))}</speak>"
