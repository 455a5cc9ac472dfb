import shutil
import subprocess
import sys

import duckdb
import pytest
from alembic.script import ScriptDirectory
from corpora import files
from sqlalchemy import create_engine

from corpusdb import Corpus, CorpusError
from corpusdb.store import migration
from corpusdb.store.constants import FORMAT_REVISIONS
from corpusdb.store.history import remove
from corpusdb.store.schema import PARTS

NEXT_REVISION = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", {FORMAT_REVISIONS[-1]!r}

def upgrade(part):
    if part == "catalog":
        op.add_column("utterances", sa.Column("mood", sa.String))
        op.execute("UPDATE utterances SET mood = 'calm'")
    elif __import__("os").environ.get("FAIL"):
        op.execute("SELECT no_such_column")
"""
NEXT_RELEASE = """
import os, sys
from pathlib import Path
from corpusdb.store import constants
constants.FORMAT_REVISIONS += ("9000",)
from corpusdb import Corpus, CorpusError
from corpusdb.store import check, history, migration
db, migration.SCRIPTS = Path(sys.argv[1]), sys.argv[2]
os.environ["FAIL"] = "1"
print(Corpus(db).rows("SELECT count(*) FROM utterances"))
try:
    history.migrate(db)
except CorpusError as error:
    print(str(error).splitlines()[0])
del os.environ["FAIL"]
print((done := history.migrate(db)).version, done.summary, end=" ")
print(history.migrate(db).version, history.remove(db, ["u00"]).version)
print(Corpus(db).rows("SELECT mood, count(*) FROM utterances GROUP BY 1"))
history.rollback(db, 1)
print(Corpus(db).manifest.format, len(Corpus(db).rows("FROM utterances")), check.check(db))
history.rollback(db)
"""


def structure(path):
    with duckdb.connect(path, read_only=True) as connection:
        columns = connection.execute(
            "SELECT table_name, column_index, column_name, data_type, is_nullable, column_default "
            "FROM duckdb_columns() WHERE NOT internal AND table_name != 'alembic_version' "
            "ORDER BY ALL"
        ).fetchall()
        indexes = "SELECT index_name, table_name, expressions FROM duckdb_indexes() ORDER BY ALL"
        return columns, connection.execute(indexes).fetchall()


@pytest.mark.parametrize("part", PARTS)
def test_the_revisions_give_exactly_the_schema(part, tmp_path):
    migration.create(tmp_path / "migrated.duckdb", part)
    engine = create_engine(f"duckdb:///{tmp_path / 'declared.duckdb'}")
    PARTS[part].create_all(engine)
    engine.dispose()
    declared = structure(tmp_path / "declared.duckdb")
    assert {row[0] for row in declared[0]} == set(PARTS[part].tables)
    assert structure(tmp_path / "migrated.duckdb") == declared


def test_the_release_lists_its_revisions():
    revisions = ScriptDirectory(migration.SCRIPTS).walk_revisions()
    assert tuple(reversed([script.revision for script in revisions])) == FORMAT_REVISIONS


def test_a_later_release_migrates_and_keeps_the_old_version_whole(db, tmp_path):
    scripts = shutil.copytree(migration.SCRIPTS, tmp_path / "scripts")
    (scripts / "versions/v9000_mood.py").write_text(NEXT_REVISION)
    remove(db, ["u09"])
    before = files(db)
    done = subprocess.run(
        [sys.executable, "-c", NEXT_RELEASE, db, scripts], capture_output=True, text=True
    )
    assert not done.stderr
    read, failed, migrated, removed, restored = done.stdout.splitlines()
    assert read == "[(15,)]"
    assert "no_such_column" in failed
    assert migrated == f"3 from format {FORMAT_REVISIONS[-1]} to 9000 3 4"
    assert (removed, restored) == ("[('calm', 14)]", f"{FORMAT_REVISIONS[-1]} 16 []")
    assert {file for file, _ in before.items() - files(db).items()} == {"CURRENT"}
    with pytest.raises(CorpusError, match="newer release"):
        Corpus(db)
