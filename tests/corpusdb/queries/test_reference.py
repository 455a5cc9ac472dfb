import runpy
from pathlib import Path

import pytest

from corpusdb import Corpus
from corpusdb.queries.cookbook import recipes
from corpusdb.queries.plot import plot_corpus

SCRIPT = Path(__file__).parents[3] / "scripts" / "sql_reference.py"
MAY_FIND_NOTHING = ("Words that were said in more than one way",)


def test_the_pages_match_the_schema_and_the_recipes():
    for path, text in runpy.run_path(str(SCRIPT))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"run {SCRIPT.name} to update {path.name}"


@pytest.fixture(scope="module")
def corpus(shared_db):
    with Corpus(shared_db) as corpus:
        yield corpus


@pytest.mark.parametrize("recipe", recipes(), ids=lambda recipe: recipe.title)
def test_a_recipe_finds_rows(corpus, recipe):
    rows = corpus.sql(recipe.sql).to_pylist()
    assert rows or recipe.title in MAY_FIND_NOTHING
    for row in rows:
        if "start_s" in row:
            samples, rate = corpus.audio(row["utterance_id"])
            assert 0 <= row["start_s"] < row["end_s"] <= len(samples) / rate + 0.01


def test_a_batch_can_be_queried_beside_the_corpus(run_here, shared_db, corpus, tmp_path):
    (tmp_path / "lines.txt").write_text("007|No.\n008|No.\n")
    out = tmp_path / "it's out"
    run_here("synth", "--batch", tmp_path / "lines.txt", "--out", out, "--db", shared_db)
    units = corpus.sql("FROM batch_units(?)", [str(out)]).to_pylist()
    assert {unit["id"] for unit in units} == {"007", "008"}
    usage = corpus.sql("FROM unit_usage(?)", [str(out / "manifest.csv")]).to_pylist()
    assert sum(row["uses"] for row in usage) == len(units)
    assert {row["uses"] for row in usage if row["name"] == "ow_L"} == {2}


def test_stats_draws_a_picture(run, shared_db, measured_db, tmp_path):
    pytest.importorskip("matplotlib")
    run("stats", "--plot", tmp_path / "a.svg", "--db", shared_db)
    assert "Diphones: " in (drawn := (tmp_path / "a.svg").read_text(encoding="utf-8"))
    assert "corpus measure" in drawn and "F2 in Hz" not in drawn
    with Corpus(measured_db) as corpus:
        plot_corpus(corpus, "default", tmp_path / "a.svg")
    assert "F2 in Hz" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert ".png" in run("stats", "--plot", tmp_path / "a.txt", "--db", shared_db, status=1).stderr
