"""Reading queries at a prompt, and running them so that Ctrl-C ends only the query."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile
from pathlib import Path

import duckdb
from prompt_toolkit import PromptSession
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from corpusdb.errors import CorpusError
from corpusdb.paths import user_path
from corpusdb.queries.result_files import save_result
from corpusdb.queries.rows import plain_rows
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import reported, require_query

from ..options import TableFormat
from ..output import note, print_rows, print_saved
from .completion import SqlCompleter

SHOWN_ROWS = 100
POLL_S = 0.05
COMMANDS = {
    ".tables": "List the tables. DESCRIBE NAME; lists the columns of one",
    ".macros": "List the macros",
    ".rows": f"N or all: how many rows to show, {SHOWN_ROWS} at first",
    ".format": "table, csv or json: how to show them",
    ".save": "FILE: save the last query's whole result as .csv or .parquet",
    ".help": "Show this",
    ".quit": "Leave, as Ctrl-D does",
}
LISTINGS = {
    ".tables": "SHOW TABLES",
    ".macros": "SELECT function_name || '(' || array_to_string(parameters, ', ') || ')' AS macro, "
    "if(function_type = 'macro', 'a value', 'rows') AS gives FROM duckdb_functions() "
    "WHERE NOT internal AND function_name[1] != '_' ORDER BY 1",
}


class _LineDroppedError(Exception):
    """Ctrl-C while typing. KeyboardInterrupt is left to the signals that end the program."""


def run_prompt(corpus: Corpus, format: TableFormat) -> None:
    session = _Session(corpus, format)
    reader: PromptSession[str] = PromptSession(
        "sql> ",
        multiline=True,
        prompt_continuation="...  ",
        history=_history(),
        completer=SqlCompleter(corpus, COMMANDS),
        complete_while_typing=False,
        key_bindings=_keys(),
        interrupt_exception=_LineDroppedError,
    )
    print(f"{corpus.path}, version {corpus.version}.")
    print("End a query with a semicolon. Tab completes, .help says more, and Ctrl-D leaves.")
    previous = signal.signal(signal.SIGINT, lambda *_: session.cancelled.set())
    try:
        while True:
            with suppress(_LineDroppedError):
                session.obey(reader.prompt(handle_sigint=False).strip())
    except EOFError:
        return
    finally:
        signal.signal(signal.SIGINT, previous)


class _Session:
    def __init__(self, corpus: Corpus, format: TableFormat) -> None:
        self.cancelled = threading.Event()
        self._corpus, self._format = corpus, format
        self._most_rows: int | None = SHOWN_ROWS
        self._last_query: str | None = None

    def obey(self, text: str) -> None:
        self.cancelled.clear()
        try:
            if text.startswith("."):
                command, _, argument = text.rstrip("; ").partition(" ")
                self._command(command, argument.strip())
            elif text.rstrip("; ").lower() in ("quit", "exit"):
                raise EOFError
            else:
                for query in _statements(text):
                    self._last_query = query
                    self._cancellable(partial(self._show, query, self._most_rows))
        except (CorpusError, MemoryError) as error:
            note(
                "cancelled"
                if self.cancelled.is_set()
                else f"error: {str(error) or 'out of memory'}"
            )

    def _command(self, command: str, argument: str) -> None:
        if command in LISTINGS:
            self._cancellable(partial(self._show, LISTINGS[command], None))
        elif command == ".rows" and (argument.isdecimal() or argument == "all"):
            self._most_rows = None if argument == "all" else min(int(argument), 2**62)
        elif command == ".format" and argument in list(TableFormat):
            self._format = TableFormat(argument)
        elif command == ".save" and argument:
            if (query := self._last_query) is None:
                raise CorpusError("run a query first")
            path = user_path(argument.strip("'\""))
            self._cancellable(lambda cursor: print_saved(path, save_result(cursor, query, path)))
        elif command == ".help":
            print_rows(["command", "effect"], COMMANDS.items(), TableFormat.table)
        elif command in (".quit", ".exit"):
            raise EOFError
        elif command in COMMANDS:
            raise CorpusError(f"{command} takes {COMMANDS[command]}")
        else:
            raise CorpusError(f"no command {command}; choose {', '.join(COMMANDS)}")

    def _show(self, query: str, most: int | None, cursor: duckdb.DuckDBPyConnection) -> None:
        started = time.monotonic()
        require_query(cursor, query)
        with reported("the query failed"):
            columns, rows = plain_rows(cursor.execute(query))
        shown = 0

        def is_wanted(_: object) -> bool:
            nonlocal shown
            shown += 1
            return not self.cancelled.is_set()

        print_rows(columns, takewhile(is_wanted, islice(rows, most)), self._format)
        if self.cancelled.is_set():
            raise CorpusError("cancelled")
        size = f"{shown} row{'s' * (shown != 1)}"
        if next(rows, None) is not None:
            size = f"the first {size}; .rows all shows the rest"
        note(f"({size}; {time.monotonic() - started:.2f} s)")

    def _cancellable(self, job: Callable[[duckdb.DuckDBPyConnection], None]) -> None:
        """Python handles a signal only in the main thread, so the job runs in another."""
        with self._corpus.connection.cursor() as cursor, ThreadPoolExecutor(1) as pool:
            running = pool.submit(job, cursor)
            try:
                while not (wait([running], POLL_S).done or self.cancelled.is_set()):
                    pass
            finally:
                while not running.done():
                    self.cancelled.set()
                    cursor.interrupt()
                    wait([running], POLL_S)
            running.result()


def _statements(text: str) -> list[str]:
    """The last is unfinished, unless it ends with a semicolon."""
    data, statements = text.encode(errors="replace"), []
    start: int | None = None
    for place, _ in duckdb.tokenize(data.decode()):
        if data[place : place + 1] != b";":
            start = place if start is None else start
        elif start is not None:
            statements.append(data[start : place + 1].decode())
            start = None
    return statements if start is None else [*statements, data[start:].decode()]


def _is_finished(text: str) -> bool:
    """Two empty lines also end a query, so that no open quote can hold the user."""
    if text.lstrip().startswith(".") or text.strip().lower() in ("", "quit", "exit"):
        return True
    data = text.encode(errors="replace")
    places = [place for place, _ in duckdb.tokenize(data.decode())]
    is_closed = bool(places) and data[places[-1] :].startswith(b";")
    return is_closed or text.endswith("\n\n")


def _keys() -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def run_or_go_on(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif _is_finished(buffer.text):
            buffer.validate_and_handle()
        else:
            buffer.insert_text("\n")

    return keys


def _history() -> History:
    folder = user_path(os.environ.get("XDG_STATE_HOME") or "~/.local/state") / "corpusdb"
    file = folder / "sql-history"
    with suppress(OSError, RuntimeError):
        if os.environ.get("XDG_STATE_HOME") or Path.home().is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            os.close(os.open(file, os.O_RDWR | os.O_CREAT, 0o600))
            return FileHistory(file)
    note(f"warning: cannot write {file}, so the history is not kept")
    return InMemoryHistory()
