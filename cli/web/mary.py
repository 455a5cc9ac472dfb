"""The part of MaryTTS's HTTP interface that its clients use to get speech."""

import re
from importlib.metadata import version as release
from typing import Annotated, Literal
from urllib.parse import parse_qsl

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from corpusdb.errors import CorpusError
from synth.speech import joined

from .audio import MEDIA_TYPES, returns_audio, speech_response
from .client_speech import Choice, check_language, locale, never_ssml, offered_voices
from .mary_effects import asked_effects
from .speech_limits import MAX_TEXT_CHARS, checked_length_s
from .workbench import Bench, Workbench

FORM = "application/x-www-form-urlencoded"
RETURNS_AUDIO = returns_audio("16-bit mono WAV, AU or AIFF", *MEDIA_TYPES.values())
AUDIO_CHOICES = f"one of {', '.join(MEDIA_TYPES)}, alone or with _FILE or _STREAM after it"

router = APIRouter(tags=["MaryTTS"], default_response_class=PlainTextResponse)


class Process(BaseModel):
    """`effect_NAME_selected=on` and `effect_NAME_parameters` ask for Volume, Rate or F0Add."""

    model_config = ConfigDict(extra="allow")

    INPUT_TEXT: str = Field(max_length=MAX_TEXT_CHARS)
    INPUT_TYPE: Literal["TEXT", "SSML"] | None = Field(None, description="Without it, tags decide")
    OUTPUT_TYPE: Literal["AUDIO"] = "AUDIO"
    AUDIO: str = Field("WAVE_FILE", description=AUDIO_CHOICES)
    LOCALE: str = Field("", description="Must be of the corpus's language")
    VOICE: str = Field("", description="From /voices. Any other name gets the default voice")


@router.get("/process", **RETURNS_AUDIO)
def process(fields: Annotated[Process, Query()], bench: Bench) -> Response:
    """Speak a text."""
    if (format := re.sub(r"_(FILE|STREAM)\Z", "", fields.AUDIO)) not in MEDIA_TYPES:
        raise HTTPException(422, f"AUDIO must be {AUDIO_CHOICES}, not {fields.AUDIO[:40]!r}")
    check_language(fields.LOCALE, bench.corpus().lang)
    effects = asked_effects({key: str(value) for key, value in (fields.model_extra or {}).items()})
    text = never_ssml(fields.INPUT_TEXT) if fields.INPUT_TYPE == "TEXT" else fields.INPUT_TEXT
    # Clients come set to one of MaryTTS's own voices, and some cannot be told otherwise.
    with bench.voices.borrow(None, *_voices(bench).get(fields.VOICE, Choice())) as voice:
        requests = [effects.shifted(request) for request in voice.requests(text)]
        checked_length_s(requests)
        speech = joined(list(voice.speak_requests(requests, effects.rate)))
        corpus_version = voice.corpus.version
    return speech_response(effects.amplified(speech), corpus_version, format)


@router.post(
    "/process",
    **RETURNS_AUDIO,
    openapi_extra={"requestBody": {"content": {FORM: {"schema": Process.model_json_schema()}}}},
)
async def process_form(request: Request, bench: Bench) -> Response:
    """Speak a text. The fields may be in the form or in the address."""
    try:
        form = parse_qsl((await request.body()).decode(), errors="strict", max_num_fields=200)
        fields = Process.model_validate({**request.query_params, **dict(form)})
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from error
    except ValueError as error:
        raise CorpusError(f"the body is not a URL-encoded form in UTF-8: {error}") from error
    return await run_in_threadpool(process, fields, bench)


@router.get("/voices")
def voices(bench: Bench) -> str:
    """A line for each speaker and named voice: name, locale, gender, type and domain."""
    own = locale(bench.corpus().lang)
    return "".join(f"{name} {own} unknown unitselection general\n" for name in _voices(bench))


@router.get("/locales")
def locales(bench: Bench) -> str:
    """The corpus's language."""
    return f"{locale(bench.corpus().lang)}\n"


@router.get("/version")
def version() -> str:
    """The interface's version, in the words that clients look for, and then ours."""
    return f"Mary TTS server 5.2 (impl. corpusdb {release('corpusdb')})\n"


def _voices(bench: Workbench) -> dict[str, Choice]:
    """Spaces part the fields of /voices."""
    return {re.sub(r"\s", "_", name): choice for name, choice in offered_voices(bench).items()}
