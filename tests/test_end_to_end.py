"""The main path as a user takes it."""

import json
import tomllib
from pathlib import Path

import pytest
from speech import SENTENCES

from corpusdb.cli.main import COMMANDS

ROOT = Path(__file__).parents[1]


def test_sql_formats(run, shared_db):
    rows = run.json("sql", "SELECT text FROM utterances ORDER BY name", "--db", shared_db)
    assert [row["text"] for row in rows] == list(SENTENCES)
    query = "SELECT '=a,b' AS x, -1 AS x, 'nan'::DOUBLE AS y, 201.3::FLOAT AS z"
    assert json.loads(run("--db", shared_db, "sql", query, "--format", "json").stdout) == [
        {"x": "=a,b", "x_1": -1, "y": None, "z": 201.3}
    ]
    table = run("sql", query, "--format", "csv", "--db", shared_db).stdout
    assert table == 'x,x,y,z\n"\'=a,b",-1,nan,201.3\n'


@pytest.mark.parametrize(
    "query",
    ["DELETE FROM phones", "COPY phones TO 'x.csv'", "EXPLAIN ANALYZE COPY phones TO 'x.csv'"],
)
def test_sql_only_reads(run, shared_db, tmp_path, query):
    assert "read-only" in run("sql", query, "--db", shared_db, status=1, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_every_command_has_help_and_docs(run):
    listed = run("--help").stdout
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for name in COMMANDS:
        assert f"\n  {name} " in listed
        assert f"`corpus {name}" in manual


def test_the_wheel_has_every_package():
    tool = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join((name, *path.parent.relative_to(ROOT / folder).parts))
        for name, folder in tool["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(tool["packages"])
