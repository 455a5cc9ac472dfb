"""The part of MaryTTS's HTTP interface that its clients use to get speech."""

import re
from importlib.metadata import version as release
from typing import Annotated, Literal
from urllib.parse import parse_qsl

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field, ValidationError

from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from corpusdb.store.voices import stored_voices
from corpusdb.text.tables import base_language

from .audio import RETURNS_WAV, Wav
from .speaking import MAX_TEXT_CHARS, Saying, synth
from .workbench import Bench

FORM = "application/x-www-form-urlencoded"

router = APIRouter(tags=["MaryTTS"], default_response_class=PlainTextResponse)


class Process(BaseModel):
    """Other fields, such as effects and styles, are ignored."""

    INPUT_TEXT: str = Field(max_length=MAX_TEXT_CHARS)
    INPUT_TYPE: Literal["TEXT", "SSML"] = "TEXT"
    OUTPUT_TYPE: Literal["AUDIO"] = "AUDIO"
    AUDIO: Literal["WAVE_FILE", "WAVE", "WAVE_STREAM"] = "WAVE_FILE"
    LOCALE: str = Field("", description="Must be of the corpus's language")
    VOICE: str = Field("", description="From /voices. Any other name gets the default voice")


@router.get("/process", **RETURNS_WAV)
def process(fields: Annotated[Process, Query()], bench: Bench) -> Wav:
    """Speak a text."""
    corpus = bench.corpus()
    if fields.LOCALE and base_language(fields.LOCALE) != base_language(corpus.lang):
        raise CorpusError(f"this voice speaks {_locale(corpus)}, not {fields.LOCALE!r}")
    # Clients come set to one of MaryTTS's own voices, and some cannot be told otherwise.
    whose = _voices(corpus).get(fields.VOICE, {})
    return synth(Saying.model_validate({"text": fields.INPUT_TEXT, **whose}), bench)


@router.post(
    "/process",
    **RETURNS_WAV,
    openapi_extra={"requestBody": {"content": {FORM: {"schema": Process.model_json_schema()}}}},
)
async def process_form(request: Request, bench: Bench) -> Wav:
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
    corpus = bench.corpus()
    return "".join(
        f"{name} {_locale(corpus)} unknown unitselection general\n" for name in _voices(corpus)
    )


@router.get("/locales")
def locales(bench: Bench) -> str:
    """The corpus's language."""
    return f"{_locale(bench.corpus())}\n"


@router.get("/version")
def version() -> str:
    """The interface's version, in the words that clients look for, and then ours."""
    return f"Mary TTS server 5.2 (impl. corpusdb {release('corpusdb')})\n"


def _voices(corpus: Corpus) -> dict[str, dict[str, str]]:
    """The fields of a `Saying` that choose each. A named voice hides a speaker of its name."""
    choices = [("speaker", name) for (name,) in corpus.rows("SELECT name FROM speakers ORDER BY 1")]
    choices += [("voice", voice.name) for voice in stored_voices(corpus)]
    return {re.sub(r"\s", "_", name): {field: name} for field, name in choices}


def _locale(corpus: Corpus) -> str:
    language, _, region = corpus.lang.replace("_", "-").partition("-")
    region = region[:2].upper() or {"en": "US", "zh": "CN"}.get(language, "")
    return f"{language}_{region}" if region else language
