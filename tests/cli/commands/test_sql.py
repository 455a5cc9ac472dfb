import os
import subprocess
import sys

import duckdb
import pyarrow.parquet as pq
import pytest
from corpora import rows

import corpusdb
from corpusdb.cli.output import print_rows
from corpusdb.cli.tables import table_lines
from corpusdb.queries.result_files import save_result

COMMENTED = "-- a = 1\nSELECT 'é' AS a;"


def test_a_query_comes_from_an_argument_a_file_or_a_pipe(run, shared_db, tmp_path):
    (file := tmp_path / "query.sql").write_text(COMMENTED, encoding="utf-16", newline="\r\n")
    for source in ([COMMENTED], ["--file", file], ["-"], []):
        said = run("sql", *source, "--format", "csv", "--db", shared_db, input=COMMENTED)
        assert said.stdout == "a\né\n"
    file.write_text("SELECT\nnothing_known FROM phones")
    said = run("sql", "--file", file, "--db", shared_db, status=1).stderr
    assert str(file) in said and "LINE 2" in said


@pytest.mark.parametrize("arguments", ["", "x --setup", "x --out a.txt", "--fromat csv"])
def test_wrong_usage(run, shared_db, arguments):
    assert "Usage" in run("sql", *arguments.split(), "--db", shared_db, input="", status=2).stderr


def test_setup_opens_an_earlier_version_from_any_folder(run, db):
    corpusdb.remove(db, ["u01"])
    script = run("sql", "--setup", "--at", 1, "--db", db.name, cwd=db.parent).stdout
    query = "SELECT count(*) FROM frames"
    found = duckdb.connect().execute(script).execute(query).fetchall()
    assert found == rows(db, query, at=1) != rows(db, query)


def test_a_result_is_saved_whole_or_not_at_all(run, shared_db, tmp_path):
    query = "SELECT '=1+1' AS text, mcep_mean FROM halfphones LIMIT 3"
    table, text = tmp_path / "new/a.parquet", tmp_path / "new/a.CSV"
    assert run("sql", query, "--out", table, "--db", shared_db).stdout == f"{table}: 3 rows\n"
    saved = pq.read_table(table).to_pylist()
    assert [(row["text"], tuple(row["mcep_mean"])) for row in saved] == rows(shared_db, query)
    with corpusdb.connect(shared_db) as connection:
        assert save_result(connection, query, text) == 3
        assert text.read_text().startswith("text,mcep_mean\n'=1+1,\"[")
        before = {path: path.read_bytes() for path in (table, text)}
        late = "SELECT if(range < 200000, '', error('late')) FROM range(200001)"
        for own, path, cause in [
            (late, table, "query failed"),
            (late, text, "query failed"),
            (f"FROM '{table}'", table, "overwrite the input"),
            (query, shared_db / "a.csv", "inside the corpus"),
            ("CREATE TABLE t (a INT)", text, "read-only"),
        ]:
            with pytest.raises(corpusdb.CorpusError, match=cause):
                save_result(connection, own, path)
    assert {path: path.read_bytes() for path in text.parent.iterdir()} == before


def test_long_values_are_wrapped_to_the_terminal():
    lines = table_lines(["n", "text"], iter([[1, "one two three four five six seven"]]), 27)
    assert list(lines)[2:] == ["1  one two three four five", "   six seven"]
    lines = table_lines(["n", "text"], iter([[1, "語" * 13]]), 27)
    assert list(lines)[2:] == ["1  " + "語" * 12, "   語"]


@pytest.mark.parametrize("count", [0, 1, 45])
def test_many_columns_come_in_blocks_that_lose_nothing(count):
    columns = [f"column{n}" for n in range(20)]
    values = [[f"{row}/{n}" for n in range(20)] for row in range(count)]
    lines = list(table_lines(columns, iter(values), 40))
    assert max(map(len, lines)) <= 40
    assert set(" ".join(lines).split()) >= {*columns, *(cell for row in values for cell in row)}
    assert len(list(table_lines(columns, iter(values), None))) == count + 2


def test_a_plan_keeps_its_lines(shared_db, capsys):
    plan = rows(shared_db, "EXPLAIN FROM flags")
    print_rows(["explain_key", "explain_value"], plan, "table")
    assert capsys.readouterr().out.strip() == plan[0][1].strip()


@pytest.mark.parametrize(("typed", "offered"), [("sq", "sql"), ("export cl", "clips")])
def test_the_shell_is_offered_completions(run, typed, offered):
    asked = {"COMP_WORDS": f"corpus {typed}", "COMP_CWORD": str(len(typed.split()))}
    env = os.environ | asked | {"_CORPUS_COMPLETE": "complete_bash"}
    assert run(env=env).stdout.split() == [offered]


def test_our_calls_do_not_import_pandas_and_other_peoples_can(shared_db):
    code = """if True:
        import sys, corpusdb
        from corpusdb.unused_pandas import hide_pandas

        hide_pandas()
        corpus = corpusdb.Corpus(sys.argv[1])
        corpus.audio(1), (table := corpus.sql("SELECT ? AS a", [7]))
        print("pandas" in sys.modules, table.to_pandas().a[0], end=" ")
        print(corpus.connection.sql("SELECT 8 AS a").df().a[0])
    """
    assert subprocess.check_output([sys.executable, "-c", code, shared_db]) == b"False 7 8\n"


def test_a_newcomer_is_told_of_measure_and_of_file(run, shared_db):
    assert "corpus measure" in run("sql", "SELECT max(F1) FROM segments", "--db", shared_db).stderr
    assert "--file v.sql" in run("sql", "v.sql", "--db", shared_db, status=2).stderr
