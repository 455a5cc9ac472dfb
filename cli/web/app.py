"""The workbench's routes put together, and the status of each error."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

from corpusdb.errors import CorpusError
from corpusdb.store.undo import StaleUnitsError

from . import (
    browsing,
    lexicon,
    listening,
    mary,
    review,
    sittings,
    speaking,
    speech_dispatcher,
    utterances,
)
from .guard import Access
from .responses import STATIC, guarded, refusal
from .speech_limits import TooMuchError
from .workbench import Workbench


class Refusal(BaseModel):
    detail: str


def create_app(bench: Workbench, access: Access) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with bench.sandbox, bench.voices, closing(bench.editor):
            yield

    # FastAPI's own pages load their scripts from the network; the workbench has one instead.
    app = FastAPI(
        title="corpusdb",
        version=version("corpusdb"),
        summary="Query, hear and mend a speech corpus, and speak from it.",
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        responses={"4XX": {"model": Refusal, "description": "Refused; `detail` says why"}},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.bench = bench
    pages = (browsing, utterances, review, lexicon, listening, sittings)
    for routes in (speaking, speech_dispatcher, *pages, mary):
        app.include_router(routes.router)
    if bench.studio:
        from . import record

        app.include_router(record.routes(bench.studio))
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    def workbench() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    @app.exception_handler(CorpusError)
    def refuse(_: Request, error: CorpusError) -> Response:
        if isinstance(error, TooMuchError):
            return refusal(413, str(error))
        return refusal(409 if isinstance(error, StaleUnitsError) else 400, str(error))

    return guarded(app, access)
