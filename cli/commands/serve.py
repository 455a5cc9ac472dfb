"""The workbench and the HTTP API."""

from typing import Annotated

import typer

from corpusdb.errors import import_extra

from ..options import DEFAULT_DB, Db, Method, Speaker, VoiceName
from ..serving import DEFAULT_PORT, LOOPBACK, AllowHost, Host, Port, Token, serving


def serve(
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    token: Token = None,
    allow_host: AllowHost = None,
    open_marytts: Annotated[
        bool,
        typer.Option(
            "--open-marytts", help="Let the MaryTTS routes, and no others, go without the token."
        ),
    ] = False,
    wyoming: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="PORT", help="Also speak for Home Assistant, on this port."
        ),
    ] = None,
    wyoming_host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help=f"Where --wyoming listens. It has no token. [default: {LOOPBACK}]",
        ),
    ] = None,
    method: Method = None,
    speaker: Speaker = None,
    voice: VoiceName = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Open the workbench, to see, hear and mend units in a browser, and the HTTP API."""
    if wyoming is None and wyoming_host is not None:
        raise typer.BadParameter("--wyoming-host needs --wyoming PORT")
    if wyoming is not None:
        import_extra("wyoming", "web")
    with serving():
        from ..web.server import Listening, run
        from ..web.workbench import Workbench

        wyoming_at = None if wyoming is None else (wyoming_host or LOOPBACK, wyoming)
        listening = Listening(host, port, token, allow_host or (), open_marytts, wyoming_at)
        run(Workbench(db, method, speaker, voice), listening)
