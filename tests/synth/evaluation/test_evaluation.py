"""`corpus eval` and `corpus tune`."""

import numpy as np
import pytest
from corpora import rerecord
from speech import SENTENCES, write_source

from corpusdb import Corpus, CorpusError, flag, ingest
from corpusdb.analysis.world import analyze
from corpusdb.formats.records import Interval
from synth import Speech, Voice, evaluate
from synth.evaluation import holdout, measures


def test_a_recording_has_no_distance_from_itself(shared_db):
    with Corpus(shared_db) as corpus:
        (reference,) = holdout.references(corpus, [3], 1)
        (f0_range,) = corpus.rows("SELECT f0_floor, f0_ceiling FROM speakers")
        phones = tuple(Interval(s.phone, s.start_s, s.end_s) for s in reference.script.segments)
        speech = Speech(*corpus.audio(3), (), phones)
    made = analyze(speech.samples, speech.sample_rate, f0_range)
    tally = measures.against_recording(made, reference, speech) | measures.of_f0(made.f0)
    tally |= measures.of_durations(speech, reference)
    figures = {name: total / count for name, (total, count) in tally.items()}
    assert figures.pop("f0_correlation") > 0.999
    recorded = figures.pop("recorded_f0_range_semitones")
    assert figures.pop("f0_range_semitones") == pytest.approx(recorded, abs=0.05)
    assert list(figures.values()) == pytest.approx([0] * 3, abs=0.3)


def test_measures_pool_by_their_counts():
    tallies = [{"f0_rmse_cents": (100, 1)}, {"f0_rmse_cents": (0, 3)}]
    assert measures.pooled(tallies, "f0_rmse_cents") == [5, 0, 10]


def test_holding_out_spares_the_corpus_and_drops_its_models(shared_db):
    with Corpus(shared_db) as corpus, holdout.without(corpus, "default", ["u09"]) as path:
        with Corpus(path) as smaller:
            assert ("u09",) not in smaller.rows("SELECT name FROM utterances")
            assert smaller.model("default", "network") is None
        assert corpus.rows("SELECT count(*) FROM utterances") == [(len(SENTENCES),)]


def test_eval_on_held_out_speech_and_on_sentences(run, run_here, db, shared_source, tmp_path):
    (row,) = run.json("eval", "--db", db)
    assert row["sentences"] == 1
    assert 2 < row["mcd_db"] < 9
    assert row["joins_per_s"] > 2
    (tmp_path / "texts.txt").write_text("Good night.\nKeep the book.\n")
    (row,) = run_here.json("eval", "--sentences", tmp_path / "texts.txt", "--asr", "--db", db)
    assert row["mcd_db"] is None
    assert row["wer_percent_low"] <= row["wer_percent"] <= row["wer_percent_high"]
    refusal = run_here("eval", "--recordings", shared_source, "--db", db, status=1).stderr
    assert "in the corpus already" in refusal
    new = write_source(tmp_path / "new", ["The boy sells bread."])
    (new / "wavs" / "u00.wav").rename(new / "wavs" / "new.wav")
    (new / "metadata.csv").write_text("new|The boy sells bread.\n")
    assert "mcd_db" in run_here("eval", "--recordings", new, "--db", db).stdout


@pytest.mark.usefixtures("brief_training")
def test_tuned_weights_are_stored_used_and_forgotten(db, source, monkeypatch):
    from corpusdb.progress import SILENT
    from synth.evaluation import tuning

    for number in range(4):
        rerecord((source / "wavs" / f"u0{number}.wav").rename(source / "wavs" / f"v{number}.wav"))
    lines = (f"v{number}|{text}\n" for number, text in enumerate(SENTENCES[:4]))
    (source / "metadata.csv").write_text("".join(lines))
    ingest(source, db, jobs=1)
    measured = tuning._errors

    def errors(voice, trial):
        """Makes a lighter join weight better, on any utterance."""
        return measured(voice, trial) * voice.method.all_settings()["join_f0_weight"]

    monkeypatch.setattr(tuning, "_errors", errors)
    result = tuning.tune(db, "hybrid", None, SILENT)
    assert result.after["join_f0_weight"] == result.before["join_f0_weight"] / 2
    with Voice(db) as voice:
        assert voice.method.all_settings()["join_f0_weight"] == result.after["join_f0_weight"]
    tuning.forget_tuning(db, "hybrid", None, SILENT)
    with Voice(db) as voice:
        assert voice.method.all_settings()["join_f0_weight"] == result.before["join_f0_weight"]


def test_evaluate_gives_a_row_for_each_version_and_method(db, tmp_path):
    (texts := tmp_path / "texts.txt").write_text("Good night.\nKeep the book.\n")
    later = flag(db, where="base_phone = 'uh'").version
    methods = ["hybrid", "lesseme-units"]
    table = evaluate(
        db, method=methods, version=np.array([1, later]), sentences=texts, limit=1
    ).table
    rows = table.select(["version", "method", "sentences"]).to_pylist()
    assert [tuple(row.values()) for row in rows] == [(v, m, 1) for v in (1, later) for m in methods]
    with pytest.raises(CorpusError, match="not both"):
        evaluate(db, sentences=texts, recordings=tmp_path)
