"""Text in, speech out."""

import base64
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from corpusdb.text.explaining import Written, explain_text
from synth.audio_files import wav_bytes
from synth.pipeline.prosody import PITCHES, RATES
from synth.speech import Speech, joined

from ..output import to_json
from .audio import RETURNS_WAV, speech_response
from .speech_limits import MAX_TEXT_CHARS, checked_length_s
from .workbench import Bench, Body, Workbench

router = APIRouter(prefix="/api", tags=["speech"])


class VoiceChoice(Body):
    method: str | None = Field(None, description="One of the `methods` of /api/status")
    speaker: str | None = None
    voice: str | None = Field(None, description="One of the named `voices` of /api/status")


class Saying(VoiceChoice):
    text: str = Field(max_length=MAX_TEXT_CHARS, description="Plain text or SSML")
    version: int | None = Field(None, description="Of the corpus; by default the newest")
    rate: float = Field(1.0, ge=RATES[0], le=RATES[1], description="Speed, as a factor")
    pitch: float = Field(0.0, ge=PITCHES[0], le=PITCHES[1], description="Shift in semitones")
    name_characters: bool = Field(False, description="Say a lone letter or mark by name")


class Timed(BaseModel):
    label: str
    start_s: float
    end_s: float


class Explanation(BaseModel):
    version: int
    audio: str = Field(description="A WAV file in Base64")
    words: list[Timed]
    phones: list[Timed]
    units: list[dict[str, Any]] = Field(description="The rows of `corpus explain`")
    warnings: list[str]
    written: list[Written] = Field(description="The words as written, each with how it was said")


@router.post("/synth", **RETURNS_WAV)
def synth(saying: Saying, bench: Bench) -> Response:
    """Speak a text. The header `Corpus-Version` names the version that spoke, and
    `Corpus-Warnings` holds any warnings, percent-encoded."""
    return speech_response(*speak(saying, bench))


@router.post("/explain")
def explain(saying: Saying, bench: Bench) -> Explanation:
    """Speak a text, and list the chosen units with their sources, costs and back-off levels."""
    speech, version = speak(saying, bench)
    with bench.voices.borrow(saying.method, saying.speaker, saying.voice, saying.version) as voice:
        written = explain_text(saying.text, voice.front_end)
    words, phones = (
        [Timed.model_validate(interval, from_attributes=True) for interval in tier]
        for tier in (speech.words, speech.phones)
    )
    return Explanation(
        version=version,
        audio=base64.b64encode(wav_bytes(speech.samples, speech.sample_rate)).decode(),
        words=words,
        phones=phones,
        units=to_json(speech.units.to_pylist()),
        warnings=list(speech.warnings),
        written=written,
    )


def speak(saying: Saying, bench: Workbench) -> tuple[Speech, int]:
    with bench.voices.borrow(saying.method, saying.speaker, saying.voice, saying.version) as voice:
        requests = list(voice.requests(saying.text, saying.name_characters))
        checked_length_s(requests)
        parts = list(voice.speak_requests(requests, saying.rate, saying.pitch))
        return joined(parts), voice.corpus.version
