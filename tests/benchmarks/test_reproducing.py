"""The parts of the quality benchmarks that need none of the judge's models."""

import importlib
from pathlib import Path

import numpy as np
import pytest
import soundfile

from corpusdb.errors import InputError


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module


def tone(path, seconds, rate=16000, channels=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    samples = 0.3 * np.sin(np.arange(round(seconds * rate)) / 20)
    soundfile.write(path, np.tile(samples[:, None], channels), rate)


def test_case_punctuation_and_digits_are_no_errors(script):
    spelt_out = script("judge").spelt_out
    assert spelt_out("It’s 21 well-oiled WHEELS!", "en") == "its twenty one well oiled wheels"
    assert spelt_out("¿Quedan 2 días?", "es") == "quedan dos días"


@pytest.mark.parametrize(
    ("heard", "wrong"), [("a red fox", 0), ("a read fox too", 2), ("", 3), ("no " * 40, 3)]
)
def test_a_sentence_is_at_most_all_wrong(script, heard, wrong):
    assert script("judge").error_tally("a red fox", heard)["wer"] == (100 * wrong, 3)


def test_the_last_take_is_kept_at_16_khz(script, tmp_path):
    for take, seconds in (("a0009_900", 0.2), ("a0009_1000", 0.1), ("a0010_950", 0.3)):
        tone(tmp_path / "data" / f"arctic_{take}.wav", seconds, 48000, channels=2)
        (tmp_path / "data" / f"arctic_{take}.txt").write_text(f"It lasts {seconds}.")
    split, out = script("arctic_split").split, tmp_path / "out"
    assert "not quite" in split(tmp_path / "data", out)
    assert (out / "train/metadata.csv").read_text() == "arctic_a0009|It lasts 0.1.\n"
    assert (out / "heldout/metadata.csv").read_text() == "arctic_a0010|It lasts 0.3.\n"
    kept = soundfile.info(out / "train/wavs/arctic_a0009.flac")
    assert (kept.samplerate, kept.channels, kept.frames) == (16000, 1, 1600)
    with pytest.raises(InputError, match="new or empty"):
        split(tmp_path / "data", out)


def test_a_missing_text_does_not_shift_the_split(script, tmp_path, capsys):
    for prompt in ("a0507", "a0510", "b0007", "b0010"):
        tone(tmp_path / f"bdl/wav/arctic_{prompt}.wav", 0.1)
    (tmp_path / "bdl/etc").mkdir()
    (tmp_path / "bdl/etc/txt.done.data").write_text(
        '( arctic_a0510 "One." )\n( arctic_b0007 "Two." )\n( arctic_b0010 "Three." )\n'
    )
    tone(tmp_path / "other/arctic_a0507.wav", 0.1)
    (tmp_path / "other/arctic_a0507.txt").write_text("Lent.")
    split = script("arctic_split").split
    split(tmp_path / "bdl", tmp_path / "short")
    assert "arctic_a0507.wav has no text" in capsys.readouterr().err
    split(tmp_path / "bdl", tmp_path / "whole", tmp_path / "other")
    for out, train in (("short", ""), ("whole", "arctic_a0507|Lent.\n")):
        listed = [
            (tmp_path / out / part / "metadata.csv").read_text() for part in ("train", "heldout")
        ]
        assert listed == [f"{train}arctic_b0010|Three.\n", "arctic_a0510|One.\narctic_b0007|Two.\n"]


def test_warping_finds_the_frames_that_a_recording_skips_or_holds(script):
    spoken, path = np.eye(8), [0, 1, 1, 2, 5, 6, 7]
    assert script("intonation").matching_frames(spoken[path], spoken).tolist() == path
