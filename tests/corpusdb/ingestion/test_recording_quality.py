import numpy as np
import pyarrow.parquet as pq
import soundfile
from corpora import add, column, export, other_takes, rows, warnings_of
from speech import RATE

import corpusdb
from corpusdb import Corpus
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from synth import Voice

FAULTS = "SELECT utterance, fault FROM recording_faults ORDER BY ALL"
UNMATCHED = (
    "FROM utterances u FULL JOIN recording_measures m ON id = utterance_id "
    "WHERE id IS NULL OR utterance_id IS NULL"
)


def noise(count):
    return np.random.default_rng(0).normal(size=count)


def echoing(samples):
    echo = noise(RATE // 2) * np.logspace(0, -3, RATE // 2)
    return np.convolve(samples, echo / np.linalg.norm(echo))[: len(samples)] / 2


def cut_off(samples):
    return np.append(samples[:-400], samples[np.abs(samples).argmax() - 200 :][:400])


def with_burst(samples):
    samples[RATE : RATE + 1600] += noise(1600) * samples.std()
    return samples


SPOILINGS = {
    "u00": ("clipped", lambda samples: (5 * samples).clip(-1, 1)),
    "u01": ("noisy", lambda samples: samples + noise(len(samples)) * 0.01),
    "u02": ("noisy", with_burst),
    "u03": ("cut off", cut_off),
    "u04": ("quiet", lambda samples: samples / 8),
    "u05": ("another room", echoing),
}


def rewrite(path, change):
    soundfile.write(path, change(soundfile.read(path)[0]), RATE)


def test_each_fault_is_told_and_its_row_follows_the_take(db, tmp_path):
    assert not rows(db, FAULTS)
    takes = other_takes(db, tmp_path / "takes", "utterance < 'u06'")
    for name, (_, spoil) in SPOILINGS.items():
        rewrite(takes / f"{name}.wav", spoil)
    said = warnings_of(takes, db)
    expected = [(name, fault) for name, (fault, _) in SPOILINGS.items()]
    assert rows(db, FAULTS) == expected and not rows(db, UNMATCHED)
    assert "1 recording is clipped: u00\n2 recordings are noisy: u01, u02\n" in said
    assert '"FROM recording_faults"' in said and "where 15 minutes or more are wanted" in said
    assert not warnings_of(takes, db)

    out = export(db, "parquet", tmp_path / "out", "utterance = 'u04'")
    assert pq.read_table(out / "recording_faults.parquet")["fault"].to_pylist() == ["quiet"]
    assert pq.read_table(out / "recording_measures.parquet").num_rows == 1
    corpusdb.remove(db, ["u00"])
    assert rows(db, FAULTS) == expected[1:] and not check(db)
    corpusdb.rollback(db)
    compact(db)
    assert rows(db, FAULTS) == expected and not rows(db, UNMATCHED)


def test_labels_of_another_sentence_are_told_of_and_kept(db, tmp_path):
    takes = other_takes(db, tmp_path / "takes", "utterance = 'u00'")
    grid = takes / "u00.TextGrid"
    grid.write_text(grid.read_text().replace("The quick brown fox jumps over the lazy", "Feed my"))
    assert "u00: " in (said := warnings_of(takes, db, speaker="ann"))
    assert "its labels do not match its transcript" in said
    assert column(db, "SELECT label_source FROM utterances WHERE speaker = 'ann'") == ["supplied"]


def test_offsets_stay_in_the_store_and_out_of_the_speech(shared_db, tmp_path):
    takes, db = (
        other_takes(shared_db, tmp_path / "takes", "utterance < 'u03'", 0.5),
        tmp_path / "db",
    )
    for name, offsets in (("u00", (0.2, 0.2)), ("u01", (-0.3, 0.1)), ("u02", (0.001, 0.001))):
        rewrite(takes / f"{name}.wav", lambda own, ends=offsets: own + np.linspace(*ends, len(own)))
    assert (add(takes, db), add(takes, db)) == ((3, 0, 0, 0), (0, 0, 3, 0))
    assert not rows(db, FAULTS)
    with Corpus(db) as corpus:
        assert (corpus.audio(1)[0] == soundfile.read(takes / "u00.wav")[0]).all()
    with Voice(db, method="diphone") as voice:
        samples = voice.speak("The lazy fox buys fish, and a cup of coffee.").samples
    slow = np.convolve(samples, np.hanning(1600) / 800)
    assert np.abs(slow).max() < 0.004 < samples.std()
