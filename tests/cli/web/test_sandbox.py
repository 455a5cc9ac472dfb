import io

import pytest

from corpusdb.errors import CorpusError
from corpusdb.queries import sandbox as limits
from corpusdb.queries.cookbook import recipes
from corpusdb.queries.sandbox import Sandbox


@pytest.fixture(scope="module")
def sandbox(shared_db):
    with Sandbox(shared_db) as opened:
        yield opened


def test_the_cookbook_and_pivots_run(sandbox):
    for query in [*(recipe.sql for recipe in recipes()), "PIVOT syllables ON stress GROUP BY tone"]:
        assert sandbox.run(query).columns


@pytest.mark.parametrize(
    "query",
    [
        "FROM '{file}'",
        "FROM read_text('{file}')",
        "FROM '{db}/shards/../../../{relative}'",
        "COPY phones TO '{file}'",
        "DELETE FROM notes.ratings",
        "LOAD json",
        "SET threads = 9",
        "FROM enable_logging()",
        'FROM system.main."Enable_Logging" /* */ ()',
        "FROM query('FROM enable_' || 'logging()')",
    ],
)
def test_files_and_settings_are_out_of_reach(sandbox, shared_db, tmp_path, query):
    file = tmp_path / "private.csv"
    file.write_text("a\n1\n")
    relative = "../" * len(shared_db.parts) + str(file).lstrip("/")
    with pytest.raises(CorpusError, match=r"not allowed|read-only|Permission"):
        sandbox.run(query.format(file=file, db=shared_db, relative=relative))
    assert file.read_text() == "a\n1\n"


def test_rows_and_bytes_are_limited(sandbox):
    assert not sandbox.run("FROM range(5)", 5).truncated
    many = sandbox.run("FROM range(1000000000)")
    assert many.truncated and len(many.rows) == 10_000
    wide = sandbox.run("SELECT repeat('x', 1000000) FROM range(20)")
    assert wide.truncated and len(wide.rows) == 8


def test_a_download_is_whole_or_refused(sandbox, monkeypatch):
    sandbox.download("SELECT range AS n, '=é' AS text FROM range(30000)", file := io.BytesIO())
    assert file.getvalue().decode() == "n,text\n" + "".join(f"{n},'=é\n" for n in range(30000))
    monkeypatch.setattr(limits, "MAX_DOWNLOAD_BYTES", 2**20)
    refusals = {
        "FROM read_text('x')": "not allowed",
        "SELECT if(range < 200000, '', error('late')) FROM range(200001)": "query failed",
        "FROM range(1000000000)": "larger than 1 MiB",
    }
    for query, cause in refusals.items():
        with pytest.raises(CorpusError, match=cause):
            sandbox.download(query, io.BytesIO())
        assert sandbox.run("SELECT 7").rows == [[7]]


def test_a_greedy_query_fails_alone(sandbox):
    with pytest.raises(CorpusError, match=r"(?i)memory|alloc"):
        sandbox.run("SELECT len(range(n)) FROM (VALUES (1000000000)) t(n)")
    assert sandbox.run("SELECT count(*) > 0 FROM frames").rows == [[True]]


def test_a_slow_query_is_stopped(shared_db):
    with Sandbox(shared_db, time_limit_s=0.3) as hasty, pytest.raises(CorpusError, match="took"):
        hasty.run("SELECT sum(hash(range)) FROM range(1000000000000)")
