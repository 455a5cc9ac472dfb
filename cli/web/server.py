"""Starting the workbench's server."""

import os
import re
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, ExitStack
from dataclasses import dataclass, replace
from ipaddress import ip_address

from corpusdb.errors import CorpusError

from ..output import CONSOLE, note
from .app import create_app
from .ports import access_at, authority, open_port, serve_app, shown_host
from .workbench import Workbench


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
        open_port(self.host, self.port, "--port or --host").close()


def run(
    bench: Workbench, listening: Listening, page: str | None = None, browse: bool = False
) -> None:
    """Print a link to that page of the workbench, and serve until a signal comes."""
    with ExitStack() as stack:
        listener = stack.enter_context(
            open_port(listening.host, listening.port, "--port or --host")
        )
        address, port = listener.getsockname()[:2]
        access = access_at(address, [listening.host, *listening.names], listening.token)
        access = replace(access, opens_mary=listening.opens_mary)
        links = [link(shown_host(listening.host, listener), port, access.token, page)]
        if access.opens_mary and access.token:
            _warn_of_open_speech("the MaryTTS routes need no token", listener)
        beside: AbstractAsyncContextManager[None] | None = None
        if listening.wyoming:
            from .wyoming_server import wyoming_service

            own = stack.enter_context(open_port(*listening.wyoming, "--wyoming or --wyoming-host"))
            address, port = own.getsockname()[:2]
            links.append(f"tcp://{authority(shown_host(listening.wyoming[0], own), port)}")
            if not ip_address(address).is_loopback:
                _warn_of_open_speech("Wyoming has no authentication", own)
            beside = wyoming_service(bench, own)
        print("\n".join(links), flush=True)
        if browse and not access.token:  # Other users could read it in the browser's arguments.
            _browse(links[0])
        note(f"Serving {bench.path}; Ctrl+C stops.")
        serve_app(create_app(bench, access), listener, beside)


def _warn_of_open_speech(reason: str, listener: socket.socket) -> None:
    port = listener.getsockname()[1]
    CONSOLE.warn(f"{reason}: whoever can reach port {port} can make these voices say anything")


def link(host: str, port: int, token: str | None, page: str | None) -> str:
    root = f"http://{authority(host, port)}/"
    if token:
        return f"{root}#token={token}&page={page}" if page else f"{root}#token={token}"
    return f"{root}#/{page}" if page else root


def _browse(address: str) -> None:
    """Not for a script, and not where the only browser would take over the terminal."""
    has_screen = sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}
    if has_screen and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
