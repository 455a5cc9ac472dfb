"""The routes put together, and the one place where errors become responses."""

import json
import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

from corpusdb.errors import CorpusError
from corpusdb.store.undo import StaleUnitsError

from . import browsing, lexicon, listening, mary, review, speaking, speech_dispatcher, utterances
from .guard import Access, Guard
from .speech_limits import TooMuchError
from .workbench import Workbench

STATIC = Path(__file__).with_name("static")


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
    pages = (browsing, utterances, review, lexicon, listening)
    for routes in (speaking, speech_dispatcher, *pages, mary):
        app.include_router(routes.router)
    if bench.studio:
        from . import record

        app.include_router(record.routes(bench.studio))
    # Windows may have another type registered, and browsers refuse modules of that.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    def workbench() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    @app.exception_handler(CorpusError)
    def refuse(_: Request, error: CorpusError) -> Response:
        if isinstance(error, TooMuchError):
            return _refusal(413, str(error))
        return _refusal(409 if isinstance(error, StaleUnitsError) else 400, str(error))

    @app.exception_handler(RequestValidationError)
    def refuse_fields(_: Request, error: RequestValidationError) -> Response:
        faults = error.errors()[:5]
        is_long = any(fault["type"].endswith("too_long") for fault in faults)
        reasons = (f"{'.'.join(map(str, f['loc'][1:] or f['loc']))}: {f['msg']}" for f in faults)
        return _refusal(413 if is_long else 422, "; ".join(reasons))

    app.add_middleware(Guard, access=access)
    return app


def _refusal(status: int, reason: str) -> Response:
    # As ASCII, because the reason may quote half a surrogate pair.
    return Response(json.dumps({"detail": reason}), status, media_type="application/json")
