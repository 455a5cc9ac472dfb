"""A corpus that came from someone else, was opened in DuckDB, or has lost a model."""

import shutil
import subprocess
import sys

import duckdb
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
    write,
)

from corpusdb import Corpus, CorpusError
from corpusdb.ingestion.repair import repair
from corpusdb.store import versions
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.history import remove, rollback
from corpusdb.workers import Workers
from synth import Voice

HOLD = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input()"


@pytest.fixture
def outside(tmp_path):
    (folder := tmp_path / "outside").mkdir()
    (folder / "thesis.txt").write_text("mine")
    return folder


@pytest.fixture
def new_take(shared_db, tmp_path):
    return other_takes(shared_db, tmp_path / "new", "name = 'u00'")


@pytest.mark.parametrize(
    "pattern",
    [
        *("work", "shards", "versions", "catalog", "notes", "changes", "index", "models"),
        "CURRENT",
        *("writer.lock", "shards/*", "shards/*/audio.pcm", "shards/*/index.json", "catalog/*"),
        "versions/*",
    ],
)
def test_a_link_in_place_of_a_stored_file_is_refused(pattern, db, outside, new_take):
    (db / "writer.lock").touch()
    link = min(db.glob(pattern))
    link.symlink_to(shutil.move(link, outside))
    if link.is_dir():
        (link / "00000900-00000909").write_text("mine")
    before = files(outside)
    for command in (compact, lambda db: add(new_take, db), lambda db: remove(db, ["u01"])):
        with pytest.raises(CorpusError, match="is a link"):
            command(db)
    if pattern not in ("work", "writer.lock"):
        with pytest.raises(CorpusError, match="is a link"):
            Corpus(db)
    assert files(outside) == before


@pytest.mark.parametrize("how", ["symlink_to", "hardlink_to"])
def test_nothing_is_written_through_a_link_in_place_of_a_passing_file(how, db, outside, new_take):
    names = ["writer.txt", "CURRENT.partial", "versions/000002.json.partial", "work/scratch.duckdb"]
    for name in names:
        getattr(db / name, how)(outside / "thesis.txt")
    for name in ("work/spill", "shards/00000900-00000909"):
        (db / name).symlink_to(outside)
    before = files(outside)
    assert add(new_take, db, speaker="ann") == (1, 0, 0, 0)
    compact(db)
    assert (files(outside), check(db)) == (before, [])


def test_a_shard_that_is_named_outside_the_corpus_is_not_read(db, outside):
    shard = shutil.copytree(min(db.glob("shards/*")), outside / "shard")
    write(db, "catalog", f"UPDATE catalog.utterances SET shard = '../../outside/{shard.name}'")
    with Corpus(db) as corpus, pytest.raises(CorpusError, match="names no shard"):
        corpus.audio(1)
    for command in (lambda: Voice(db).speak("A cup."), lambda: remove(db, ["u01"])):
        with pytest.raises(CorpusError, match="names no shard"):
            command()
    assert check(db)


def test_the_duckdb_files_are_read_only(db):
    write(db, "notes")
    compact(db)
    assert [path.stat().st_mode & 0o222 for path in db.glob("*/*.duckdb")] == [0, 0, 0]


def test_a_program_that_holds_the_catalog_all_the_same_locks_no_one_out(db):
    (catalog,) = db.glob("catalog/*")
    catalog.chmod(0o644)
    command, pipe = [sys.executable, "-c", HOLD, catalog], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        with Voice(db) as voice:
            assert voice.speak("A cup of water.").samples.any()
        holder.communicate(b"\n")


@pytest.mark.parametrize("part", ["catalog", "notes"])
def test_a_file_that_duckdb_wrote_to_is_repaired(part, run_here, db):
    remove(db, ["u01"])
    before, (path,) = contents(db), db.glob(f"{part}/*")
    path.chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.execute("CREATE VIEW mine AS SELECT 1")
    assert "corpus repair" in run_here("check", "--db", db, status=1).stderr
    assert f"the {part} stored anew" in run_here("repair", "--db", db).stdout
    compact(db)
    assert (contents(db), check(db)) == (before, [])


def test_a_file_that_lost_rows_is_not_passed_for_whole(db):
    (path,) = db.glob("catalog/*")
    path.chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.execute("DELETE FROM words WHERE id = 3")
    with pytest.raises(CorpusError, match="no longer whole"):
        repair(db, Workers(1))


@pytest.mark.parametrize("name", ["aligner", "prominence", "flags"])
@pytest.mark.parametrize("command", ["ingest", "compact"])
def test_a_damaged_model_is_made_again(name, command, db, source):
    before, file = contents(db), versions.read_manifest(db).models["default"][name]
    flip_byte(db / file)
    if command == "compact":
        compact(db, said := Warnings())
        assert name in said.text and check(db) == []
    assert add(source, db) == (0, 0, 16, 0)
    assert versions.read_manifest(db).models["default"][name] != file
    compact(db)
    assert (contents(db), check(db)) == (before, [])


def test_a_damaged_model_stops_neither_speech_nor_a_rollback(db):
    flip_byte(db / versions.read_manifest(db).models["default"]["pauses"])
    remove(db, ["u01"])
    with Voice(db, progress=(said := Warnings())) as voice:
        assert voice.speak("A cup.").samples.any() and "'pauses'" in said.text
    rollback(db)
    assert column(db, "SELECT count(*) FROM utterances") == [16]


@pytest.mark.parametrize("share", [0.01, 0.3, 0.6])
def test_a_catalog_that_is_cut_short_gives_a_plain_error(share, run, db, source, tmp_path):
    (path,) = db.glob("catalog/*")
    overwrite(path, path.read_bytes()[: int(share * path.stat().st_size)])
    for command in (
        ("sql", "SELECT max(u), max(h), max(d), max(o) FROM (FROM utterances LIMIT 1) u, "
         "(FROM halfphones LIMIT 9) h, (FROM diphones LIMIT 1) d, (FROM origins LIMIT 1) o"),
        ("export", "parquet", tmp_path / "out"),
        ("ingest", source, "--speaker", "ann"),
    ):  # fmt: skip
        assert "corpus check" in run(*command, "--db", db, status=1).stderr
    assert check(db)


@pytest.mark.parametrize(
    "role, mend",
    [
        ("pages", lambda db: repair(db, Workers(1))),
        ("records", compact),
        ("places", lambda db: rollback(db, 1)),
    ],
)
def test_a_damaged_index_costs_only_time_and_is_written_again(role, mend, db):
    def spoken():
        with Voice(db) as voice:
            return voice.speak("A cup of water.").samples.tobytes()

    before, file = spoken(), versions.read_manifest(db).index[role]
    overwrite(db / file, (db / file).read_bytes()[:300])
    assert ([fault.place for fault in check(db)], spoken()) == ([file], before)
    with Voice(db) as voice:
        assert "the index cannot be opened" in voice.warnings[0]
    mend(db)
    version = versions.read_manifest(db)
    assert version.index.keys() == {"pages", "records", "places"} and spoken() == before
    assert all(version.version not in fault.versions for fault in check(db))
