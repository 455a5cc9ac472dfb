import json
import shutil

import pytest
from corpora import (
    Warnings,
    add,
    column,
    contents,
    files,
    flip_byte,
    other_takes,
    overwrite,
    rows,
    write,
)

from corpusdb import Corpus, CorpusError
from corpusdb.store import versions
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.history import log, migrate, remove, rollback

RATE = (
    "INSERT INTO notes.ratings VALUES "
    "('t', 'Ann', {}, 'mos', 'Hi.', 'hybrid', 1, NULL, NULL, 4, TIMESTAMP '2020-01-01')"
)
FLAG = "INSERT INTO notes.flag_records SELECT id, 'mine', 1, 'user' FROM phones WHERE position = 1"


def current_file(db, part):
    if part == "manifest":
        return versions.manifest_path(db, versions.current_version(db))
    if part in (changes := versions.read_manifest(db).changes):
        return db / changes[part][-1]
    return db / ("CURRENT" if part == "pointer" else getattr(versions.read_manifest(db), part))


def test_the_commands_as_a_user_runs_them(run, db):
    before = contents(db)
    run("remove", "--db", db, status=2)
    assert "2 utterances removed" in run("remove", "u01", "u02", "--db", db).stdout
    assert "version 3: back to version 1" in run("rollback", "--db", db).stdout
    assert [(row["version"], row["command"]) for row in run.json("log", "--db", db)] == [
        (3, "rollback"),
        (2, "remove"),
        (1, "ingest"),
    ]
    assert "history discarded for good (2 earlier" in run("compact", "--db", db).stdout
    assert "already in format" in run("migrate", "--db", db).stdout
    assert "no faults" in run("check", "--db", db).stdout
    assert contents(db) == before
    current_file(db, "notes").unlink()
    (fault,) = json.loads(run("check", "--format", "json", "--db", db, status=1).stdout)
    assert (fault["versions"], fault["fault"]) == ([4], "is missing")


def test_rollback_passes_over_the_versions_that_speaking_made(run_here, db, tmp_path):
    before = contents(db)
    run_here("remove", "u01", "--db", db)
    run_here("synth", "A cup.", "--method", "diphone", "--out", tmp_path / "a.wav", "--db", db)
    assert log(db)[0]["command"] == "train"
    said = run_here("rollback", "--db", db).stdout
    assert "back to version 1, before remove (1 utterance removed)" in said
    assert contents(db) == before
    rollback(db)
    assert column(db, "SELECT count(*) FROM utterances") == [15]


def test_remove_takes_units_and_notes_along_and_history_keeps_them(db):
    write(db, "notes", FLAG)
    before = contents(db)
    remove(db, where="word = 'my'")
    assert column(db, "SELECT name FROM utterances WHERE name BETWEEN 'u04' AND 'u07'") == [
        "u04",
        "u07",
    ]
    assert column(db, "SELECT count(*) FROM flags WHERE kind = 'mine'") == [14]
    assert column(db, "SELECT count(DISTINCT utterance_id) FROM pitchmarks") == [14]
    assert (check(db), contents(db, at=2)) == ([], before)
    remove(db, where="true")
    compact(db)
    assert (rows(db, "FROM frames"), check(db), list(db.glob("shards/*"))) == ([], [], [])


def test_remove_does_nothing_unless_every_name_is_clear(db, tmp_path):
    add(other_takes(db, tmp_path / "out", "name = 'u01'"), db, speaker="ann")
    before = files(db)
    for arguments, message in [
        ((["u00", "u99"],), "no utterance is named 'u99'"),
        ((["u01"],), "say whose with --speaker"),
        ((["u00"], None, "bob"), "no speaker 'bob'"),
        (([], "false"), "nothing that matches"),
    ]:
        with pytest.raises(CorpusError, match=message):
            remove(db, *arguments)
    assert files(db) == before
    remove(db, ["u01"], speaker="ann")
    assert rows(db, "SELECT name FROM speakers") == [("default",)]


def test_rollback_keeps_ratings_and_undoes_all_else(db):
    with pytest.raises(CorpusError, match="no version before 1"):
        rollback(db)
    first = contents(db)
    write(db, "notes", FLAG, RATE.format(0))
    remove(db, ["u00"])
    write(db, "notes", RATE.format(1))
    with pytest.raises(CorpusError, match="no version 9; it has 1 to 4"):
        rollback(db, 9)
    assert rollback(db, 1).version == 5
    assert (contents(db), column(db, "SELECT trial FROM ratings")) == (first, [0, 1])
    assert versions.read_manifest(db).models == versions.read_manifest(db, 1).models


@pytest.mark.parametrize("damaged", [None, "phones", "manifest", "pointer"])
def test_rollback_leaves_damage_behind_and_reuses_no_id(damaged, db, tmp_path):
    write(db, "notes", RATE.format(0))
    whole, out = contents(db), other_takes(db, tmp_path / "out", "name = 'u01'")
    add(out, db, speaker="ann")
    used = rows(db, "SELECT max(utterance_id), max(id), max(word_id) FROM phones")[0]
    if damaged:
        current_file(db, damaged).write_bytes(b"\xff oops")
        assert len(check(db)) == 1
        with pytest.raises(CorpusError, match="corpus check"):
            compact(db)
    rollback(db, None, said := Warnings())
    assert not said.text
    assert (contents(db), column(db, "SELECT trial FROM ratings")) == (whole, [0])
    add(out, db, speaker="bob")
    new = "SELECT min(utterance_id), min(id), min(word_id) FROM units WHERE speaker = 'bob'"
    assert all(id > last for id, last in zip(rows(db, new)[0], used, strict=True))
    compact(db)
    assert check(db) == []


@pytest.mark.parametrize("part", ["catalog", "notes"])
def test_rollback_leaves_a_damaged_duckdb_file_behind(part, db):
    whole = contents(db)
    write(db, part)
    overwrite(current_file(db, part), b"\xff oops")
    assert len(check(db)) == 1
    rollback(db, None, said := Warnings())
    assert (contents(db), "ratings" in said.text) == (whole, part == "notes")


def test_damage_is_never_copied_into_a_new_version(db):
    remove(db, ["u00"])
    flip_byte(db / versions.read_manifest(db, 1).catalog, 0.999)
    flip_byte(current_file(db, "notes"), 0.999)
    before = files(db)
    for attempt in (lambda: rollback(db), lambda: write(db, "notes", FLAG), lambda: compact(db)):
        with pytest.raises(CorpusError, match="checksum"):
            attempt()
    assert files(db) == before


def test_a_lost_pointer_is_not_taken_for_a_new_corpus(db, source):
    (db / "CURRENT").unlink()
    with pytest.raises(CorpusError, match="CURRENT is missing"):
        add(source, db)
    assert "corpus rollback 1" in check(db)[0].fault
    rollback(db, 1)
    assert check(db) == []


def test_compact_frees_dead_rows_and_leftovers_but_no_file_of_the_users(db, source):
    remove(db, where="name > 'u01' AND name < 'u15'")
    before, shard = contents(db), next(db.glob("shards/*"))
    shutil.copytree(shard, db / "shards/00000900-00000909")
    leftovers = ["catalog/v000003_0123456789ab.duckdb.wal", "versions/000003.json", "work/x.npy"]
    for file in (*leftovers, "notes/mine.txt"):
        (db / file).write_text("x")
    assert check(db) == []
    done = compact(db)
    assert (done.version, done.discarded_versions, len(log(db))) == (3, 1, 1)
    assert (contents(db), check(db)) == (before, [])
    stored = sum(path.stat().st_size for path in db.glob("shards/*/audio.pcm"))
    assert stored == 2 * column(db, "SELECT sum(samples) FROM utterances")[0] < done.freed_bytes
    loose = {file for file in files(db) if not file.startswith(("shards", "writer"))}
    named = {file for file in versions.read_manifest(db).files() if "shards" not in file}
    assert loose == {*named, "CURRENT", "versions/000003.json", "notes/mine.txt"}
    assert (compact(db).version, add(source, db)) == (3, (13, 0, 3, 0))
    assert check(db) == []


@pytest.mark.parametrize("command", [Corpus, check, log, compact, migrate, rollback])
def test_a_corpus_from_a_newer_release_is_refused(command, db):
    write(db, "notes", FLAG)
    path = current_file(db, "manifest")
    path.write_text(json.dumps({"format": "9999", "unheard_of": 1}))
    before = files(db)
    with pytest.raises(CorpusError, match=r"newer release.*upgrade corpusdb"):
        command(db)
    assert files(db) == before


@pytest.mark.parametrize("command", [check, log, compact, migrate, rollback, remove])
def test_a_folder_that_is_no_corpus_is_left_alone(command, tmp_path):
    with pytest.raises(CorpusError, match="no corpus at"):
        command(tmp_path)
    assert not any(tmp_path.iterdir())


def test_rollback_passes_over_an_ingest_that_only_listed_rejects(db, tmp_path):
    before = contents(db)
    remove(db, ["u03"])
    (bad := tmp_path / "bad").mkdir()
    (bad / "z.wav").write_text("no audio")
    (bad / "z.txt").write_text("Hello.")
    with pytest.raises(CorpusError, match="could be ingested"):
        add(bad, db)
    rollback(db)
    assert contents(db) == before
