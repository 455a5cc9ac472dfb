"""A bare DuckDB connection that has run the script shows what `Corpus` shows."""

import duckdb
import pytest
from corpora import files

import corpusdb
from corpusdb import Corpus
from corpusdb.store import layers
from corpusdb.store.setup_script import setup_script

OBJECTS = """
SELECT 'view', view_name, NULL FROM duckdb_views() WHERE NOT internal
UNION ALL SELECT 'macro', function_name, macro_definition FROM duckdb_functions() WHERE NOT internal
UNION ALL SELECT database_name, table_name, NULL FROM duckdb_tables()
ORDER BY ALL
"""


def script(db, version=None):
    with Corpus(db, version) as corpus:
        return setup_script(corpus)


def shown(connection):
    """Every view, macro and table, and the columns and a digest of each view."""
    objects = connection.execute(OBJECTS).fetchall()
    views = {}
    for name in (name for kind, name, _ in objects if kind == "view"):
        rows = connection.sql(f"FROM {name}")
        digest = connection.execute(f"SELECT count(*), sum(hash(t)) FROM {name} t").fetchall()
        views[name] = rows.columns, list(map(str, rows.types)), digest
    return objects, views


def assert_shows(connection, db, version=None):
    with Corpus(db, version) as corpus:
        assert shown(connection) == shown(corpus.connection)


def test_it_shows_the_edits_of_a_folder_that_has_moved_to_an_odd_path(db, monkeypatch):
    monkeypatch.setattr(layers, "LAYER_BYTES", 1)
    for phone_id in (5, 6):
        corpusdb.flag(db, [phone_id], kind="mine")
    corpusdb.unflag(db, where="phone_id = 5")
    corpusdb.remove(db, ["u03"])
    moved = db.rename(db.with_name("Zoë's [a=b]*; --\nCREATE VIEW x"))
    with Corpus(moved) as corpus:
        assert len(corpus.manifest.changes["flag_records"]) > 1
        assert "halfphones" in corpus.manifest.changes
    with duckdb.connect() as bare:
        assert_shows(bare.execute(script(moved)), moved)
        assert bare.sql("SELECT phone_id FROM flags WHERE kind = 'mine'").fetchall() == [(6,)]


def test_it_opens_a_released_format_and_can_be_run_again(released, shared_db):
    before = files(released)
    with duckdb.connect() as bare:
        bare.execute(script(released)).execute(script(released))
        assert_shows(bare, released)
        with pytest.raises(duckdb.InvalidInputException, match="read-only"):
            bare.execute("DELETE FROM catalog.phones")
        assert_shows(bare.execute(script(shared_db)), shared_db)
    assert files(released) == before


@pytest.mark.parametrize("read_only", [False, True])
def test_a_database_of_the_users_own_gains_nothing(shared_db, tmp_path, read_only):
    own = tmp_path / "corpus.duckdb"
    with duckdb.connect(own) as bare:
        before = bare.execute("CREATE TABLE mine AS SELECT 'u02' AS name;" + OBJECTS).fetchall()
    with duckdb.connect(own, read_only=read_only) as bare:
        bare.execute(script(shared_db))
        assert bare.sql("SELECT id FROM utterances JOIN mine USING (name)").fetchall() == [(3,)]
    with duckdb.connect(own) as bare:
        assert bare.execute(OBJECTS).fetchall() == before
