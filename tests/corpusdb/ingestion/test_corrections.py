import re
import shutil

import pytest
from corpora import (
    PHONES,
    Warnings,
    add,
    column,
    edit_grid,
    export,
    long_recording,
    move_boundary,
    other_takes,
    rerecord,
    rows,
    warnings_of,
    write,
)

from corpusdb import CorpusError
from corpusdb.ingestion.pipeline import Options, run_ingest
from corpusdb.store.check import check
from corpusdb.store.history import rollback
from corpusdb.workers import Workers

OF = "utterance_id = (SELECT id FROM utterances WHERE name = '{}')"
NOTED = (
    "SELECT value::INTEGER, position, kind FROM annotations a JOIN phones p ON p.id = unit_id "
    "JOIN flags f ON f.phone_id = p.id AND f.source = 'user' WHERE a.level = 'phone' ORDER BY 1"
)


def note_every_phone(db, name):
    own = OF.format(name)
    write(
        db,
        "notes",
        f"INSERT INTO notes.flag_records SELECT id, 'mine', 1, 'user' FROM phones WHERE {own}",
        f"INSERT INTO notes.annotations SELECT 'phone', id, 'at', position FROM phones WHERE {own}",
        f"INSERT INTO notes.annotations SELECT 'word', id, 'was', word FROM words WHERE {own}",
    )


def correct(phones):
    """Move a boundary, rename phone 5 and delete phone 8."""
    phones[1][1] = phones[2][0] = phones[1][1] + 0.004
    phones[5][2] = "OY"
    phones[7][1] = phones.pop(8)[1]


def phones_of(db, name):
    return [tuple(row) for own, *row in rows(db, PHONES) if own == name]


@pytest.mark.parametrize(
    ("how", "is_segment"),
    [("folder", False), ("alone", False), ("with its audio", True), ("alone", True)],
)
def test_a_correction_keeps_notes_and_outlives_the_source(how, is_segment, db, source, tmp_path):
    name = "u01"
    if is_segment:
        long_recording(db, source := tmp_path / "long")
        name, db = "long_0002", tmp_path / "long.db"
        add(source, db)
    note_every_phone(db, name)
    others = f"FROM phones WHERE NOT {OF.format(name)} ORDER BY id"
    identity = "SELECT id, name, text, start_s, end_s FROM utterances ORDER BY id"
    before = rows(db, others), rows(db, identity)
    grid = export(db, "textgrid", tmp_path / "out") / f"{name}.TextGrid"
    corrected = edit_grid(grid, correct)
    if how == "alone":
        grid = shutil.move(grid, tmp_path)
    assert add(tmp_path / "out" if how == "folder" else grid, db)[:2] == (0, 1)
    kept = [(at, at - (at > 8), "mine") for at in range(len(corrected) + 1) if at not in (5, 8)]
    for again in (source, shutil.copytree(source, tmp_path / "moved")):
        assert add(again, db)[:2] == (0, 0)
        assert phones_of(db, name) == corrected
    assert rows(db, NOTED) == kept
    words = "FROM words w LEFT JOIN annotations ON level = 'word' AND unit_id = w.id"
    assert set(column(db, f"SELECT word = value {words} WHERE {OF.format(name)}")) == {True}
    assert (rows(db, others), rows(db, identity)) == before
    assert check(db) == []


def test_notes_stay_on_the_right_one_of_two_equal_phones(source, tmp_path):
    folder, db = source / "wavs", tmp_path / "db"
    (folder / "u00.lab").write_text("#\n0.2 1 sil\n0.4 1 a\n0.6 1 t\n0.8 1 a\n1.0 1 t\n1.2 1 sil\n")
    add(folder / "u00.lab", db)
    note_every_phone(db, "u00")
    (folder / "u00.lab").write_text("#\n0.6 1 sil\n0.8 1 a\n1.0 1 t\n1.2 1 sil\n")
    add(folder / "u00.lab", db)
    assert [row[:2] for row in rows(db, NOTED)] == [(0, 0), (3, 1), (4, 2), (5, 3)]


def test_a_segment_that_is_cut_anew_keeps_its_notes(shared_db, tmp_path):
    starts = long_recording(shared_db, tmp_path / "long")
    add(tmp_path / "long", db := tmp_path / "db")
    note_every_phone(db, "long_0002")
    before = rows(db, NOTED)
    grid = tmp_path / "long/long.TextGrid"
    edit_grid(grid, lambda turns: turns[1].__setitem__(0, starts[1] + 0.1), "utterance")
    alone = shutil.copy(grid, tmp_path)
    assert add(alone, db) == (0, 0, 2, 1)
    assert "ingest them with their audio" in column(db, "SELECT reason FROM rejects")[0]
    assert add(grid, db) == (0, 1, 2, 0)
    assert rows(db, NOTED) == before


def test_an_untouched_file_does_not_undo_a_later_correction(db, tmp_path):
    first, second = (export(db, "textgrid", tmp_path / n, "name < 'u02'") for n in "ab")
    edit_grid(first / "u00.TextGrid", correct)
    assert add(first, db) == (0, 1, 1, 0)
    corrected = edit_grid(second / "u01.TextGrid", correct)
    assert add(second / "u01.TextGrid", db) == (0, 1, 0, 0)
    assert add(first, db) == (0, 0, 2, 0)
    assert phones_of(db, "u01") == corrected


def test_a_corrected_text_outlives_a_new_lexicon_and_only_realign_undoes_it(db, source, tmp_path):
    grid = export(db, "textgrid", tmp_path / "out", "name = 'u00'") / "u00.TextGrid"
    text = "The quick brown fox jumps over the lazy dog!"
    edit_grid(grid, lambda turns: turns[0].__setitem__(2, text), "utterance")
    assert add(grid, db) == (0, 1, 0, 0)
    (tmp_path / "lexicon.txt").write_text("fox F AO1 K S\n")
    assert add(source, db, lexicon=tmp_path / "lexicon.txt")[:2] == (0, 0)
    assert column(db, "SELECT text FROM utterances WHERE label_source = 'supplied'") == [text]
    run_ingest(source, db, Options(realign=True), Workers(1), said := Warnings())
    assert "u00: an alignment replaces" in said.text and "stay in version 3" in said.text
    assert column(db, "SELECT DISTINCT label_source FROM utterances") == ["aligner"]
    rollback(db)
    assert text in column(db, "SELECT text FROM utterances")


def test_a_renamed_file_finds_its_speaker_without_the_index(db, tmp_path):
    add(other_takes(db, tmp_path / "ann", "name = 'u01'"), db, speaker="ann")
    (grid,) = export(db, "textgrid", tmp_path / "out", speaker="ann").glob("*.TextGrid")
    edit_grid(grid, lambda phones: phones[5].__setitem__(2, "ZZ"))
    assert add(shutil.move(grid, tmp_path), db) == (0, 1, 0, 0)
    assert rows(db, "SELECT DISTINCT speaker, utterance FROM units WHERE phone = 'ZZ'") == [
        ("ann", "u01")
    ]
    with pytest.raises(CorpusError, match="ann and default each have an utterance 'u01'"):
        add(shutil.move(tmp_path / grid.name, tmp_path / "out/u01.TextGrid"), db)


def test_a_bad_correction_is_rejected_and_the_utterance_stays(db, tmp_path):
    before = rows(db, PHONES)
    out = export(db, "htk", tmp_path / "out", "name < 'u02'")
    with (out / "u01.lab").open("a") as labels:
        labels.write("90000000 95000000 AA\n")
    assert add(out, db) == (0, 0, 1, 1)
    assert rows(db, PHONES) == before


@pytest.mark.parametrize("delay_s", [0, 0.1])
def test_corrections_hold_for_a_quieter_copy_but_not_for_a_new_take(delay_s, source, tmp_path):
    add(source, db := tmp_path / "new.db")
    query = "SELECT text FROM utterances WHERE name = 'u03'"
    (text,) = column(db, query)
    grid = export(db, "textgrid", tmp_path / "fix", "name = 'u03'") / "u03.TextGrid"
    grid.write_text(grid.read_text().replace(text, f"{text}!"))
    edit_grid(grid, move_boundary(2, 0.012))
    add(grid.parent, db)
    note_every_phone(db, "u03")
    scores = f"SELECT score FROM phones WHERE {OF.format('u03')} ORDER BY id"
    corrected = phones_of(db, "u03"), rows(db, NOTED), rows(db, scores)
    rerecord(source / "wavs/u03.wav", 0.5, delay_s)
    said = warnings_of(source, db)
    if delay_s:
        assert "its transcript replaces the corrected one, and an alignment replaces" in said
        assert column(db, query) == [text]
    else:
        assert "its corrections stay" in said
        assert (phones_of(db, "u03"), rows(db, NOTED), rows(db, scores)) == corrected
        assert column(db, query) == [f"{text}!"]
    assert add(source, db)[:2] == (0, 0)
    assert check(db) == []


@pytest.mark.parametrize(("tiers", "differ"), [("words", True), ("both", False)])
def test_a_words_tier_that_departs_from_the_transcript_is_reported(tiers, differ, db, tmp_path):
    grid = export(db, "textgrid", tmp_path / "fix", "name = 'u03'") / "u03.TextGrid"
    (word,) = column(
        db, f"SELECT word FROM words WHERE {OF.format('u03')} ORDER BY id LIMIT 1 OFFSET 1"
    )
    old, new = (word, "other") if tiers == "both" else (f'"{word}"', '"other"')
    grid.write_text(re.sub(rf"(?<=[ \"]){old}(?=[\s\"])", new, grid.read_text()))
    assert ("words tier now differ" in warnings_of(grid.parent, db)) == differ
    assert "other" in column(db, f"SELECT word FROM words WHERE {OF.format('u03')}")
