"""The server that listeners reach. It has no route of the workbench, so a link opens none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from fastapi import Depends, FastAPI, Header, HTTPException, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, ConfigDict, Field

from corpusdb.errors import CorpusError, UsageError
from corpusdb.store.change_report import counted
from corpusdb.store.listening.files import read_tests
from synth.listening.address import DEFAULT_URL
from synth.listening.trials import NotDueError, Standing, Trials, UnknownKeyError

from ..output import CONSOLE, note
from .audio import Wav
from .guard import Access
from .ports import access_at, authority, open_port, serve_app, shown_host
from .responses import STATIC, guarded, refusal

FILES = ("listener.js", "api.js", "audio.js", "dom.js", "base.css", "trial.css", "icon.svg")
MAX_TYPED_CHARS = 1000


class Given(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    answer: int | Annotated[str, Field(max_length=MAX_TYPED_CHARS)]


async def _key(authorization: Annotated[str, Header()] = "") -> str:
    return authorization.removeprefix("Bearer ")


Key = Annotated[str, Depends(_key)]


def serve_listeners(db: Path, host: str, port: int, names: Sequence[str]) -> None:
    tests = read_tests(db, CONSOLE)
    with open_port(host, port, "--port or --host") as listener:
        address, port = listener.getsockname()[:2]
        url = f"http://{authority(shown_host(host, listener), port)}/"
        app = listener_app(db, replace(access_at(address, [host, *names], None), token=None))
        print(url, flush=True)
        option = "" if url == DEFAULT_URL else f" --url {url}"
        note(
            f"Serving {counted(len(tests), 'listening test')} of {db}; Ctrl+C stops. "
            f"`corpus listen links TEST{option}` prints the links."
        )
        serve_app(app, listener)


def listener_app(db: Path, access: Access) -> FastAPI:
    app, trials = FastAPI(openapi_url=None, redirect_slashes=False), Trials(db.absolute())

    @app.get("/")
    def page() -> FileResponse:
        return FileResponse(STATIC / "listener.html")

    @app.get("/static/{name}")
    def static(name: str) -> FileResponse:
        if name not in FILES:
            raise HTTPException(404)
        return FileResponse(STATIC / name)

    @app.get("/api/standing")
    def standing(key: Key) -> Standing:
        return trials.standing(key)

    @app.post("/api/begin")
    def begin(key: Key) -> Standing:
        return trials.begin(key)

    @app.get("/api/references/{number}")
    def reference(key: Key, number: int) -> Wav:
        return Wav(trials.reference(key, number))

    @app.get("/api/trials/{trial}/sounds/{number}")
    def sound(key: Key, trial: int, number: int) -> Wav:
        return Wav(trials.sound(key, trial, number))

    @app.post("/api/trials/{trial}/played")
    def played(key: Key, trial: int) -> Standing:
        return trials.played(key, trial)

    @app.post("/api/trials/{trial}/answer")
    def answer(key: Key, trial: int, given: Given) -> Standing:
        return trials.answer(key, trial, given.answer)

    @app.exception_handler(CorpusError)
    def refuse(_: Request, error: CorpusError) -> Response:
        for kind, status in ((UnknownKeyError, 401), (NotDueError, 409), (UsageError, 400)):
            if isinstance(error, kind):
                return refusal(status, str(error))
        # The cause names files, which are not for listeners' eyes.
        CONSOLE.warn(str(error))
        return refusal(
            503, "The test cannot go on just now. Please tell whoever sent you the link."
        )

    return guarded(app, access)
