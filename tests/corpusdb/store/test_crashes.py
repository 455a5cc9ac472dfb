"""Whatever ends a command, `check` passes and the last committed version is whole."""

import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest
from corpora import (
    add,
    column,
    contents,
    edit_grid,
    export,
    move_boundary,
    other_takes,
    rerecord,
)
from processes import have_ended, holds_lock, started, wait_for, workers_of

from corpusdb import Corpus, CorpusError
from corpusdb.store import migration, versions
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.draft import change
from corpusdb.store.history import remove

KILLS = int(os.environ.get("CORPUS_TEST_KILLS", "9"))
KILLED = (
    "new take",
    "correction",
    "speaker",
    "compact",
    "remove",
    "rollback",
    "annotate",
    "first change",
    "measure",
)
INGEST = ("ingest", "--no-train", "--speaker", "ann")


@pytest.fixture(scope="module")
def labelled(shared_db, tmp_path_factory):
    return other_takes(shared_db, tmp_path_factory.mktemp("labelled") / "all")


@pytest.mark.parametrize("turn", range(len(KILLED)), ids=KILLED)
def test_sigkill_at_random_moments_of_writing(turn, db, tmp_path):
    chance, few = random.Random(turn), export(db, "textgrid", tmp_path / "few", "name < 'u03'")
    edit_grid(few / "u02.TextGrid", move_boundary(4, 0.004))
    if KILLED[turn] == "new take":
        rerecord(few / "u00.wav")
    remove(db, ["u01"])
    if KILLED[turn] == "first change":
        shutil.unpack_archive(
            Path(__file__).with_name("released") / "0001.tar.xz", tmp_path, filter="data"
        )
        db = tmp_path / "0001.db"
    command = {
        "new take": ("ingest", few, "--no-train", "--jobs", 1),
        "correction": ("ingest", few / "u02.TextGrid", "--no-train"),
        "speaker": (*INGEST, few),
        "compact": ("compact",),
        "remove": ("remove", "u05"),
        "rollback": ("rollback",),
        "annotate": ("annotate", "--name", "style", "--value", "calm", "--where", "is_vowel"),
        "first change": ("flag", 2),
        "measure": ("measure", "--ceiling", 5000, "--jobs", 1),
    }[KILLED[turn]]

    def attempt(delay_s=None):
        """Returns the corpus, and how long the lock was held. A kill leaves the holder's note."""
        shutil.rmtree(copy := tmp_path / "copy", ignore_errors=True)
        shutil.copytree(db, copy)
        with started(*command, "--db", copy) as process:
            wait_for(lambda: holds_lock(process, copy), process)
            start = time.monotonic()
            if delay_s is None:
                wait_for(lambda: not holds_lock(process, copy))
            else:
                time.sleep(delay_s)
            held_s = time.monotonic() - start
        return copy, held_s, holds_lock(process, copy)

    copy, held_s, _ = attempt()
    before, after, last = contents(db), contents(copy), versions.current_version(copy)
    assert last > versions.current_version(db)
    landed = 0
    while landed < len(range(turn, KILLS, len(KILLED))):
        copy, _, was_writing = attempt(chance.uniform(0, held_s))
        landed += was_writing
        held_s *= 1 if was_writing else 0.9
        version = versions.current_version(copy)
        print(KILLED[turn], "while writing" if was_writing else "too late", version)
        expected = after if version == last else before
        assert (check(copy), contents(copy)) == ([], expected)
        compact(copy)
        assert contents(copy) == expected


def test_a_crash_between_any_two_renames_or_deletions(db, labelled, tmp_path, monkeypatch):
    """Random kills seldom hit these instants, so the folder is copied at each of them."""
    remove(db, ["u01"])
    before, copies, new = contents(db), [], tmp_path / "new"

    def copying(function):
        def step(path, *arguments, **options):
            root = db if db in path.parents else new
            if "work" not in path.relative_to(root).parts and "writer" not in path.name:
                copies.append(shutil.copytree(root, tmp_path / f"{root.name}{len(copies)}"))
            return function(path, *arguments, **options)

        return step

    with monkeypatch.context() as patch:
        for name in ("replace", "rename", "unlink"):
            patch.setattr(Path, name, copying(getattr(Path, name)))
        compact(db)
        add(labelled / "u00.wav", new)
    assert len(copies) > 10
    for copy in copies:
        assert check(copy) == []
        if versions.exists(copy):
            assert copy.name.startswith("new") or contents(copy) == before
        else:
            assert add(labelled / "u00.wav", copy) == (1, 0, 0, 0)


@pytest.mark.parametrize("blow", ["ctrl-c", "worker's death", "parent's death"])
def test_an_ingest_on_several_cores_ends_cleanly_and_resumes(blow, db, labelled):
    before = contents(db)
    with started(*INGEST, labelled, "--jobs", 2, "--db", db) as process:
        workers = wait_for(lambda: workers_of(process)[1:] and workers_of(process), process)
        if blow == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        else:
            wait_for(lambda: workers[0].num_threads() > 1, process)
            (workers[0] if blow == "worker's death" else process).kill()
        _, said = process.communicate(timeout=60)
    wait_for(lambda: have_ended(workers), timeout_s=20)
    assert "Traceback" not in said, said
    assert process.returncode == {"ctrl-c": 130, "worker's death": 1}.get(blow, -9)
    assert ("a worker process died" in said) == (blow == "worker's death")
    assert (check(db), contents(db)) == ([], before)
    assert add(labelled / "u00.wav", db, speaker="ann") == (1, 0, 0, 0)


def test_ctrl_c_inside_duckdb_is_an_interruption_like_any_other(db):
    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt), change(db, "test") as draft:
            draft.edit("notes")
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            draft.execute("SELECT sum(hash(range)) FROM range(100_000_000_000)")
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert (check(db), len(list(db.glob("notes/*")))) == ([], 1)


@pytest.mark.parametrize("room", [0, 1000, 3000])
def test_no_room_to_write(room, db, labelled):
    remove(db, ["u01"])
    before, limits = contents(db), resource.getrlimit(resource.RLIMIT_FSIZE)
    attempts = [
        lambda: add(labelled / "u00.wav", db, speaker="ann"),
        lambda: remove(db, ["u02"]),
        lambda: compact(db),
    ]
    for attempt in attempts:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(CorpusError, match="File too large"):
                attempt()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (check(db), contents(db)) == ([], before)
    assert attempts[0]() == (1, 0, 0, 0)


def test_no_room_for_a_new_catalog_gives_one_plain_error(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(migration, "_empty_files", {})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(CorpusError, match="File too large"):
            migration.create(tmp_path / "a.duckdb", "catalog")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not caplog.text


def test_readers_go_on_and_a_second_writer_waits(run, db, labelled, tmp_path):
    with Corpus(db) as snapshot, started(*INGEST, labelled, "--jobs", 1, "--db", db) as writer:
        wait_for(lambda: any(db.glob("work/rows-*")), writer)
        writer.send_signal(signal.SIGSTOP)
        assert (column(db, "SELECT count(*) FROM utterances"), check(db)) == ([16], [])
        run("synth", "A cup of water.", "--out", tmp_path / "a.wav", "--db", db, timeout=120)
        with (
            pytest.raises(CorpusError, match=f"`corpus ingest` .process {writer.pid} "),
            change(db, "test", wait_s=0),
        ):
            pass
        with started("remove", "u00", "--speaker", "ann", "--db", db) as second:
            assert f"process {writer.pid} " in second.stderr.readline()
            writer.send_signal(signal.SIGCONT)
            assert (writer.wait(120), second.wait(120)) == (0, 0)
        assert snapshot.rows("SELECT count(DISTINCT utterance_id) FROM frames") == [(16,)]
    assert column(db, "SELECT count(*) FROM utterances") == [31]
