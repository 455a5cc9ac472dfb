"""Listening on a port."""

import os
import secrets
import socket
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, nullcontext
from ipaddress import ip_address

import uvicorn
from starlette.types import ASGIApp

from corpusdb.errors import CorpusError

from .guard import Access

KEEP_ALIVE_S = 75
SHUTDOWN_S = 5


class _Server(uvicorn.Server):
    """Keeps another service up, on the same event loop, for as long as it serves."""

    def __init__(self, config: uvicorn.Config, beside: AbstractAsyncContextManager[None]) -> None:
        super().__init__(config)
        self._beside = beside

    async def main_loop(self) -> None:
        async with self._beside:
            await super().main_loop()


def serve_app(
    app: ASGIApp, listener: socket.socket, beside: AbstractAsyncContextManager[None] | None = None
) -> None:
    """Until a signal comes."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        ws="none",
        proxy_headers=False,
        timeout_keep_alive=KEEP_ALIVE_S,
        timeout_graceful_shutdown=SHUTDOWN_S,
    )
    _Server(config, beside or nullcontext()).run([listener])


def shown_host(host: str, listener: socket.socket) -> str:
    return socket.gethostname() if ip_address(listener.getsockname()[0]).is_unspecified else host


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def access_at(address: str, names: Sequence[str], token: str | None) -> Access:
    """Whom a server that is bound to this IP address lets in."""
    is_exposed = not ip_address(address).is_loopback
    if is_exposed:
        machine = socket.gethostname()
        names = [*names, machine, f"{machine}.local"]
        token = token or secrets.token_urlsafe(24)
    return Access(token, frozenset(name.lower() for name in names), is_exposed)


def open_port(host: str, port: int, options: str) -> socket.socket:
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
