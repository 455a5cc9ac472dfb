"""Commands that are stopped or killed."""

import gzip
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from signal import SIGHUP, SIGINT, SIGKILL, SIGTERM
from textwrap import dedent

import httpx
import psutil
import pytest
import soundfile
from corpora import export, rerecord
from processes import have_ended, started, wait_for, workers_of

from corpusdb import Corpus, CorpusError
from corpusdb.exporters.staging import staged

SENTENCE = "The young boy sells good bread. "
ENDLESS = "range(1_000_000_000_000) WHERE hash(range) = 1"


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def stop(process, number, status=None, group=True):
    (os.killpg if group else os.kill)(process.pid, number)
    _, said = process.communicate(timeout=60)
    assert process.returncode == (128 + number if status is None else status), said
    assert not any(word in said for word in ("Traceback", "error", "Warning")), said


def run_after(setup, *arguments, **options):
    """The command, in a process that has first run `setup`. `send(number)` signals it there."""
    code = "from signal import raise_signal as send\nfrom corpusdb.cli.main import main\n"
    command = [sys.executable, "-c", f"{code}{dedent(setup)}\nmain()", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, **options)
    assert "Traceback" not in result.stderr, result.stderr
    return result.returncode


def at_the_index(number):
    return f"from corpusdb.exporters import folder; folder.write_index = lambda *_: send({number})"


@pytest.mark.parametrize(("number", "name"), [(SIGTERM, "a.wav"), (SIGHUP, "a.flac")])
def test_synth_leaves_the_earlier_file(shared_db, tmp_path, number, name):
    (tmp_path / name).write_text("earlier")
    with started("synth", SENTENCE * 3000, "--out", tmp_path / name, "--db", shared_db) as process:
        wait_for(lambda: any(p.stat().st_size for p in tmp_path.glob(".*.partial")), process)
        stop(process, number)
    assert (names(tmp_path), (tmp_path / name).read_text()) == ([name], "earlier")


@pytest.mark.parametrize(
    ("number", "jobs", "group"),
    [
        (SIGTERM, 1, False),
        (SIGTERM, 2, False),
        (SIGTERM, 2, True),
        (SIGHUP, 2, True),
        (SIGINT, 2, True),
    ],
)
def test_a_batch_leaves_only_whole_audio(shared_db, tmp_path, number, jobs, group):
    (tmp_path / "lines").write_text(f"{SENTENCE}\n" * 2000)
    (out := tmp_path / "out").mkdir()
    (out / "manifest.csv").write_text("of an earlier batch")
    arguments = ("--batch", tmp_path / "lines", "--out", out, "--jobs", jobs, "--db", shared_db)
    with started("synth", *arguments) as process:
        wait_for(lambda: len(list(out.glob("*.wav"))) > 3, process)
        workers = workers_of(process)
        stop(process, number, group=group)
    assert len(workers) == (jobs if jobs > 1 else 0) and have_ended(workers)
    assert {path.suffix for path in out.iterdir()} == {".wav"}
    assert len({soundfile.info(path).frames for path in out.iterdir()}) == 1


def test_ingest_leaves_the_corpus_as_it_was(run, db, source):
    for path in source.glob("wavs/*"):
        rerecord(path)
    with started("ingest", source, "--jobs", 2, "--db", db) as process:
        workers = wait_for(lambda: workers_of(process), process)
        stop(process, SIGTERM)
    assert have_ended(workers)
    assert not (db / "writer.txt").exists()
    run("check", "--db", db)
    with Corpus(db) as corpus:
        assert corpus.version == 1


def test_fetch_leaves_nothing(tmp_path):
    setup = """
        from corpusdb import fetch
        fetch._obtain = lambda _, work, *__: ((work / "archive").touch(), send(15))
    """
    assert run_after(setup, "fetch", "arctic-slt", tmp_path / "out") == 143
    assert names(tmp_path) == []


@pytest.mark.parametrize(
    ("number", "query"),
    [
        (SIGTERM, f"SELECT count(*) FROM {ENDLESS}"),
        (SIGINT, f"SELECT count(*) FROM {ENDLESS}"),
        (SIGTERM, f"FROM {ENDLESS} OR range < 300_000"),
        (SIGTERM, "FROM frames a, frames b, frames c WHERE hash(a.f0 + b.f0 + c.f0) = 1"),
    ],
)
def test_a_query_stops_inside_duckdb(shared_db, number, query):
    setup = f"""
        import os, threading
        from corpusdb.store.corpus import Corpus
        run_query = Corpus.run_query
        def soon_stopped(*arguments):
            threading.Timer(0.5, os.kill, (os.getpid(), {number})).start()
            return run_query(*arguments)
        Corpus.run_query = soon_stopped
    """
    assert run_after(setup, "sql", query, "--format", "csv", "--db", shared_db) == 128 + number


def test_a_command_stops_though_no_one_reads_its_output(shared_db):
    with started("sql", "FROM range(1_000_000_000)", "--db", shared_db) as process:
        process.stdout.read(1)
        wait_for(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING, process)
        process.terminate()
        assert process.wait(60) == 143


def test_a_signal_that_the_parent_ignored_stays_ignored(shared_db, tmp_path):
    status = run_after(
        at_the_index(SIGHUP),
        *("export", "htk", tmp_path / "out", "--db", shared_db),
        preexec_fn=lambda: signal.signal(SIGHUP, signal.SIG_IGN),
    )
    assert status == 0 and (tmp_path / "out/words.mlf").exists()


@pytest.mark.parametrize("number", [SIGTERM, SIGINT])
def test_a_signal_is_not_lost_in_a_callback(shared_db, tmp_path, number):
    setup = f"""
        import ctypes, time
        from corpusdb.exporters import folder
        callback = ctypes.CFUNCTYPE(None)(lambda: send({number}))
        folder.write_index = lambda *_: (callback(), time.sleep(30))
    """
    assert run_after(setup, "export", "htk", tmp_path / "out", "--db", shared_db) == 128 + number
    assert names(tmp_path) == []


def test_cleaning_finishes_when_a_lost_signal_has_become_an_error(shared_db, tmp_path):
    setup = """
        import ctypes, shutil, time
        from corpusdb.exporters import folder
        callback, remove = ctypes.CFUNCTYPE(None)(lambda: send(15)), shutil.rmtree
        folder.write_index = lambda *_: (callback(), 1 / 0)
        shutil.rmtree = lambda path: (time.sleep(0.3), remove(path))
    """
    assert run_after(setup, "export", "htk", tmp_path / "out", "--db", shared_db) == 143
    assert names(tmp_path) == []


@pytest.mark.parametrize("exists", [False, True])
def test_an_export_leaves_nothing_even_if_signalled_again(shared_db, tmp_path, exists):
    again = "import shutil; rm = shutil.rmtree; shutil.rmtree = lambda p: (send(1), rm(p))"
    out = tmp_path if exists else tmp_path / "out"
    setup = f"{at_the_index(SIGTERM)}\n{again}"
    assert run_after(setup, "export", "kaldi", out, "--db", shared_db) == 143
    assert names(tmp_path) == []


@pytest.mark.parametrize(("format", "exists"), [("kaldi", False), ("lhotse", True)])
def test_a_killed_export_shows_nothing_and_can_be_run_again(shared_db, tmp_path, format, exists):
    out = tmp_path if exists else tmp_path / "out"
    assert run_after(at_the_index(SIGKILL), "export", format, out, "--db", shared_db) == -SIGKILL
    assert [path.name[0] for path in tmp_path.iterdir()] == ["."]
    export(shared_db, format, out)
    assert not list(tmp_path.rglob(".*"))
    if format == "kaldi":
        listed = (out / "wav.scp").read_text()
    else:
        listed = gzip.decompress((out / "recordings.jsonl.gz").read_bytes()).decode()
    assert f"{out}/wav/u00.wav" in listed and (out / "wav/u00.wav").exists()


def test_an_export_killed_while_it_moves_can_be_run_again(shared_db, tmp_path, monkeypatch):
    (out := tmp_path / "out").mkdir()
    rename, states = Path.rename, []

    def recorded(path, target):
        states.append(shutil.copytree(out, tmp_path / str(len(states))))
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", recorded)
        export(shared_db, "festvox", out, "name = 'u01'")
    assert len(states) == 6
    (states[-1] / "mine.txt").touch()
    with pytest.raises(CorpusError, match="never overwrites"):
        export(shared_db, "festvox", states[-1])
    (states[-1] / "mine.txt").unlink()
    for state in states:
        assert not (state / "corpusdb-export.toml").exists()
        assert names(export(shared_db, "festvox", state, "name = 'u01'")) == names(out)


def test_a_running_export_is_not_taken_for_a_killed_one(shared_db, tmp_path):
    with staged(tmp_path / "out") as hidden:
        (hidden / "first").touch()
        with pytest.raises(CorpusError, match="another export"):
            export(shared_db, "htk", tmp_path / "out")
    assert names(tmp_path) == ["out", "out/first"]


@pytest.mark.parametrize("number", [SIGTERM, SIGHUP, SIGINT])
def test_the_server_shuts_down(shared_db, number):
    with started("serve", "--port", 0, "--db", shared_db) as process:
        link = process.stdout.readline().strip()
        assert httpx.get(f"{link}api/status", trust_env=False, timeout=60).status_code == 200
        stop(process, number, status=0, group=False)
