"""Label formats from another package, by a call and by an entry point."""

import json
import os
import runpy
import shutil

import numpy as np
import pytest
from corpora import column, rows
from plugins import EXAMPLES, install

from corpusdb import CorpusError, ingest
from corpusdb.formats.labels import format_table, read_labels
from corpusdb.formats.labels.format_table import register_label_format
from corpusdb.formats.labels.label_format import LabelFormat
from corpusdb.formats.layouts import read_source
from corpusdb.formats.records import Interval, Labels

NAMES = ["u00", "u01", "u02"]
PHONES = (
    "SELECT name, base_phone, round(p.end_s * 1000)::INT FROM phones p "
    "JOIN utterances u ON u.id = utterance_id WHERE name IN ? ORDER BY name, position"
)


@pytest.fixture(autouse=True)
def forget_formats():
    yield
    format_table.LABEL_FORMATS.added.clear()
    format_table._added_formats.cache_clear()


@pytest.fixture
def labelled(shared_db, shared_source, tmp_path):
    """Three recordings, with the corpus's phones as .pho files."""
    folder = tmp_path / "labelled"
    folder.mkdir()
    for name in NAMES:
        shutil.copy(next(shared_source.rglob(f"{name}.wav")), folder)
        lines, start_ms = ["; a comment"], 0
        for _, phone, end_ms in rows(shared_db, PHONES, [name]):
            lines.append(f"{phone} {end_ms - start_ms} 50 120")
            start_ms = end_ms
        (folder / f"{name}.pho").write_text("\n".join(lines))
    return folder


def installed(folder, target):
    """The environment of a command that finds the example installed."""
    install(folder, "mbrola_labels", "corpusdb.label_formats", {"pho": target})
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (folder, EXAMPLES)))}


def test_a_call_adds_a_format_that_workers_need_not_know(labelled, shared_db, tmp_path):
    register_label_format("pho", runpy.run_path(EXAMPLES / "mbrola_labels.py")["PHO"])
    (labelled / "u01.pho").write_text("pau 100\naa long\n")
    report = ingest(labelled, db := tmp_path / "new.db", jobs=2)
    assert rows(db, PHONES, NAMES) == rows(shared_db, PHONES, ["u00", "u02"])
    assert column(db, "SELECT DISTINCT label_source FROM utterances") == ["supplied"]
    assert "u01.pho, line 2: expected a phone and its duration" in report.rejects[0].reason


def test_an_entry_point_adds_a_format_to_every_command(run, labelled, shared_db, db, tmp_path):
    env = installed(tmp_path / "site", "mbrola_labels:PHO")
    run("ingest", labelled, "--db", tmp_path / "new.db", "--jobs", 2, "--no-train", env=env)
    assert rows(tmp_path / "new.db", PHONES, NAMES) == rows(shared_db, PHONES, NAMES)

    run("annotate", labelled, "--name", "heard", "--db", db, env=env)
    heard = column(db, "SELECT value FROM annotations WHERE name = 'heard' ORDER BY unit_id")
    assert heard == [phone for _, phone, _ in rows(db, PHONES, NAMES)]

    out = tmp_path / "a.wav"
    run("synth", "--labels", labelled / "u00.pho", "--out", out, "--db", db, env=env)
    assert out.stat().st_size > 10_000


def test_an_entry_point_that_does_not_load_is_named(run, labelled, tmp_path):
    env = installed(tmp_path / "site", "mbrola_labels:MISSING")
    result = run("ingest", labelled, "--db", tmp_path / "new.db", env=env, status=1)
    assert "cannot load the label format 'pho'" in result.stderr


def test_a_format_may_share_its_suffix_with_manifests(tmp_path):
    def read(file):
        return Labels([Interval(*phone) for phone in json.loads(file.text)["phones"]])

    register_label_format("own", LabelFormat((".JSON",), read, lambda file: "phones" in file.text))
    for name in ("a", "b"):
        (tmp_path / f"{name}.wav").touch()
    (tmp_path / "a.json").write_text('{"phones": [["m", 0, 1], ["aa", 2, 3]]}')
    (tmp_path / "b.json").write_text('{"microphone": 2}')
    (tmp_path / "list.json").write_text('[{"id": "a", "text": "Ma"}, {"id": "b", "text": "Be"}]')
    for source in map(read_source, (tmp_path, tmp_path / "list.json")):
        a, b = source.recordings
        assert [phone.label for phone in a.labels.phones] == ["m", "", "aa"]
        assert (a.text, b.text, b.labels, source.rejects) == ("Ma", "Be", None, ())


def test_a_binary_format_gives_plain_numbers(tmp_path):
    def read(file):
        return Labels((Interval("aa", *np.load(file.path)),))

    register_label_format("own", LabelFormat((".npy",), read))
    np.save(tmp_path / "a.npy", [0.0, 0.5])
    assert repr(read_labels(tmp_path / "a.npy")) == repr(Labels((Interval("aa", 0.0, 0.5),)))


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        (lambda file: 1 / 0, "'own' failed on it: ZeroDivisionError"),
        (lambda file: [], "must return Labels, not list"),
        (lambda file: Labels(), "holds no labels"),
        (lambda file: Labels((Interval("a", 0, 2), Interval("b", 1, 3))), "overlaps"),
        (lambda file: Labels((Interval("a", 0, 2), Interval("b"))), "only some of its labels"),
    ],
)
def test_a_faulty_reader_gives_an_error_that_names_the_file(tmp_path, read, cause):
    register_label_format("own", LabelFormat((".own",), read))
    with pytest.raises(CorpusError, match=f"a.own: .*{cause}"):
        read_labels(tmp_path / "a.own")


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [
        ("htk", LabelFormat((".own",), print), "is built in"),
        ("own", print, "must be a LabelFormat"),
        ("own", LabelFormat(".own", print), "suffixes such as"),
        ("own", LabelFormat(("own",), print), "suffixes such as"),
        ("own", LabelFormat((".wav",), print), ".wav, which is taken"),
    ],
)
def test_a_faulty_format_is_refused(name, format, cause):
    with pytest.raises(CorpusError, match=cause):
        register_label_format(name, format)
