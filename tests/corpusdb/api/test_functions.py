"""The public functions, as a notebook calls them."""

import shutil

import numpy as np
import pyarrow as pa
import pytest
from corpora import column, contents, files, rerecord
from speech import SENTENCES

import corpusdb
from corpusdb import ChangeReport, CorpusError

FLAGGED = "SELECT phone_id FROM flags WHERE kind = 'mine' ORDER BY 1"
LABELLED = "SELECT unit_id FROM annotations WHERE name = 'style' ORDER BY 1"


def test_a_session_of_changes_is_listed_and_prints_nothing(db, capfd):
    assert corpusdb.flag(db, [5, 6], kind="mine", score=np.float32(2)) == ChangeReport(
        2, "flagged 2 phones as mine", 2
    )
    assert corpusdb.unflag(db, where="phone_id = 5", kind="mine").count == 1
    assert corpusdb.annotate(db, name="style", level="word", value="calm", ids=(1, 2)).count == 2
    assert corpusdb.annotate(db, name="style", level="word", remove=True, ids=1).count == 1
    assert (column(db, FLAGGED), column(db, LABELLED)) == ([6], [2])
    assert corpusdb.remove(db, "u03") == ChangeReport(6, "1 utterance removed", 1)
    assert corpusdb.remove(db, np.array(["u04", "u05"])).count == 2
    assert corpusdb.rollback(db).version == 8
    assert len(column(db, "SELECT id FROM utterances")) == 15
    assert corpusdb.rollback(db, np.int64(2)).summary == "back to version 2"
    assert (column(db, FLAGGED), column(db, LABELLED)) == ([5, 6], [])
    listed = corpusdb.versions(db)
    assert listed.column_names == ["version", "time", "command", "summary"]
    assert listed["version"].to_pylist() == list(range(9, 0, -1))
    assert capfd.readouterr() == ("", "")


def test_ids_come_in_any_container(db):
    containers = [
        np.int16(1),
        pa.scalar(2),
        np.array([3, 4], np.uint64),
        pa.chunked_array([[5], [6]]),
        (id for id in np.arange(7, 9)),
        {9},
        list(pa.array([10, 10])),
    ]
    counts = [corpusdb.flag(db, ids, kind="mine").count for ids in containers]
    assert (counts, column(db, FLAGGED)) == ([1, 1, 2, 2, 2, 1, 1], list(range(1, 11)))


@pytest.mark.parametrize("none", [[], np.array([]), pa.array([], pa.int64())], ids=type)
def test_an_empty_choice_changes_nothing_and_says_so(db, none):
    corpusdb.annotate(db, name="style", value="calm", ids=[1])
    before = files(db)
    for report in (
        corpusdb.flag(db, none),
        corpusdb.unflag(db, none),
        corpusdb.annotate(db, name="style", value="loud", ids=none),
        corpusdb.annotate(db, name="style", remove=True, ids=none),
        corpusdb.annotate(db, name="lesseme", remove=True, ids=none),
        corpusdb.remove(db, none, speaker="default"),
    ):
        assert (report.version, report.count) == (2, 0)
        assert report.warnings == (f"nothing matches, so {db} is unchanged",)
    assert files(db) == before


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("flag", {}, "either ids or --where"),
        ("flag", {"ids": [], "where": "true"}, "either ids or --where"),
        ("flag", {"ids": "12"}, "each id must be an integer, not '12'"),
        ("flag", {"ids": b"12"}, "each id must be an integer"),
        ("flag", {"ids": [1.5]}, "not 1.5"),
        ("flag", {"ids": np.array([True])}, "not True"),
        ("flag", {"ids": pa.array([1, None])}, "not None"),
        ("flag", {"ids": np.ones((2, 2), int)}, r"not \[1, 1\]"),
        ("flag", {"ids": pa.table({"id": [1]})}, "one column"),
        ("flag", {"ids": [-1, 2**70]}, "no phone has the id -1"),
        ("flag", {"where": True}, "where must be a string"),
        ("flag", {"ids": 1, "kind": None}, "kind must be a string"),
        ("flag", {"ids": 1, "score": "high"}, "score must be a number"),
        ("unflag", {"reset": True}, "either ids or --where"),
        ("annotate", {"name": "a", "value": "b"}, "either ids or --where"),
        ("annotate", {"name": "a", "value": 0, "ids": 1}, "value must be a string"),
        ("annotate", {"remove": True}, "--remove takes --name"),
        ("annotate", {"source": "a.csv", "ids": []}, "names its own units"),
        ("annotate", {"source": "no such.csv"}, "no such.csv"),
        ("remove", {"speaker": "default"}, "either names or --where"),
        ("remove", {"names": [1]}, "each name must be a string"),
        ("remove", {"where": ""}, "not a condition"),
        ("rollback", {"version": 1.0}, "version must be an integer"),
        ("export", {"format": "wav", "out": "out"}, "choose textgrid, htk"),
        ("export", {"format": "htk", "out": None}, "expected the path"),
        ("export", {"format": "htk", "out": "out", "version": 9}, "no version 9"),
        ("coverage", {"min_count": 0}, "1 or more"),
        ("coverage", {"texts": ["Hello."]}, "expected the path"),
        ("coverage", {"level": "line"}, "no level 'line'"),
        ("ingest", {"source": "in", "jobs": "2"}, "jobs must be an integer"),
    ],
)
def test_a_wrong_argument_is_named(db, monkeypatch, function, arguments, message):
    monkeypatch.chdir(db.parent)
    before = files(db.parent)
    with pytest.raises(CorpusError, match=message):
        getattr(corpusdb, function)(db=db, **arguments)
    assert files(db.parent) == before


def test_every_path_may_start_at_home(db, source, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(source)
    (tmp_path / "words.dict").write_text("zorp z ao1 r p\n")
    (tmp_path / "texts.txt").write_text("Zorp.\n")
    (tmp_path / "labels.csv").write_text("phone_id,style\n3,calm\n")
    home = "~/corpus.db"
    assert corpusdb.ingest("~/source", home, lexicon="~/words.dict", jobs=1).unchanged == 16
    assert corpusdb.annotate(home, "~/labels.csv", name="style").count == 1
    assert corpusdb.coverage(home, "~/texts.txt", level="word").gaps["unit"].to_pylist() == ["zorp"]
    assert (
        corpusdb.export(home, "htk", "~/out", where="name = 'u00'", version=np.int8(1)).version == 1
    )
    for report in (corpusdb.flag(home, 1), corpusdb.unflag(home, 1), corpusdb.remove(home, "u00")):
        assert report.count == 1
    assert corpusdb.rollback(home).version == len(corpusdb.versions(home))
    with corpusdb.Corpus(home) as corpus:
        assert corpus.path == db
    assert (tmp_path / "out/u00.wav").exists() and not (source / "~").exists()


def test_reports_hold_the_warnings_that_the_commands_print(run_here, db, source, tmp_path):
    def printed(*arguments):
        lines = run_here(*arguments, "--db", twin).stderr.splitlines()
        said = tuple(line.removeprefix("warning: ") for line in lines if line.startswith("warning"))
        assert said
        return said

    twin = shutil.copytree(db, tmp_path / "twin.db")
    (texts := tmp_path / "texts.txt").write_text("Hello.\n...\n")
    assert corpusdb.coverage(db, texts).warnings == printed("coverage", texts)

    corpusdb.export(db, "textgrid", grids := tmp_path / "grids", where="name = 'u00'")
    shutil.copy(grids / "u00.TextGrid", grids / "other.TextGrid")
    report = corpusdb.annotate(db, grids, name="said", tier="words")
    assert report.warnings == printed("annotate", grids, "--name", "said", "--tier", "words")

    rerecord((source / "wavs/u00.wav").rename(source / "wavs/(a).wav"))
    (source / "metadata.csv").write_text(f"(a)|{SENTENCES[0]} 🦊\n", encoding="utf-8")
    assert corpusdb.ingest(source, db, jobs=1).warnings == printed("ingest", source, "--no-train")
    (warning,) = corpusdb.export(db, "htk", tmp_path / "out", where="name = '(a)'").warnings
    assert warning.startswith("1 of the names could not be used")


def test_an_error_keeps_the_warnings_that_explain_it(shared_db, tmp_path):
    (tmp_path / "texts.txt").write_text("...\n")
    with pytest.raises(CorpusError, match="no line can be spoken") as caught:
        corpusdb.coverage(shared_db, tmp_path / "texts.txt")
    assert "line 1 is left out" in caught.value.__notes__[0]


def test_coverage_is_what_the_command_lists(run_here, shared_db):
    found = corpusdb.coverage(shared_db, level="phone", min_count=np.int64(4))
    command = ("coverage", "--level", "phone", "--min-count", 4, "--db", shared_db)
    assert found.gaps.to_pylist() == run_here.json(*command) != []
    assert [found.summary] == run_here.json(*command, "--summary")
    none = corpusdb.coverage(shared_db, level="phone", min_count=1, version=1)
    assert none.gaps.schema == found.gaps.schema


@pytest.mark.parametrize(
    "edit",
    [
        lambda db: corpusdb.flag(db, 5),
        lambda db: corpusdb.unflag(db, 5),
        lambda db: corpusdb.annotate(db, name="style", value="calm", ids=5),
    ],
)
def test_a_cell_that_is_run_twice_is_undone_by_one_rollback(edit, db):
    before, first, second = contents(db), edit(db), edit(db)
    assert (second.version, second.count) == (first.version, 0)
    assert "so already" in second.warnings[0]
    corpusdb.rollback(db)
    assert contents(db) == before


def test_a_condition_on_a_phones_measure_is_pointed_out_at_another_level(db):
    def annotate(where):
        return corpusdb.annotate(db, name="long", value=where, level="word", where=where)

    assert "tests each phone's own" in annotate("duration_s > 0.1").warnings[0]
    assert annotate("word_id IN (SELECT id FROM words WHERE duration_s > 0.3)").warnings == ()
