"""Edits are stored beside the DuckDB files, and leave alone what they do not touch."""

import pytest
from corpora import CORRECTED as ID
from corpora import (
    add,
    column,
    contents,
    correct,
    edit_grid,
    export,
    files,
    flip_byte,
    move_boundary,
    rows,
    write,
)

from corpusdb import Corpus, CorpusError
from corpusdb.curation.flags import flag
from corpusdb.store import draft as drafts
from corpusdb.store import layers, rewrite, versions
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.draft import change
from corpusdb.store.editor import Editor
from corpusdb.store.history import remove, rollback
from corpusdb.store.undo import StaleUnitsError, undo_correction
from synth import Voice

NOTES = (
    "INSERT INTO notes.flag_records SELECT id, 'alignment', 4, 'auto' FROM phones WHERE {}",
    "INSERT INTO notes.flag_records SELECT id, 'mine', 1, 'user' FROM phones WHERE {}",
    "INSERT INTO notes.kept_phones SELECT id, 'pitch' FROM phones WHERE {}",
    "INSERT INTO notes.annotations SELECT 'diphone', id, 'was', name FROM diphones WHERE {}",
    "INSERT INTO notes.annotations SELECT 'word', id, 'was', word FROM words WHERE {}",
)
KEPT = (
    "SELECT start_s, phone, score, prominence, state_ends_s, "
    "(SELECT list(kind ORDER BY kind) FROM flag_records WHERE phone_id = p.id) "
    f"FROM phones p WHERE utterance_id = {ID} ORDER BY id"
)


@pytest.fixture
def noted(db):
    write(db, "notes", *(statement.format(f"utterance_id = {ID}") for statement in NOTES))
    return db


def undo(db, version):
    with change(db, "test") as draft:
        undo_correction(draft, ID, version)
        draft.commit("undone")


def move(phones):
    phones[3][3] = phones[4][2] = phones[4][2] + 0.004


def relabel(phones):
    phones[4][1] = "zh"


def insert(phones, label="ax"):
    phones.insert(5, [None, label, phones[4][3] - 0.01, phones[4][3]])
    phones[4][3] -= 0.01


def delete(phones):
    phones[3][3] = phones.pop(4)[3]


def whole_rows(db):
    tables = ("words", "syllables", "phones", "halfphones", "diphones")
    return {table: {repr(row) for row in rows(db, f"FROM {table}")} for table in tables}


@pytest.mark.parametrize("how", ["workbench", "textgrid"])
def test_a_moved_boundary_changes_and_writes_only_the_units_at_it(how, noted, tmp_path):
    kept, before, stored = rows(noted, KEPT), whole_rows(noted), files(noted)
    ids = rows(
        noted, "SELECT id, source FROM words UNION ALL SELECT id, '' FROM phones ORDER BY ALL"
    )
    notes = rows(noted, "FROM annotations ORDER BY ALL")
    if how == "workbench":
        assert correct(noted, move)[1] == 0
    else:
        edit_grid(
            export(noted, "textgrid", tmp_path / "out") / "u05.TextGrid", move_boundary(4, 0.004)
        )
        assert add(tmp_path / "out", noted) == (0, 1, 15, 0)
    now = rows(noted, KEPT)
    assert now[:3] + now[5:] == kept[:3] + kept[5:]
    assert [(row[2], "alignment" in row[5], "mine" in row[5]) for row in now[3:5]] == [
        (None, False, True)
    ] * 2
    assert (
        rows(noted, "SELECT id, source FROM words UNION ALL SELECT id, '' FROM phones ORDER BY ALL")
        == ids
    )
    assert rows(noted, "FROM annotations ORDER BY ALL") == notes
    changed = {table: len(own - before[table]) for table, own in whole_rows(noted).items()}
    assert (changed["phones"], changed["halfphones"]) == (2, 4) and max(changed.values()) == 4
    new = files(noted).keys() - stored.keys()
    assert {file.split("/")[0] for file in new} == {"changes", "versions"}
    assert sum((noted / file).stat().st_size for file in new) < 100_000


@pytest.mark.parametrize(
    ("edit", "gone", "come"), [(relabel, 1, 1), (insert, 1, 2), (delete, 2, 1)]
)
def test_other_edits_keep_the_rest_and_are_undone_exactly(edit, gone, come, noted):
    before, kept = contents(noted), rows(noted, KEPT)
    version, lost = correct(noted, edit)
    now = rows(noted, KEPT)
    assert [sum(row not in b for row in a) for a, b in ((kept, now), (now, kept))] == [gone, come]
    assert lost > 0 and check(noted) == []
    misplaced = "FROM annotations JOIN diphones d ON d.id = unit_id WHERE level = 'diphone'"
    assert column(noted, f"SELECT DISTINCT value = d.name {misplaced}") == [True]
    undo(noted, version)
    assert (contents(noted), check(noted)) == (before, [])


def test_both_parts_of_a_split_phone_keep_its_flag_and_the_first_its_annotation(db):
    own = f"FROM phones WHERE utterance_id = {ID} AND position = 4"
    write(
        db,
        "notes",
        f"INSERT INTO notes.flag_records SELECT id, 'mine', 1, 'user' {own}",
        f"INSERT INTO notes.annotations SELECT 'phone', id, 'was', 'here' {own}",
    )
    before = contents(db)
    version, lost = correct(db, lambda phones: insert(phones, phones[4][1]))
    flagged = "FROM flags JOIN phones p ON p.id = phone_id WHERE kind = 'mine' ORDER BY 1"
    assert (column(db, f"SELECT position {flagged}"), lost) == ([4, 5], 0)
    assert column(db, "SELECT position FROM annotations JOIN phones ON id = unit_id") == [4]
    undo(db, version)
    assert contents(db) == before


def test_an_inserted_vowel_makes_a_syllable_and_a_consonant_joins_one(db):
    said = f"SELECT pronunciation, source FROM words WHERE utterance_id = {ID} ORDER BY id LIMIT 2"
    count = f"SELECT count(*) FROM syllables WHERE utterance_id = {ID}"
    (syllables,), before = column(db, count), rows(db, said)
    version, _ = correct(db, lambda phones: insert(phones, "d"))
    assert rows(db, said) == [(before[0][0].replace("z", "z d"), "labels"), before[1]]
    assert column(db, count) == [syllables]
    undo(db, version)
    correct(db, insert)
    assert column(db, count) == [syllables + 1]


def test_undo_keeps_later_work_and_refuses_to_undo_under_it(noted):
    phone = f"SELECT id FROM phones WHERE utterance_id = {ID} AND position = 9"
    first, _ = correct(noted, move)
    with change(noted, "flag") as draft:
        flag(draft, column(noted, phone), kind="later")
        draft.commit("")
    second, _ = correct(noted, delete)
    correct(noted, move, id=2)
    with pytest.raises(StaleUnitsError, match="has changed since"):
        undo(noted, first)
    undo(noted, second)
    undo(noted, first)
    assert column(noted, "SELECT phone_id FROM flags WHERE kind = 'later'") == column(noted, phone)
    assert column(noted, "SELECT id FROM utterances WHERE label_source = 'supplied'") == [2]


@pytest.mark.parametrize("limit", ["layer", "file"])
def test_many_edits_read_the_same_before_and_after_they_are_folded_in(limit, db, monkeypatch):
    if limit == "layer":
        monkeypatch.setattr(layers, "LAYER_BYTES", 1)
    else:
        for module in (rewrite, drafts):
            monkeypatch.setattr(module, "MOST_CHANGED_ROWS", 100)
    first, start_s = versions.read_manifest(db), rows(db, KEPT)[4][0]
    for edit in (move, insert, move, move):
        correct(db, edit)
    with change(db, "flag") as draft:
        flag(draft, where="true")
        draft.commit("")
    manifest, before = versions.read_manifest(db), contents(db)
    if limit == "layer":
        assert (manifest.catalog, len(manifest.changes["phones"])) == (first.catalog, 4)
    else:
        assert manifest.catalog != first.catalog and "flag_records" not in manifest.changes
    assert rows(db, KEPT)[4][0] == pytest.approx(start_s + 0.012)
    compact(db)
    assert (contents(db), check(db), list(db.glob("changes/*"))) == (before, [], [])


def test_a_voice_that_follows_edits_speaks_as_a_new_one_does(db):
    text, editor = "Please put the good book down.", Editor(db, "test")
    with Voice(db) as voice:
        spoken = [voice.speak(text)]
        with editor.change() as draft:
            flag(draft, [int(spoken[0].unit_columns["phone_id"][4])])
            draft.commit("")
        editor.close()
        for edit in (None, move, relabel, insert):
            if edit:
                correct(db, edit)
            assert voice.follow(versions.read_manifest(db))
            with Voice(db) as new:
                spoken.append(voice.speak(text))
                assert spoken[-1].samples.tobytes() == new.speak(text).samples.tobytes()
        assert spoken[0].samples.tobytes() != spoken[1].samples.tobytes()
        remove(db, ["u01"])
        assert not voice.follow(versions.read_manifest(db))


def test_a_relabelled_phone_leaves_its_cluster(db):
    text = "Please put the good book on my wooden shelf."
    (id,) = column(db, f"SELECT id FROM phones WHERE utterance_id = {ID} AND position = 4")
    with Voice(db, method="clunits") as voice:
        assert id in voice.speak(text).unit_columns["phone_id"]
    correct(db, relabel)
    with Voice(db, method="clunits") as voice:
        assert id not in voice.speak(text).unit_columns["phone_id"]


def test_a_damaged_layer_is_never_read_and_can_be_left_behind(db):
    before = contents(db)
    correct(db, move)
    (file,) = versions.read_manifest(db).changes["phones"]
    flip_byte(db / file)
    with pytest.raises(CorpusError, match="does not match its checksum"):
        Corpus(db)
    assert [fault.place for fault in check(db)] == [file]
    rollback(db)
    assert contents(db) == before
