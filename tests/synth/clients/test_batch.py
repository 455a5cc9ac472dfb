"""`synth.speak_batch`. The command's tests cover batch files."""

import numpy as np
import pytest
import soundfile

import synth
from corpusdb import CorpusError


def test_named_texts_give_the_files_that_a_voice_would(shared_db, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    texts = {"a": "Good | bread.", "../b": "Out.", "c": "", "d": "Go ☃."}
    report = synth.speak_batch(shared_db, texts, "~/out", rate=np.float64(1.25))
    assert [(own.name, own.line) for own in report.failures] == [("../b", 2), ("c", 3)]
    assert "d: cannot speak '☃'" in report.warnings
    assert {path.name for path in tmp_path.glob("out/*")} == {"a.wav", "d.wav", "manifest.csv"}
    with synth.Voice(shared_db) as voice:
        voice.speak(texts["a"], rate=1.25).save("~/a.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "out/a.wav").read_bytes()
    lengths = [soundfile.info(path).duration for path in tmp_path.glob("out/*.wav")]
    assert (report.spoken, report.seconds) == (2, pytest.approx(sum(lengths)))


def test_a_list_is_numbered_and_a_string_is_a_path(shared_db, tmp_path):
    synth.speak_batch(shared_db, np.array(["One.", "Two."]), tmp_path, audio_format="flac")
    assert sorted(path.name for path in tmp_path.glob("*.flac")) == ["0001.flac", "0002.flac"]
    with pytest.raises(CorpusError, match="Hello there"):
        synth.speak_batch(shared_db, "Hello there.", tmp_path)


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        ([], {}, "no texts"),
        ([1], {}, "each text must be a string"),
        (["A."], {"audio_format": "aac"}, "one of wav, flac, mp3"),
        (["A."], {"rate": 9}, "rate must be from"),
        (["A."], {"jobs": 0}, "jobs must be 1 or more"),
    ],
)
def test_a_wrong_argument_writes_nothing(texts, options, message, shared_db, tmp_path):
    with pytest.raises(CorpusError, match=message):
        synth.speak_batch(shared_db, texts, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
