"""When a file is the same recording, a new take, a correction, or only a namesake."""

import shutil

import pytest
import soundfile
from corpora import (
    add,
    column,
    contents,
    edit_grid,
    export,
    files,
    long_recording,
    rerecord,
    rows,
    warnings_of,
    write,
)
from speech import SENTENCES

from corpusdb import Corpus, ingest
from corpusdb.ingestion.pipeline import Options, preview_ingest
from corpusdb.store import versions
from corpusdb.store.check import check
from corpusdb.store.history import remove, rollback

TEXTS = "SELECT name, text FROM utterances WHERE name NOT LIKE 'u%' ORDER BY name"
NOTED = (
    "SELECT DISTINCT text, kind, value FROM units JOIN flags USING (phone_id) "
    "JOIN annotations ON unit_id = utterance_id WHERE flags.source = 'user' ORDER BY 1"
)


@pytest.fixture
def record(shared_source, tmp_path):
    def record(path, sentence, gain=0.7):
        (path := tmp_path / f"{path}.wav").parent.mkdir(parents=True, exist_ok=True)
        rerecord(shutil.copy(shared_source / f"wavs/u{sentence:02d}.wav", path), gain)
        path.with_suffix(".txt").write_text(SENTENCES[sentence])
        return path.parent

    return record


def note(db, name):
    own = f"(SELECT id FROM utterances WHERE name = '{name}')"
    write(
        db,
        "notes",
        f"INSERT INTO notes.annotations SELECT 'utterance', {own}, 'style', 'calm'",
        "INSERT INTO notes.flag_records SELECT id, 'mine', 1, 'user' FROM phones "
        f"WHERE utterance_id = {own} AND position = 2",
    )


def test_namesakes_of_other_sentences_are_both_kept(db, record):
    for number in (1, 2):
        a, b = record(f"A/00{number}", number), record(f"B/00{number}", number + 2)
    add(a, db)
    note(db, "001")
    assert "B/001, B/002: another recording has its name" in warnings_of(b, db)
    expected = [("001", 1), ("002", 2), ("B/001", 3), ("B/002", 4)]
    assert rows(db, TEXTS) == [(name, SENTENCES[number]) for name, number in expected]
    assert rows(db, NOTED) == [(SENTENCES[1], "mine", "calm")]
    assert add(a, db) == add(b, db) == (0, 0, 2, 0)
    assert add(record("B/001", 3, 0.6), db) == (0, 1, 1, 0)
    assert rows(db, TEXTS) == [(name, SENTENCES[number]) for name, number in expected]


def test_a_folder_that_is_filled_anew_each_day_replaces_nothing(db, record):
    for day in range(3):
        assert add(record("inbox/001", day), db) == (1, 0, 0, 0)
    assert [name for name, _ in rows(db, TEXTS)] == ["001", "inbox/001", "inbox/001-2"]


def test_a_folder_that_grows_adds_only_what_is_new(db, record, tmp_path):
    record("all/day1/001", 1)
    add(tmp_path / "all", db)
    note(db, "001")
    record("all/day2/001", 1, 0.6)
    assert add(tmp_path / "all", db) == (1, 0, 1, 0)
    record("all/day1/001", 1, 0.5)
    assert add(tmp_path / "all", db) == (0, 1, 1, 0)
    assert add(tmp_path / "all/day2", db) == (0, 0, 1, 0)
    assert [name for name, _ in rows(db, TEXTS)] == ["001", "day2/001"]


def test_renamed_files_rename_their_utterances_and_a_copy_does_not(db, record):
    record("A/001", 1)
    add(folder := record("A/002", 2), db)
    note(db, "001")
    units = contents(db)["phones"]
    for old, new in (("001", "x"), ("002", "001"), ("x", "002")):
        for path in list(folder.glob(f"{old}.*")):
            path.rename(path.with_stem(new))
    assert "002 is now 001" in warnings_of(folder, db)
    for path in list(folder.glob("002.*")):
        shutil.copy(path, path.with_stem("copy"))
    assert (add(folder / "copy.wav", db), add(folder, db)) == ((0, 0, 1, 0), (0, 0, 3, 0))
    assert rows(db, TEXTS) == [("001", SENTENCES[2]), ("002", SENTENCES[1])]
    assert (rows(db, NOTED), contents(db)["phones"]) == ([(SENTENCES[1], "mine", "calm")], units)


def test_stored_sound_is_known_in_another_container_and_folder(db, source, tmp_path):
    samples, rate = soundfile.read(source / "wavs/u03.wav")
    soundfile.write(tmp_path / "other.flac", samples, rate, "PCM_24")
    (tmp_path / "other.txt").write_text(SENTENCES[3])
    before = files(db)
    assert (add(tmp_path / "other.flac", db), files(db)) == ((0, 0, 1, 0), before)


def test_a_speaker_who_is_named_later_keeps_units_notes_and_models(db, source):
    note(db, "u01")
    before, models = contents(db), versions.read_manifest(db).models
    assert add(source, db, speaker="ann") == add(source, db) == (0, 0, 16, 0)
    for table in ("speakers", "utterances", "halfphones"):
        key = "name" if table == "speakers" else "speaker"
        assert column(db, f"SELECT DISTINCT {key} FROM {table}") == ["ann"]
        del before[table]
    assert before.items() <= contents(db).items()
    assert (versions.read_manifest(db).models, check(db)) == ({"ann": models["default"]}, [])


def test_an_old_take_is_left_out_unless_it_is_put_back(db, record, tmp_path):
    takes = "SELECT round(level_db) FROM utterances WHERE name = '005'"
    add(old := record("A/005", 5), db)
    first = column(db, takes)
    new = record("retakes/005", 5, 0.3)
    assert "taken for a new take" in warnings_of(new, db)
    second = column(db, takes)
    report = ingest(old, db, jobs=1)
    assert (report.unchanged, report.left_out, column(db, takes)) == (0, 1, second)
    shutil.copy(old / "005.wav", new)
    assert (add(new, db), column(db, takes)) == ((0, 1, 0, 0), first)
    record("C/005", 5, 0.3)
    assert add(tmp_path / "C", db) == (0, 0, 0, 0)
    assert (add(tmp_path / "C", db, overwrite=True), column(db, takes)) == ((0, 1, 0, 0), second)
    assert first != second and check(db) == []


def test_a_removed_utterance_returns_from_its_source_but_not_from_an_export(db, source, tmp_path):
    out = export(db, "textgrid", tmp_path / "out", "name < 'u02'")
    remove(db, ["u01"])
    assert "u01: left out: removed since it was exported" in warnings_of(out, db)
    assert "u01: added again, though you had removed it" in warnings_of(source, db)
    add(out, other := tmp_path / "other.db")
    remove(other, ["u01"])
    assert add(out, other) == (1, 0, 1, 0)


def test_a_turn_that_is_dropped_from_a_long_recording_shifts_no_notes(shared_db, tmp_path):
    long_recording(shared_db, tmp_path / "long")
    grid, db = tmp_path / "long/long.TextGrid", tmp_path / "db"
    whole = grid.read_bytes()
    edit_grid(grid, lambda turns: turns.pop(0), "utterance")
    add(grid, db)
    note(db, "long_0001")
    grid.write_bytes(whole)
    assert add(grid, db) == (1, 0, 2, 0)
    assert rows(db, TEXTS) == [(f"long_000{n + 1}", SENTENCES[n]) for n in range(3)]
    assert rows(db, NOTED) == [(SENTENCES[1], "mine", "calm")]


def test_a_dry_run_says_what_an_ingest_then_does(run_here, db, record, tmp_path):
    for number in range(1, 6):
        folder = record(f"A/00{number}", number)
    fresh = run_here.json("ingest", folder, "--dry-run", "--db", tmp_path / "none")
    assert {row["action"] for row in fresh} == {"add"} and not (tmp_path / "none").exists()
    add(folder, db)
    add(record("retakes/005", 5, 0.3), db)
    record("A/002", 2, 0.6)
    record("A/006", 6)
    (folder / "003.txt").write_text(SENTENCES[3].replace(".", "!"))
    for path in list(folder.glob("004.*")):
        path.rename(path.with_stem("004b"))
    (folder / "007.wav").write_text("not audio")
    (folder / "007.txt").write_text("Words.")
    before = files(db)
    said = {row["name"]: row["action"] for row in preview_ingest(folder, db, Options())}
    assert said == {
        **{"001": "unchanged", "002": "new take", "003": "correct", "004b": "rename"},
        **{"005": "leave out", "006": "add", "007": "reject"},
    }
    assert files(db) == before
    done = run_here("ingest", folder, "--no-train", "--db", db).stdout
    assert "1 added, 2 replaced, 2 unchanged, 1 left out, 1 rejected" in done
    rollback(db)
    assert {row["name"]: row["action"] for row in preview_ingest(folder, db, Options())} == said


def test_an_earlier_take_under_its_own_speaker_stands_beside_the_newer(db, record):
    """A second reader was ingested without --speaker, and taken for new takes."""
    add(first := record("first/001", 1), db)
    second = record("second/001", 1, gain=0.4)
    assert add(second, db) == (0, 1, 0, 0)
    add(second, db, speaker="bob")
    query = "SELECT speaker, id FROM utterances WHERE name = '001' ORDER BY 1"
    (bobs,) = rows(db, query)
    assert "once a take of another speaker" in warnings_of(first, db, speaker="ann")
    (_, anns), still = rows(db, query)
    assert still == bobs
    with Corpus(db) as corpus:
        assert (corpus.audio(anns)[0] == soundfile.read(first / "001.wav")[0]).all()
    assert add(first, db) == add(second, db) == (0, 0, 1, 0)


def test_a_retake_in_a_sub_folder_is_added_with_a_warning(db, record):
    add(folder := record("day/001", 1), db)
    record("day/redo/001", 1, gain=0.4)
    assert "redo/001: added beside an utterance of the same" in warnings_of(folder, db)
    assert [name for name, _ in rows(db, TEXTS)] == ["001", "redo/001"]
