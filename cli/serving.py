"""What the commands that start the server share."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

import typer

from corpusdb.errors import import_extra
from corpusdb.interrupts import STOP_SIGNALS

DEFAULT_PORT = 8765
LOOPBACK = "127.0.0.1"

Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")]
Host = Annotated[
    str, typer.Option(metavar="ADDRESS", help="Any but loopback makes clients need a token.")
]
Token = Annotated[
    str | None,
    typer.Option(envvar="CORPUS_TOKEN", metavar="TEXT", help="Instead of a random token."),
]
AllowHost = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Another name that clients call this machine by."),
]


@contextmanager
def serving() -> Iterator[None]:
    """Import the server and run it within this. Being stopped by a signal is then no failure."""
    for module in ("fastapi", "uvicorn"):
        import_extra(module, "web")
    for number in STOP_SIGNALS:
        # Uvicorn finishes its requests on SIGTERM, and knows no other of these.
        if number != signal.SIGTERM and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: signal.raise_signal(signal.SIGTERM))
    with suppress(KeyboardInterrupt):
        yield
