"""The workbench and the HTTP API."""

from ..options import DEFAULT_DB, Db, Method, Speaker, VoiceName
from ..serving import DEFAULT_PORT, LOOPBACK, AllowHost, Host, Port, Token, serving


def serve(
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    token: Token = None,
    allow_host: AllowHost = None,
    method: Method = None,
    speaker: Speaker = None,
    voice: VoiceName = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Open the workbench, to see, hear and mend units in a browser, and the HTTP API."""
    with serving():
        from ..web.server import Listening, run
        from ..web.workbench import Workbench

        listening = Listening(host, port, token, allow_host or ())
        run(Workbench(db, method, speaker, voice), listening)
