"""Paired tests, folders as systems, and misheard words."""

import csv
from contextlib import nullcontext
from itertools import product

import numpy as np
import pytest
import soundfile

from corpusdb import Corpus
from corpusdb.progress import Recorder
from synth import Voice, evaluate, evaluation_sentences, speak_batch
from synth.evaluation import measures, recognizers
from synth.evaluation.misheard import HeardWords, misheard_table
from synth.evaluation.warping import cheapest_path


@pytest.fixture
def texts(tmp_path):
    (path := tmp_path / "texts.txt").write_text("=a|Keep the two books.\n")
    return path


def test_p_is_the_share_of_exchanges_that_differ_as_much():
    a, b = np.random.default_rng(1).uniform(1, 9, (2, 7, 2))

    def gap(swaps):
        x, y = np.where(swaps, b.T, a.T).sum(1), np.where(swaps, a.T, b.T).sum(1)
        return abs(x[0] / x[1] - y[0] / y[1])

    gaps = np.array([gap(swaps) for swaps in product([False, True], repeat=7)])
    first, other = ([{"m": tuple(row)} for row in rows] for rows in (a, b))
    expected = np.mean(gaps >= gaps[0] - 1e-12)
    assert measures.paired_p(first, other, "m") == pytest.approx(expected, abs=1e-4)
    assert measures.paired_p(first * 5, first * 5, "m") == 1
    assert measures.paired_p(first, [{}] * 7, "m") is None


def test_warping_finds_the_frames_of_a_stretched_copy():
    frames = np.random.default_rng(0).normal(size=(6, 12)).astype(np.float32)
    stretched = frames.repeat([1, 3, 1, 5, 1, 3], 0)
    assert cheapest_path(frames, stretched).tolist() == [0, 2, 4, 7, 10, 12]
    assert (frames[cheapest_path(stretched, frames)] == stretched).all()


def test_a_folder_of_a_methods_speech_gets_its_figures(run_here, shared_db, tmp_path, monkeypatch):
    monkeypatch.setattr("synth.evaluation.holdout.EVERY", 7)
    # The folder's voice has heard these utterances, so the method's must too.
    monkeypatch.setattr("synth.evaluation.holdout.without", lambda *_: nullcontext(shared_db))
    listed = run_here("eval", "--list-sentences", "--db", shared_db).stdout
    (texts := tmp_path / "texts.txt").write_text(listed)
    assert list(evaluation_sentences(shared_db)) == ["u06", "u13"]
    speak_batch(shared_db, texts, tmp_path / "theirs", jobs=1)
    report = evaluate(shared_db, method="hybrid", folder=tmp_path / "theirs")
    ours, theirs = report.table.to_pylist()
    assert (ours["system"], theirs["system"], theirs["method"]) == ("hybrid", "theirs", None)
    for name in ("mcd_db", "f0_rmse_cents", "f0_correlation", "f0_range_semitones"):
        assert (theirs[name], theirs[f"{name}_p"], ours[f"{name}_p"]) == (ours[name], 1, None)
    for name in ("duration_rmse_ms", "joins_per_s", "times_real_time"):
        assert ours[name] > 0
        assert theirs[name] is None
    assert "time warping" in report.warnings[0]
    assert "no difference can be significant" in report.warnings[-1]


def test_folders_alone_over_the_telephone(run_here, shared_db, texts, tmp_path, monkeypatch):
    rates = []
    monkeypatch.setattr(
        recognizers, "sphinx", lambda lang: lambda _, rate: rates.append(rate) or "no " * 99
    )
    common = ("eval", "--sentences", texts, "--folder", tmp_path, "--db", shared_db)
    assert "such as =a.wav" in run_here(*common, status=1).stderr
    assert "needs a recognizer" in run_here(*common, "--telephone", status=2).stderr
    soundfile.write(tmp_path / "=a.flac", 0.3 * np.sin(np.arange(9000) / 20), 22050)
    assert "overwrite" in run_here(*common, "--asr", "--misheard", texts, status=1).stderr
    table = run_here(*common, "--folder", tmp_path, "--asr", "--telephone").stdout
    first, copy = table.splitlines()[2:]
    assert rates == [8000, 8000]
    assert "100 (100–100)" in first
    assert "p=" not in first
    assert f"{tmp_path.name} #2" in copy
    assert "100 (100–100) p=1" in copy


def test_the_units_of_a_misheard_word_can_be_flagged(run_here, db, texts, tmp_path, monkeypatch):
    def spoken():
        with Voice(db) as voice:
            units = voice.speak("Keep the two books.").units.to_pylist()
        return {unit["phone_id"] for unit in units if unit["word"] == "books"}

    monkeypatch.setattr(recognizers, "sphinx", lambda lang: lambda *audio: "Keep the 2 hooks")
    report = evaluate(db, sentences=texts, asr=True, misheard=(file := tmp_path / "misheard.csv"))
    assert report.table["wer_percent"].to_pylist() == [25]
    rows = report.misheard.to_pylist()
    assert {(r["id"], r["word"], r["heard"], r["position"]) for r in rows} == {
        ("=a", "books", "hooks", 3)
    }
    assert list(dict.fromkeys(r["phone"] for r in rows)) == ["b", "uh", "k", "s"]
    assert all(1 == r["times_misheard"] <= r["times_used"] for r in rows)
    assert next(csv.DictReader(file.read_text().splitlines()))["id"] == "'=a"
    assert (ids := {row["phone_id"] for row in rows}) == spoken()
    run_here("flag", "--file", file, "--kind", "misheard", "--db", db)
    with Corpus(db) as corpus:
        assert ids == {
            id for (id,) in corpus.rows("SELECT phone_id FROM flags WHERE kind = 'misheard'")
        }
    assert not ids & spoken()


def test_a_phone_that_has_left_the_corpus_gets_no_id(shared_db):
    words, progress = HeardWords([{"word": "a", "phone_id": id} for id in (5, 10**9)]), Recorder()
    table = misheard_table(shared_db, {"old": words}, progress)
    assert table["phone_id"].to_pylist() == [5, None]
    assert "left the corpus" in progress.warnings[0]
