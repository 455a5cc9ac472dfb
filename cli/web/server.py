"""Listening on a port."""

import os
import re
import secrets
import socket
from collections.abc import Sequence
from ipaddress import ip_address
from pathlib import Path

import uvicorn

from corpusdb.errors import CorpusError

from ..output import note
from .app import create_app
from .guard import Access
from .workbench import Workbench

KEEP_ALIVE_S = 75
SHUTDOWN_S = 5


def run(
    db: Path,
    host: str,
    port: int,
    token: str | None,
    names: Sequence[str],
    method: str | None,
    speaker: str | None,
    voice: str | None,
) -> None:
    if token is not None and not re.fullmatch(r"[A-Za-z0-9._~-]+", token):
        raise CorpusError("a token is made of ASCII letters, digits and . _ ~ -")
    bench = Workbench(db, method, speaker, voice)
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        access = access_at(address, [host, *names], token)
        shown = socket.gethostname() if ip_address(address).is_unspecified else host
        link = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/"
        print(f"{link}#token={access.token}" if access.token else link, flush=True)
        note(f"Serving {db}; Ctrl+C stops.")
        config = uvicorn.Config(
            create_app(bench, access),
            log_level="warning",
            ws="none",
            proxy_headers=False,
            timeout_keep_alive=KEEP_ALIVE_S,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        uvicorn.Server(config).run([listener])


def access_at(address: str, names: Sequence[str], token: str | None) -> Access:
    """Whom a server that is bound to this IP address lets in."""
    is_exposed = not ip_address(address).is_loopback
    if is_exposed:
        machine = socket.gethostname()
        names = [*names, machine, f"{machine}.local"]
        token = token or secrets.token_urlsafe(24)
    return Access(token, frozenset(name.lower() for name in names), is_exposed)


def _listen(host: str, port: int) -> socket.socket:
    try:
        # With its protocol named, asyncio turns off Nagle's delay.
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
        family, kind, protocol, _, address = min(found, key=lambda choice: choice[0])
        listener = socket.socket(family, kind, protocol)
        if os.name != "nt":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        raise CorpusError(
            f"cannot listen on {host}, port {port}: {error}. Choose another --port or --host"
        ) from error
    return listener
