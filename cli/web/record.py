"""The Record page's sentences and takes."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from corpusdb.errors import CorpusError
from corpusdb.recording.studio import MAX_TEXT_CHARS, Outcome, Standing, Studio
from synth.audio_files import wav_bytes

from .audio import RETURNS_WAV, Wav
from .workbench import Body

RATES = (8000, 192_000)
SAMPLES = {
    "required": True,
    "description": "Mono samples from -1 to 1, as little-endian 32-bit floats",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


class Judged(BaseModel):
    outcome: Outcome
    standing: Standing


class Kept(Body):
    id: str = Field(description="Of a take that was set aside")


class Sentence(Body):
    text: str = Field(max_length=MAX_TEXT_CHARS)


class Skipped(Body):
    text: str | None = Field(max_length=MAX_TEXT_CHARS, description="null brings them all back")


def routes(studio: Studio) -> APIRouter:
    router = APIRouter(prefix="/api/record", tags=["recording"])

    @router.get("")
    def standing() -> Standing:
        """What to read next, how much is recorded, and the latest takes."""
        return studio.standing()

    @router.post("/takes", openapi_extra={"requestBody": SAMPLES})
    async def add_take(
        request: Request,
        text: Annotated[str, Query(max_length=MAX_TEXT_CHARS, description="What was to be said")],
        rate: Annotated[int, Query(ge=RATES[0], le=RATES[1], description="In Hz")],
        keep: Annotated[bool, Query(description="Keep it whatever its faults")] = False,
        folder: Annotated[str | None, Query(description="Refuse it unless it goes there")] = None,
    ) -> Judged:
        """Judge a take. It is on the disk when the answer comes, and a good one joins the corpus
        soon after."""
        if folder not in (None, str(studio.folder.path)):
            raise HTTPException(
                409,
                "The server now records another speaker or corpus. "
                f"This take is for the `corpus record` that saves in {folder}.",
            )
        if len(body := await request.body()) % 4:
            raise CorpusError("the body is not a whole number of 32-bit samples")
        outcome = await run_in_threadpool(studio.add, text, np.frombuffer(body, "<f4"), rate, keep)
        return Judged(outcome=outcome, standing=await run_in_threadpool(studio.standing))

    @router.post("/sentence")
    def check_sentence(sentence: Sentence) -> Sentence:
        """A text as it would be stored. One that cannot be recorded is refused."""
        return Sentence(text=studio.sentence(sentence.text).text)

    @router.get("/audio", **RETURNS_WAV)
    def take_audio(id: str) -> Wav:
        """The sound of a take."""
        return Wav(wav_bytes(*studio.audio(id)))

    @router.post("/keep")
    def keep_take(kept: Kept) -> Standing:
        """Let a take that was refused join the corpus after all."""
        studio.keep(kept.id)
        return studio.standing()

    @router.post("/skip")
    def skip_sentence(skipped: Skipped) -> Standing:
        """Show a sentence no more."""
        if skipped.text is None:
            studio.unskip()
        else:
            studio.skip(skipped.text)
        return studio.standing()

    return router
