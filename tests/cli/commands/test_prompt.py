import os
import select
import subprocess
from contextlib import contextmanager

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from speech import SENTENCES

from corpusdb import Corpus
from corpusdb.cli.prompt.completion import SqlCompleter

READY = "\x1b[?2004h"
"""The prompt turns on bracketed paste each time that it starts to read."""


@pytest.fixture
def prompt(run, shared_db, tmp_path):
    """Gives a function that types, and returns what is shown until the next prompt."""
    fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

    @contextmanager
    def opened():
        ours, theirs = os.openpty()
        own = {"XDG_STATE_HOME": str(tmp_path), "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
        process = subprocess.Popen(
            [*run.prefix, "sql", "--db", shared_db],
            **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
            env=os.environ | own,
            cwd=tmp_path,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )

        def press(keys, until=READY):
            os.write(ours, keys.encode())
            shown = b""
            while until.encode() not in shown:
                assert select.select([ours], [], [], 60)[0], shown
                shown += os.read(ours, 2**16)
            return shown.decode(errors="replace")

        try:
            press("")
            yield press
            os.write(ours, b"\x04")
            assert process.wait(60) == 0
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)

    return opened


def test_errors_and_ctrl_c_do_not_end_it_and_history_is_kept(prompt, tmp_path):
    with prompt() as press:
        assert "nothing_known" in press("FROM nothing_known;\r").partition("error:")[2]
        assert "read-only" in press("DELETE FROM phones;\r")
        press("SELECT 1; SELECT sum(hash(range)) FROM range(1e13::BIGINT);\r", until="(1 row")
        assert "cancelled" in press("\x03")
        press("half a line\x03")
        press(".rows 2\r")
        assert "the first 2 rows" in press("SELECT ';' AS a, name -- ;\rFROM utterances;\r")
        assert f"{len(SENTENCES)} rows" in press(".save all.csv\r")
        press("SELECT 6 * 7007;\r")
    assert len((tmp_path / "all.csv").read_text().splitlines()) == len(SENTENCES) + 1
    with prompt() as press:
        press("\x1b[A", until="7007")
        assert "42042" in press("\r")


def test_names_are_completed_by_their_place(shared_db):
    with Corpus(shared_db) as corpus:
        completer = SqlCompleter(corpus, [".help", ".quit"])

        def offered(text):
            document = Document(text.replace("|", ""), text.index("|"))
            return [own.text for own in completer.get_completions(document, CompleteEvent())]

        assert offered("FROM utter|") == ["utterances"]
        assert offered("FROM annotat|") == ["annotations", "annotated"]
        assert offered("SELECT derived_inf|") == ["derived_inflection"]
        assert (offered("SELEC|"), offered("selec|")) == (["SELECT"], ["select"])
        assert offered("SELECT s.f0| FROM phones p, speakers AS s") == ["f0_floor", "f0_ceiling"]
        assert offered("FROM phones WHERE is_v|")[0] == "is_vowel"
        assert offered("SELECT 'pho|") == []
        assert offered(".q|") == [".quit"]
