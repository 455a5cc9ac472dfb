"""No command writes over its own input, or into a corpus."""

import os
import shutil

import pytest
from speech import SENTENCES

from corpusdb import CorpusError
from corpusdb.fetch import DATASETS, fetch
from corpusdb.overwriting import check_outputs


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("given", "arguments"),
    [
        ("o/manifest.csv", "--batch o/manifest.csv --out o"),
        ("o/b.wav", "--batch o/b.wav --out o"),
        ("o/b.flac", "--batch o/b.flac --out o --audio-format flac"),
        ("o/b.TextGrid", "--batch o/b.TextGrid --out o --textgrid"),
        ("o/a.wav", "--file o/a.wav --out o/a.wav"),
        ("o/a.TextGrid", "--file o/a.TextGrid --out o/a.wav --textgrid"),
        ("o/a.TextGrid", "--labels o/a.TextGrid --out o/a.flac --textgrid"),
        ("o/a.TextGrid", "- --out o/a.wav --textgrid"),
    ],
)
def test_synth_keeps_its_text(run, run_here, shared_db, tmp_path, given, arguments):
    (tmp_path / "o").mkdir()
    (tmp_path / given).write_text("a|Good night.\nb|Good bread.\n")
    before = contents(tmp_path)
    command = ("synth", *arguments.split(), "--db", shared_db)
    if "-" in command:
        with (tmp_path / given).open() as piped:
            result = run(*command, status=1, cwd=tmp_path, stdin=piped)
    else:
        result = run_here(*command, status=1, cwd=tmp_path)
    assert f"{given} would overwrite the input" in result.stderr
    assert contents(tmp_path) == before


def test_synth_keeps_its_target_and_its_method(run_here, shared_db, shared_source, tmp_path):
    shutil.copy(shared_source / "wavs/u03.wav", tmp_path / "t.wav")
    (tmp_path / "m.wav").write_text('base = "hybrid"')
    (tmp_path / "m.toml").symlink_to("m.wav")
    (tmp_path / "lines").write_text("m|Good night.")
    before = contents(tmp_path)
    for given, arguments in [
        ("t.wav", [SENTENCES[3], "--target", "t.wav", "--out", "t.wav"]),
        ("m.toml", ["Hi.", "--method", "m.toml", "--out", "m.wav"]),
        ("m.toml", ["--batch", "lines", "--method", "m.toml", "--out", "."]),
    ]:
        result = run_here("synth", *arguments, "--db", shared_db, status=1, cwd=tmp_path)
        assert f"would overwrite the input {given}" in result.stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["soft", "hard", "here/in", "d/../in", "missing/../in"])
def test_an_input_is_known_by_any_name(tmp_path, name):
    (tmp_path / "in").touch()
    (tmp_path / "d").mkdir()
    (tmp_path / "soft").symlink_to("in")
    (tmp_path / "here").symlink_to(".")
    os.link(tmp_path / "in", tmp_path / "hard")
    with pytest.raises(CorpusError, match="would overwrite the input"):
        check_outputs([tmp_path / name], [tmp_path / "in"])


def test_a_corpus_is_known_by_any_name(db, tmp_path):
    (tmp_path / "link").symlink_to(db / "versions")
    (tmp_path / "pointer").symlink_to(db / "CURRENT")
    (db / "shards").symlink_to((db / "shards").rename(tmp_path / "disk"))
    for name in ("link/a", "link/../a", "pointer", "new/../corpus.db/a", "corpus.db/shards/a"):
        with pytest.raises(CorpusError, match="inside the corpus"):
            check_outputs([tmp_path / name])
    check_outputs([db / "../a", tmp_path / "corpus.db2/a"])


@pytest.mark.parametrize(
    "arguments",
    [
        "synth Hi --out corpus.db/a.wav",
        "synth --batch lines --out corpus.db/versions",
        "stats --plot corpus.db/models/a.png",
        "export htk corpus.db/new",
    ],
)
def test_nothing_is_written_into_a_corpus(run_here, db, tmp_path, arguments):
    (tmp_path / "lines").write_text("Good night.")
    before = contents(tmp_path)
    assert "inside the corpus" in run_here(*arguments.split(), status=1, cwd=tmp_path).stderr
    assert contents(tmp_path) == before


def test_nothing_is_fetched_into_a_corpus(db, monkeypatch):
    monkeypatch.setattr("corpusdb.fetch._obtain", lambda *_: pytest.fail("it began to download"))
    with pytest.raises(CorpusError, match="inside the corpus"):
        fetch(next(iter(DATASETS)), db / "new")


def test_earlier_outputs_are_replaced(run_here, shared_db, tmp_path):
    outputs = [tmp_path / name for name in ("a.wav", "a.TextGrid", "manifest.csv")]
    (tmp_path / "lines").write_text("a|Good night.")
    for path in outputs:
        path.write_text("earlier")
    run_here(
        "synth", "--batch", "lines", "--out", ".", "--textgrid", "--db", shared_db, cwd=tmp_path
    )
    assert [path.read_bytes()[:4] for path in outputs] == [b"RIFF", b"File", b'"id"']
