import gzip
import os
import threading

import pytest

from corpusdb.formats import standard_input
from corpusdb.formats.standard_input import text_or_lines

PROSE = "The café was\r\nclosed today.\r\n"


@pytest.fixture
def pipe():
    reader, writer = os.pipe()
    with os.fdopen(reader, "rb") as source, os.fdopen(writer, "wb", buffering=0) as sink:
        yield source.fileno(), sink


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(standard_input, "PATIENCE_S", 0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "cp1252"])
def test_a_pipe_that_has_ended_is_one_text(pipe, encoding):
    pipe[1].write(PROSE.encode(encoding))
    pipe[1].close()
    assert text_or_lines(pipe[0], "en") == "The café was\nclosed today.\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_an_open_pipe_gives_each_line_before_the_next_is_written(pipe, impatient, encoding):
    data = (PROSE + "No end").encode(encoding)
    cut = len("The café was\r".encode(encoding)) + ("utf-16" in encoding)
    pipe[1].write(data[:cut])
    lines = text_or_lines(pipe[0], "en")
    assert next(lines) == (1, "The café was")
    pipe[1].write(data[cut:])
    assert next(lines) == (2, "closed today.")
    pipe[1].close()
    assert list(lines) == [(3, "No end")]


@pytest.mark.parametrize(("pack", "by_line"), [(bytes, False), (gzip.compress, None)])
def test_a_slow_pipe_is_waited_for_on_request_or_if_packed(pipe, impatient, pack, by_line):
    pipe[1].write(pack(b"One\ntwo\n"))
    threading.Timer(0.1, pipe[1].close).start()
    assert text_or_lines(pipe[0], "en", by_line) == "One\ntwo\n"


def test_a_terminal_gives_lines():
    ours, theirs = os.openpty()
    os.write(ours, b"Hello\n\x04")
    assert list(text_or_lines(theirs, "en")) == [(1, "Hello")]
    os.close(ours), os.close(theirs)


def test_a_file_is_one_text_and_its_bad_lines_stand_alone(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(b"One\ntwo\n")
    with path.open() as file:
        assert text_or_lines(file.fileno(), "en") == "One\ntwo\n"
    path.write_bytes(b"\x1b[31mRed\x1b[0m\nbell\x07\n" + b"a" * 900_000 + b"\nLast\n")
    with path.open() as file:
        red, bell, long, last = (str(text) for _, text in text_or_lines(file.fileno(), "en", True))
    assert (red, last) == ("Red", "Last")
    assert bell.startswith("standard input, line 2: not plain text")
    assert long.startswith("standard input, line 3: the line is over the limit")
