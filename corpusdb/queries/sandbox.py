"""Running SQL from someone who may read the corpus and do nothing else.

Queries run in processes of their own, because DuckDB can neither interrupt every function nor
count all the memory that one takes. A question and its answer are one line of JSON each.
A download comes before its answer, as lines that each hold a JSON string.
"""

import glob
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from queue import Empty, LifoQueue
from typing import IO, Any, Self

import duckdb

from corpusdb.errors import CorpusError
from corpusdb.formats.spreadsheet import write_csv
from corpusdb.queries.rows import plain_rows
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.listening.views import FOLDER as TESTS
from corpusdb.store.listening.views import stored_files
from corpusdb.unused_pandas import hide_pandas

MAX_ROWS = 10_000
MAX_RESULT_BYTES = 8 * 2**20
MAX_ERROR_CHARS = 2000
TIME_LIMIT_S = 10.0
MAX_DOWNLOAD_BYTES = 256 * 2**20
DOWNLOAD_TIME_FACTOR = 6
PIECE_CHARS = 2**16
MEMORY_LIMIT_BYTES = 2**30
"""For DuckDB's operators. On Linux, the whole process is also held to twice this."""
PROCESSES = 2
THREADS = 2
HARMLESS_TABLE_FUNCTIONS = re.compile(
    r"range|generate_series|unnest|repeat|repeat_row|summary|json_each|json_tree"
    r"|duckdb_\w+|pragma_(table_info|show|version|database_size|storage_info)"
)
"""Others read files, run SQL from a string, or change settings in spite of their lock."""


@dataclass(frozen=True)
class QueryResult:
    version: int
    columns: list[str]
    rows: list[list[Any]]
    truncated: bool
    elapsed_s: float


class Sandbox:
    """Queries the newest version of a corpus. Any thread may use it."""

    def __init__(self, path: Path, time_limit_s: float = TIME_LIMIT_S) -> None:
        self._time_limit_s = time_limit_s
        self._runners = [_Runner(path) for _ in range(PROCESSES)]
        self._idle: LifoQueue[_Runner] = LifoQueue()
        for runner in self._runners:
            self._idle.put(runner)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for runner in self._runners:
            runner.stop()

    def run(self, query: str, limit: int = MAX_ROWS) -> QueryResult:
        return QueryResult(**self._ask({"query": query, "limit": limit}, self._time_limit_s))

    def download(self, query: str, file: IO[bytes]) -> None:
        """Write the whole result as CSV. After an error, the file holds only a part."""
        self._ask({"query": query}, DOWNLOAD_TIME_FACTOR * self._time_limit_s, file)

    def _ask(
        self, question: dict[str, Any], time_limit_s: float, file: IO[bytes] | None = None
    ) -> dict[str, Any]:
        try:
            runner = self._idle.get(timeout=3 * TIME_LIMIT_S)
        except Empty:
            raise CorpusError("too many queries are waiting; try again") from None
        try:
            answer = runner.ask(question, time_limit_s, file)
        finally:
            self._idle.put(runner)
        if "error" in answer:
            raise CorpusError(answer["error"])
        return answer


class _Runner:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._process: Any = None

    def ask(
        self, question: dict[str, Any], time_limit_s: float, file: IO[bytes] | None
    ) -> dict[str, Any]:
        if self._process is None or self._process.poll() is not None:
            self._start()
        process, started = self._process, time.monotonic()
        timer = threading.Timer(time_limit_s, process.kill)
        timer.start()
        try:
            with suppress(OSError, ValueError):
                process.stdin.write(json.dumps(question).encode() + b"\n")
                process.stdin.flush()
            while (line := _next_line(process)).startswith(b'"') and file is not None:
                _keep_piece(json.loads(line), file)
        except BaseException:
            self.stop()  # The next query would be answered with the rest.
            raise
        finally:
            timer.cancel()
        if line:
            return dict(json.loads(line))
        self.stop()
        cause = "it ran out of memory or crashed"
        if time.monotonic() - started >= time_limit_s:
            cause = f"it took more than {time_limit_s:g} s"
        raise CorpusError(f"the query was stopped: {cause}. `corpus sql` has no limits")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with suppress(OSError), process:
                pass

    def _start(self) -> None:
        self.stop()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(self._path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        # It says when it is ready, so that starting does not count against a query.
        self._process.stdout.readline()


def _next_line(process: Any) -> bytes:
    """Empty if the process has ended."""
    with suppress(OSError, ValueError):
        if (line := process.stdout.readline()).endswith(b"\n"):
            return bytes(line)
    return b""


def _keep_piece(text: str, file: IO[bytes]) -> None:
    try:
        file.write(text.encode())
    except OSError as error:
        raise CorpusError(f"the server cannot hold the result: {error.strerror}") from error
    if file.tell() > MAX_DOWNLOAD_BYTES:
        raise CorpusError(
            f"the result is larger than {MAX_DOWNLOAD_BYTES // 2**20} MiB. "
            "`corpus sql --out` has no limits"
        )


def _open_confined(path: Path) -> Corpus:
    corpus = Corpus(path)
    folders = [str(path / folder) for folder in ("shards", "tracks", TESTS)]
    settings = {
        "threads": THREADS,
        "memory_limit": f"{MEMORY_LIMIT_BYTES}B",
        "temp_directory": "",
        "autoload_known_extensions": False,
        # Views name their files with any `[` or `*` escaped, and DuckDB checks both spellings.
        "allowed_directories": [*folders, *map(glob.escape, folders)],
        "enable_external_access": False,
        "lock_configuration": True,
    }
    for name, value in settings.items():
        corpus.connection.execute(f"SET {name} = ?", [value])
    return corpus


def _forbidden_calls() -> re.Pattern[str]:
    """Errs towards refusing: it looks inside strings and comments too."""
    with duckdb.connect(config={"threads": 1}) as connection:
        rows = connection.execute(
            "SELECT DISTINCT function_name FROM duckdb_functions() WHERE function_type = 'table'"
        ).fetchall()
    names = [name for (name,) in rows if not HARMLESS_TABLE_FUNCTIONS.fullmatch(name)]
    either = "|".join([*names, "json_serialize_plan", "write_log"])
    return re.compile(rf"\b({either})[^\w',]*?(\(|--|/\*)", re.ASCII | re.IGNORECASE)


def _answer(corpus: Corpus, query: str, limit: int) -> str:
    started, size, truncated = time.monotonic(), 0, False
    kept: list[list[Any]] = []
    with corpus.run_query(query) as cursor:
        columns, rows = plain_rows(cursor)
        for row in rows:
            size += len(json.dumps(row, default=_plain))
            if truncated := len(kept) == limit or size > MAX_RESULT_BYTES:
                break
            kept.append(row)
    if truncated and not kept:
        raise CorpusError(f"the first row is larger than {MAX_RESULT_BYTES // 2**20} MiB")
    result = QueryResult(corpus.version, columns, kept, truncated, time.monotonic() - started)
    return json.dumps(vars(result), default=_plain)


def _download(corpus: Corpus, query: str) -> str:
    with corpus.run_query(query) as cursor:
        write_csv(pieces := _Pieces(), *plain_rows(cursor))
    pieces.send()
    return "{}"


class _Pieces(io.StringIO):
    """Sends on what is written to it."""

    def write(self, text: str) -> int:
        count = super().write(text)
        if self.tell() >= PIECE_CHARS:
            self.send()
        return count

    def send(self) -> None:
        text = self.getvalue()
        for start in range(0, len(text), PIECE_CHARS):
            print(json.dumps(text[start : start + PIECE_CHARS]))
        self.truncate(self.seek(0))


def _plain(value: Any) -> float | str:
    return float(value) if isinstance(value, Decimal) else str(value)


def _limit_process() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if sys.platform == "linux":
            # Fails only where a lower limit is already in force.
            with suppress(ValueError):
                resource.setrlimit(resource.RLIMIT_DATA, (2 * MEMORY_LIMIT_BYTES,) * 2)


def _serve(path: Path) -> None:
    # Python finds its temporary folder by writing there, and cuts .pyc files short if it cannot.
    tempfile.gettempdir()
    sys.dont_write_bytecode = True
    hide_pandas()
    forbidden, corpus, shown = _forbidden_calls(), None, None
    _limit_process()
    print(flush=True)
    for line in sys.stdin:
        question = json.loads(line)
        try:
            if call := forbidden.search(question["query"]):
                raise CorpusError(f"{call[1]}() is not allowed here; `corpus sql` allows it")
            newest = versions.read_manifest(path), stored_files(path)
            if corpus is None or shown != newest:
                corpus, shown = _open_confined(path), newest
            answer = (_answer if "limit" in question else _download)(corpus, **question)
        except Exception as error:
            # After some errors DuckDB refuses all further work on the database.
            corpus = None
            cause = "the query ran out of memory" if isinstance(error, MemoryError) else str(error)
            answer = json.dumps({"error": cause[:MAX_ERROR_CHARS]})
        print(answer, flush=True)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
