import os
import subprocess
import sys

import pytest

ASCII = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0"}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="file names are always Unicode")


def test_commands_take_utf8_under_an_ascii_locale(run, shared_db, tmp_path):
    said = run("sql", "SELECT length('é') AS n", "--format", "csv", "--db", shared_db, env=ASCII)
    assert said.stdout.split() == ["n", "1"]
    (tmp_path / "café.flac").write_bytes(next(shared_db.parent.rglob("u02.*[vc]")).read_bytes())
    (tmp_path / "metadata.csv").write_text("café|Some words.\n", encoding="utf-8")
    said = run("ingest", tmp_path, "--dry-run", "--db", tmp_path / "dé", env=ASCII)
    assert "café.flac" in said.stdout and "reject" not in said.stdout


def test_an_argument_that_is_not_utf8_is_named(run, shared_db):
    said = run("sql", "SELECT '\udce9'", "--db", shared_db, env=ASCII, status=1)
    assert "bytes that are not UTF-8" in said.stderr


def test_functions_name_the_locale(tmp_path):
    (tmp_path / "café.wav").touch()
    (tmp_path / "metadata.csv").write_text("café|Some words.\n", encoding="utf-8")
    script = (
        "from pathlib import Path\n"
        "from corpusdb.formats.batch import read_batch\n"
        "from corpusdb.formats.layouts import read_source\n"
        "print(ascii(read_source('.').rejects), ascii(read_batch(Path('metadata.csv'), 'en')))"
    )
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=ASCII)
    assert said.count(b"this locale's encoding, ASCII") == 2
