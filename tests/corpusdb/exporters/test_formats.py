import os
import runpy

import pytest
from corpora import files, rows
from plugins import EXAMPLES, install

import corpusdb
from corpusdb.exporters.formats import FORMATS

ONE = "name = 'u02'"


@pytest.fixture(autouse=True)
def forget_formats(monkeypatch):
    monkeypatch.setattr(FORMATS, "added", {})


def test_an_outside_format_by_a_call_and_by_an_entry_point(run, shared_db, tmp_path):
    write = runpy.run_path(str(EXAMPLES / "audacity_export.py"))["write"]
    corpusdb.register_export_format("audacity", write)
    assert corpusdb.export(shared_db, "Audacity", tmp_path / "called", where=ONE).count == 1
    words = rows(
        shared_db,
        "SELECT printf('%.6f\t%.6f\t%s', start_s, end_s, word) FROM words "
        f"WHERE utterance_id = (SELECT id FROM utterances WHERE {ONE}) ORDER BY id",
    )
    assert (tmp_path / "called/u02.txt").read_text().splitlines() == [line for (line,) in words]
    assert set(files(tmp_path / "called")) == {"u02.wav", "u02.txt", "corpusdb-export.toml"}

    site = tmp_path / "site"
    install(site, "tracks", "corpusdb.export_formats", {"audacity": "audacity_export:write"})
    env = os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{EXAMPLES}"}
    out = tmp_path / "installed"
    said = run("export", "AUDACITY", out, "--where", ONE, "--db", shared_db, env=env).stdout
    assert said == f"{out}: 1 utterance as audacity\n"
    assert files(out) == files(tmp_path / "called")
    refusal = run("export", "other", out, "--db", shared_db, env=env, status=2).stderr
    assert ", ".join([*FORMATS.built_in, "audacity"]) in refusal


def test_the_help_lists_our_formats(run):
    assert ", ".join(FORMATS.built_in) in " ".join(run("export", "--help").stdout.split())


def test_a_writer_may_make_folders_and_name_its_files(shared_db, tmp_path):
    def write(export):
        ((_, _, audio),) = export.with_audio("a/b")
        export.write("c/d/list", str(export.final(audio)))

    corpusdb.register_export_format("nested", write)
    corpusdb.export(shared_db, "nested", tmp_path / "out", where=ONE)
    assert (tmp_path / "out/c/d/list").read_text() == f"{tmp_path / 'out/a/b/u02.wav'}\n"


def test_a_writer_that_leaves_its_folder_fails_and_leaves_nothing(shared_db, tmp_path):
    for file in ("../../a", str(tmp_path / "a")):
        corpusdb.register_export_format("stray", lambda export, file=file: export.write(file, []))
        with pytest.raises(corpusdb.CorpusError, match="outside its folder"):
            corpusdb.export(shared_db, "stray", tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_format_is_a_function():
    with pytest.raises(corpusdb.CorpusError, match="must be a Callable"):
        corpusdb.register_export_format("mine", "audacity_export:write")
