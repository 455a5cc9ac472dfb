"""Listening on a port."""

import os
import re
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, ExitStack, nullcontext
from dataclasses import dataclass, replace
from ipaddress import ip_address

import uvicorn

from corpusdb.errors import CorpusError

from ..output import CONSOLE, note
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
    opens_mary: bool = False
    wyoming: tuple[str, int] | None = None
    """Its own host and port."""

    def __post_init__(self) -> None:
        if self.token is not None and not re.fullmatch(r"[A-Za-z0-9._~-]+", self.token):
            raise CorpusError("a token is made of ASCII letters, digits and . _ ~ -")

    def check_port(self) -> None:
        """For a command that makes files before it serves."""
        _listen(self.host, self.port, "--port or --host").close()


class _Server(uvicorn.Server):
    """Keeps another service up, on the same event loop, for as long as it serves."""

    def __init__(self, config: uvicorn.Config, beside: AbstractAsyncContextManager[None]) -> None:
        super().__init__(config)
        self._beside = beside

    async def main_loop(self) -> None:
        async with self._beside:
            await super().main_loop()


def run(
    bench: Workbench, listening: Listening, page: str | None = None, browse: bool = False
) -> None:
    """Print a link to that page of the workbench, and serve until a signal comes."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(listening.host, listening.port, "--port or --host"))
        address, port = listener.getsockname()[:2]
        access = access_at(address, [listening.host, *listening.names], listening.token)
        access = replace(access, opens_mary=listening.opens_mary)
        links = [link(_shown(listening.host, listener), port, access.token, page)]
        if access.opens_mary and access.token:
            _warn_of_open_speech("the MaryTTS routes need no token", listener)
        beside: AbstractAsyncContextManager[None] = nullcontext()
        if listening.wyoming:
            from .wyoming_server import wyoming_service

            own = stack.enter_context(_listen(*listening.wyoming, "--wyoming or --wyoming-host"))
            address, port = own.getsockname()[:2]
            links.append(f"tcp://{_authority(_shown(listening.wyoming[0], own), port)}")
            if not ip_address(address).is_loopback:
                _warn_of_open_speech("Wyoming has no authentication", own)
            beside = wyoming_service(bench, own)
        print("\n".join(links), flush=True)
        if browse and not access.token:  # Other users could read it in the browser's arguments.
            _browse(links[0])
        note(f"Serving {bench.path}; Ctrl+C stops.")
        config = uvicorn.Config(
            create_app(bench, access),
            log_level="warning",
            ws="none",
            proxy_headers=False,
            timeout_keep_alive=KEEP_ALIVE_S,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        _Server(config, beside).run([listener])


def _warn_of_open_speech(reason: str, listener: socket.socket) -> None:
    port = listener.getsockname()[1]
    CONSOLE.warn(f"{reason}: whoever can reach port {port} can make these voices say anything")


def _shown(host: str, listener: socket.socket) -> str:
    return socket.gethostname() if ip_address(listener.getsockname()[0]).is_unspecified else host


def _authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def link(host: str, port: int, token: str | None, page: str | None) -> str:
    root = f"http://{_authority(host, port)}/"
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


def _listen(host: str, port: int, options: str) -> socket.socket:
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
            f"cannot listen on {host}, port {port}: {error}. Choose another {options}"
        ) from error
    return listener
