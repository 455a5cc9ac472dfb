"""What commands say of a first migration, and of mistakes that newcomers make."""

import shutil
from pathlib import Path

import pytest

import corpusdb

RELEASED = Path(__file__).parents[2] / "corpusdb" / "store" / "released" / "0001.tar.xz"


def test_a_command_says_once_that_it_migrated_and_a_function_prints_nothing(
    run_here, tmp_path, capsys
):
    shutil.unpack_archive(RELEASED, tmp_path, filter="data")
    db = tmp_path / "0001.db"
    with corpusdb.Corpus(db) as corpus:
        last = corpus.version
    said = run_here("lexicon", "add", "zoop", "--like", "x RAY", "--db", db).stderr
    assert said.count("migrated from format 0001") == 1 and f"`corpus rollback {last}`" in said
    assert "spelt out by the names of the letters: 'x'" in said
    assert "migrated" not in run_here("lexicon", "remove", "zoop", "--db", db).stderr
    run_here("rollback", last, "--db", db)
    with corpusdb.Corpus(db) as corpus:
        assert corpus.manifest.format == "0001"
    corpusdb.add_word(db, "zoop", "z uw1 p")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("command", "status", "advice"),
    [
        ("synth --batch b.txt --out b.mp3", 1, "give --audio-format mp3"),
        ("synth --batch b.txt --play", 2, "cannot be played"),
        ("select b.txt --db none.db", 1, "--lang en"),
        ("select --lang english", 2, "a code, such as en"),
        ("stats", 1, "`corpus record` or `corpus ingest`"),
    ],
)
def test_a_mistake_gets_the_way_on(run_here, tmp_path, command, status, advice):
    (tmp_path / "b.txt").write_text("A cup.\n")
    assert advice in run_here(*command.split(), status=status, cwd=tmp_path).stderr
