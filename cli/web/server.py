"""Listening on a port."""

import os
import re
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import ip_address

import uvicorn

from corpusdb.errors import CorpusError

from ..output import note
from .app import create_app
from .guard import Access
from .workbench import Workbench

KEEP_ALIVE_S = 75
SHUTDOWN_S = 5


@dataclass(frozen=True)
class Listening:
    host: str
    port: int
    token: str | None = None
    names: Sequence[str] = ()
    """Of --allow-host."""

    def __post_init__(self) -> None:
        if self.token is not None and not re.fullmatch(r"[A-Za-z0-9._~-]+", self.token):
            raise CorpusError("a token is made of ASCII letters, digits and . _ ~ -")


def run(
    bench: Workbench, listening: Listening, page: str | None = None, browse: bool = False
) -> None:
    """Print a link to that page of the workbench, and serve until a signal comes."""
    with _listen(listening.host, listening.port) as listener:
        address, port = listener.getsockname()[:2]
        access = access_at(address, [listening.host, *listening.names], listening.token)
        shown = socket.gethostname() if ip_address(address).is_unspecified else listening.host
        print(opened := link(shown, port, access.token, page), flush=True)
        if browse and not access.token:  # Other users could read it in the browser's arguments.
            _browse(opened)
        note(f"Serving {bench.path}; Ctrl+C stops.")
        config = uvicorn.Config(
            create_app(bench, access),
            log_level="warning",
            ws="none",
            proxy_headers=False,
            timeout_keep_alive=KEEP_ALIVE_S,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        uvicorn.Server(config).run([listener])


def link(host: str, port: int, token: str | None, page: str | None) -> str:
    root = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    if token:
        return f"{root}#token={token}&page={page}" if page else f"{root}#token={token}"
    return f"{root}#/{page}" if page else root


def access_at(address: str, names: Sequence[str], token: str | None) -> Access:
    """Whom a server that is bound to this IP address lets in."""
    is_exposed = not ip_address(address).is_loopback
    if is_exposed:
        machine = socket.gethostname()
        names = [*names, machine, f"{machine}.local"]
        token = token or secrets.token_urlsafe(24)
    return Access(token, frozenset(name.lower() for name in names), is_exposed)


def _browse(address: str) -> None:
    """Not for a script, and not where the only browser would take over the terminal."""
    has_screen = sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}
    if has_screen and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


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
