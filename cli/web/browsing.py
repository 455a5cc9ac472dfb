"""The corpus as a whole, and SQL on it."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from typing import IO, Any

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from corpusdb.queries.cookbook import recipes
from corpusdb.queries.overview import describe_tables, survey
from corpusdb.queries.sandbox import MAX_ROWS
from corpusdb.store import versions
from corpusdb.store.voices import stored_voices
from synth.listening.sittings import adds_only_ratings

from ..output import to_json
from .workbench import Bench, Body

MAX_QUERY_CHARS = 100_000
LISTED_VERSIONS = 200
SENT_BYTES = 2**20

router = APIRouter(prefix="/api", tags=["corpus"])


class Status(BaseModel):
    name: str
    version: int
    lang: str
    methods: list[str] = Field(description="The default first")
    speakers: list[str] = Field(description="The default first")
    voices: list[str] = Field(description="The named voices")
    voice: str | None = Field(description="The one of them that speaks by default, if any")
    is_recording: bool = Field(description="The server was started by `corpus record`")


class Version(BaseModel):
    version: int
    time: str
    command: str
    summary: str
    only_ratings: bool = Field(description="It speaks as the version before it does")


class Query(Body):
    query: str = Field(max_length=MAX_QUERY_CHARS, description="One read-only query")


class Question(Query):
    limit: int = Field(MAX_ROWS, ge=1, le=MAX_ROWS, description="The most rows to return")


class Answer(BaseModel):
    version: int
    columns: list[str]
    rows: list[list[Any]]
    truncated: bool = Field(description="More rows exist than the limits on rows and bytes allow")
    elapsed_s: float


@router.post("/sql")
def sql(question: Question, bench: Bench) -> Answer:
    """Run one read-only query, within limits on time, memory, rows and bytes."""
    result = bench.sandbox.run(question.query, question.limit)
    return Answer(**vars(result) | {"rows": to_json(result.rows)})


@router.post(
    "/sql/download",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {}}}},
)
def download(question: Query, bench: Bench) -> StreamingResponse:
    """A read-only query's whole result as CSV. One that is too slow or too large is refused."""
    # Nothing is sent until all is there, since a part would pass for the whole.
    with ExitStack() as stack:
        file = stack.enter_context(tempfile.TemporaryFile())
        bench.sandbox.download(question.query, file)
        stack.pop_all()
    headers = {
        "Content-Disposition": 'attachment; filename="result.csv"',
        "Content-Length": str(file.tell()),
    }
    return StreamingResponse(_content(file), headers=headers, media_type="text/csv")


def _content(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(SENT_BYTES), b"")


@router.get("/status")
def status(bench: Bench) -> Status:
    """The newest version, and what can speak from it."""
    corpus = bench.corpus()
    rows = corpus.rows(
        "SELECT speaker FROM utterances GROUP BY 1 "
        "ORDER BY (speaker = ?) DESC, sum(samples / sample_rate) DESC, 1",
        [bench.voices.speaker or corpus.manifest.speaker],
    )
    return Status(
        name=corpus.path.name,
        version=corpus.version,
        lang=corpus.lang,
        methods=bench.voices.methods,
        speakers=[name for (name,) in rows],
        voices=[voice.name for voice in stored_voices(corpus)],
        voice=bench.voices.voice,
        is_recording=bench.studio is not None,
    )


@router.get("/versions")
def list_versions(bench: Bench) -> list[Version]:
    """The last 200 versions, newest first."""
    numbers = versions.stored_versions(bench.path)[::-1][:LISTED_VERSIONS]
    manifests = (versions.read_manifest(bench.path, number) for number in numbers)
    return [Version(**vars(m), only_ratings=adds_only_ratings(m)) for m in manifests]


@router.get("/overview")
def overview(bench: Bench, speaker: str | None = None, voice: str | None = None) -> dict[str, Any]:
    """`summary` and `rejects` of the corpus; `flags`, `histograms`, `phones`, `vowels` and
    `diphones` of one speaker or named voice, or of all."""
    return dict(to_json(survey(bench.corpus(), speaker, voice)))


@router.get("/schema")
def schema(bench: Bench) -> dict[str, Any]:
    """The `tables` with their columns, and the cookbook's `recipes`."""
    return {"tables": describe_tables(bench.corpus()), "recipes": list(map(asdict, recipes()))}
