"""Only what the user edited in an export comes back."""

import shutil

import pytest
from corpora import (
    PHONES,
    add,
    column,
    contents,
    edit_grid,
    export,
    move_boundary,
    rerecord,
    rows,
)
from hypothesis import given
from hypothesis import strategies as st

from corpusdb import CorpusError, ingest
from corpusdb.exporters.formats import CLIPS, FORMATS
from corpusdb.formats.records import Interval, Labels
from corpusdb.ingestion.merging import CollisionError, merge_labels
from corpusdb.store.compaction import compact

TWO = "name IN ('u04', 'u05')"


def starts(db, name="u05"):
    return [start for own, _, start, _ in rows(db, PHONES) if own == name]


def correct(db, folder, at, by_s):
    grid = export(db, "textgrid", folder, "name = 'u05'") / "u05.TextGrid"
    edit_grid(grid, move_boundary(at, by_s))
    assert add(folder, db) == (0, 1, 0, 0)


def as_it_comes_back(how, folder):
    if how == "without its index":
        (folder / "corpusdb-export.toml").unlink()
    if how == "alone":
        return (folder / "u05.TextGrid").rename(folder.parent / "u05.TextGrid")
    return folder / "u05.TextGrid"


WAYS = ["in its folder", "without its index", "alone"]


def test_no_format_brings_back_old_audio_or_old_labels(db, source, tmp_path):
    outs = [
        export(db, format, tmp_path / format, TWO) for format in FORMATS.built_in if format != CLIPS
    ]
    correct(db, tmp_path / "fix", 4, 0.004)
    rerecord(source / "wavs/u04.wav")
    assert add(source, db) == (0, 1, 15, 0)
    compact(db)
    before = contents(db)
    for out in outs:
        report = ingest(out, db, jobs=1)
        assert (report.unchanged, report.left_out, contents(db)) == (1, 1, before), out.name


@pytest.mark.parametrize("how", WAYS)
def test_an_edit_of_an_old_take_is_reported(how, db, source, tmp_path):
    out = export(db, "textgrid", tmp_path / "out", "name = 'u05'")
    edit_grid(out / "u05.TextGrid", move_boundary(4, 0.004))
    # Another take has other times, which is all that a lone file can be told by.
    rerecord(source / "wavs/u05.wav", delay_s=0.1)
    add(source, db)
    before = starts(db)
    with pytest.raises(CorpusError, match="collides with a newer take"):
        add(as_it_comes_back(how, out), db)
    assert starts(db) == before


@pytest.mark.parametrize("how", WAYS)
def test_edits_of_different_boundaries_both_stay(how, db, tmp_path):
    expected, out = starts(db), export(db, "textgrid", tmp_path / "out", "name = 'u05'")
    correct(db, tmp_path / "fix", 4, 0.004)
    grid = as_it_comes_back(how, out)
    assert add(grid, db) == (0, 0, 1, 0)
    for by_s, total_s in ((0.003, 0.003), (-0.003, 0)):
        edit_grid(grid, move_boundary(5, by_s))
        assert (add(grid, db), add(grid, db)) == ((0, 1, 0, 0), (0, 0, 1, 0))
        moves = {4: 0.004, 5: total_s}
        assert starts(db) == pytest.approx([s + moves.get(n, 0) for n, s in enumerate(expected)])


def test_edits_of_one_boundary_collide_until_the_user_overwrites(db, tmp_path):
    start_s, out = starts(db)[4], export(db, "textgrid", tmp_path / "out", TWO)
    correct(db, tmp_path / "fix", 4, 0.004)
    edit_grid(out / "u05.TextGrid", move_boundary(4, -0.004))
    assert add(out, db) == (0, 0, 1, 1)
    (reason,) = column(db, "SELECT reason FROM rejects")
    assert f"phones near {start_s:.3f} s" in reason and "u05.TextGrid" in reason
    assert starts(db)[4] == pytest.approx(start_s + 0.004)
    assert add(out, db, overwrite=True) == (0, 1, 1, 0)
    assert (starts(db)[4], rows(db, "FROM rejects")) == (pytest.approx(start_s - 0.004), [])


def test_a_later_export_into_the_same_folder_starts_afresh(db, tmp_path):
    start_s = starts(db)[4]
    for turn in (1, 2):
        correct(db, tmp_path / "fix", 4, 0.002)
        shutil.rmtree(tmp_path / "fix")
        correct(db, tmp_path / f"other{turn}", 4, 0.001)
    assert starts(db)[4] == pytest.approx(start_s + 0.006)


def test_a_new_transcript_keeps_corrected_labels_or_is_reported(db, source, tmp_path):
    correct(db, tmp_path / "fix", 4, 0.004)
    corrected, listing = starts(db), (source / "metadata.csv").read_text()
    (source / "metadata.csv").write_text(listing.replace("wooden shelf.", "wooden shelf?"))
    assert add(source, db) == (0, 1, 15, 0)
    assert "question" in column(db, "SELECT phrase_type FROM units WHERE utterance = 'u05'")
    (source / "metadata.csv").write_text(listing.replace("on my wooden", "on a wooden"))
    assert (add(source, db), starts(db)) == ((0, 0, 15, 1), corrected)


def test_a_damaged_index_is_named(db, tmp_path):
    index = export(db, "textgrid", tmp_path / "out", TWO) / "corpusdb-export.toml"
    index.write_text(index.read_text().replace("[[[", "[["))
    with pytest.raises(CorpusError, match=r"corpusdb-export\.toml: the entry of 'u04' is damaged"):
        add(index.parent, db)


def tier(phones):
    return Labels(tuple(Interval(*phone) for phone in phones))


def edited(phones, kind, at):
    phones = [list(phone) for phone in phones]
    if kind == "move":
        phones[at - 1][2] = phones[at][1] = phones[at][1] + 0.25
    elif kind == "relabel":
        phones[at][0] = "new"
    elif kind == "split":
        label, start_s, end_s = phones[at]
        phones[at : at + 1] = [label, start_s, start_s + 0.5], [label, start_s + 0.5, end_s]
    else:
        phones[at - 1][2] = phones.pop(at)[2]
    return phones


KINDS = st.sampled_from(["move", "relabel", "split", "delete"])


@given(st.lists(st.sampled_from("at"), min_size=8, max_size=8), KINDS, KINDS, st.integers(4, 7))
def test_any_two_edits_apart_are_both_made(labels, first, second, at):
    base = [(label, float(n), n + 1.0) for n, label in enumerate(labels)]
    ours, theirs = edited(base, first, 1), edited(base, second, at)
    for given_, current in ((ours, theirs), (theirs, ours)):
        merged = merge_labels(tier(base), tier(given_), tier(current), 8)
        assert merged == tier(edited(theirs, first, 1))


@pytest.mark.parametrize("kind", ["move", "relabel"])
def test_an_edit_of_a_phone_that_is_gone_collides(kind):
    base = [(label, float(n), n + 1.0) for n, label in enumerate("abcde")]
    with pytest.raises(CollisionError):
        merge_labels(tier(base), tier(edited(base, kind, 2)), tier(edited(base, "delete", 2)), 5)
