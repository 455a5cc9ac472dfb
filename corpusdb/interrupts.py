"""Making Ctrl-C, SIGTERM and SIGHUP end a command promptly, and only after it has cleaned up."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

STOP_SIGNALS = () if os.name == "nt" else (signal.SIGTERM, signal.SIGHUP)
INTERRUPTS = (signal.SIGINT, *STOP_SIGNALS)
REPEAT_S = 0.05


@contextmanager
def signals_interrupt() -> Iterator[None]:
    """For the whole of a program. Each signal raises KeyboardInterrupt, and the failure that
    follows exits with 128 + its number. One that the parent ignored stays ignored."""
    if not STOP_SIGNALS:
        yield
        return
    handler = _Handler()
    try:
        handler.install()
        yield
    except BaseException as error:
        handler.is_over = True
        if handler.received in STOP_SIGNALS:
            # The last flush would wait for ever on a pipe that no one reads.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        is_done = isinstance(error, SystemExit) and not error.code
        if handler.received and not is_done:
            sys.exit(128 + handler.received)
        raise
    finally:
        handler.remove()


class _Handler:
    def __init__(self) -> None:
        self.received: int | None = None
        self.is_over = False

    def install(self) -> None:
        for number in INTERRUPTS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._handle)
        sys.unraisablehook = _report_unraisable
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        threading.Thread(target=self._watch, args=(reader,), daemon=True).start()

    def remove(self) -> None:
        self.is_over = True
        signal.setitimer(signal.ITIMER_REAL, 0)
        for number in INTERRUPTS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self.is_over:
            return
        if is_first := self.received is None:
            self.received = number
            # Native code can swallow an exception, so it is raised until it gets through.
            signal.signal(signal.SIGALRM, self._handle)
            signal.setitimer(signal.ITIMER_REAL, REPEAT_S, REPEAT_S)
        # Only a person's second Ctrl-C may cut short the cleaning after an exception.
        if is_first or number == signal.SIGINT or sys.exception() is None:
            _cancel_queries(frame)
            raise KeyboardInterrupt

    def _watch(self, signals: int) -> None:
        """A handler runs only between Python's instructions, and a query can take hours."""
        while numbers := os.read(signals, 1):
            if numbers[0] in INTERRUPTS:
                time.sleep(REPEAT_S)
                if self.received is None:
                    _cancel_queries(sys._current_frames()[threading.main_thread().ident or 0])


def _cancel_queries(innermost: FrameType | None) -> None:
    """Closing a connection waits for its query. DuckDB keeps no list of connections, so they are
    sought in the variables of the running functions, and in those variables' attributes."""
    if not (kind := getattr(sys.modules.get("duckdb"), "DuckDBPyConnection", None)):
        return
    for frame, _ in traceback.walk_stack(innermost):
        for value in list(frame.f_locals.values()):
            attributes = []
            with suppress(Exception):  # Any object may be met here.
                attributes = list(vars(value).values())
            for held in (value, *attributes):
                if type(held) is kind:
                    with suppress(sys.modules["duckdb"].Error):  # It is closed.
                        held.interrupt()


def _report_unraisable(lost: "sys.UnraisableHookArgs") -> None:
    if not isinstance(lost.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
