"""The workbench and the HTTP API."""

import signal
from contextlib import suppress
from typing import Annotated

import typer

from corpusdb.errors import import_extra
from corpusdb.interrupts import STOP_SIGNALS

from ..options import DEFAULT_DB, Db, Method, Speaker, VoiceName


def serve(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback makes clients need a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(envvar="CORPUS_TOKEN", metavar="TEXT", help="Instead of a random token."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Another name that clients call this machine by."),
    ] = None,
    method: Method = None,
    speaker: Speaker = None,
    voice: VoiceName = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Open the workbench, to see, hear and mend units in a browser, and the HTTP API."""
    for module in ("fastapi", "uvicorn"):
        import_extra(module, "web")
    from ..web.server import run

    for number in STOP_SIGNALS:
        # Uvicorn finishes its requests on SIGTERM, and knows no other of these.
        if number != signal.SIGTERM and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: signal.raise_signal(signal.SIGTERM))
    with suppress(KeyboardInterrupt):
        run(db, host, port, token, allow_host or [], method, speaker, voice)
