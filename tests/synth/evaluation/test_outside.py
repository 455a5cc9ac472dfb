import unicodedata

import numpy as np
import pytest
import soundfile

from corpusdb.errors import InputError
from synth.evaluation.outside import SpeechFolder

TONE = 0.5 * np.sin(np.arange(4000) / 5)


@pytest.mark.parametrize(
    ("id", "file"),
    [
        ("a1", "a1.wav"),
        ("a1", "A1.FLAC"),
        ("v1.2", "v1.2.ogg"),
        ("é", unicodedata.normalize("NFD", "é.wav")),
        ("book/1", "book-1.wav"),
        ("book/1", "book/1.wav"),
    ],
)
def test_a_file_is_found_by_its_id_and_read_as_mono(tmp_path, id, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    soundfile.write(tmp_path / file, np.c_[TONE, TONE], 22050)
    (tmp_path / f"{file}.txt").write_text("not audio")
    folder = SpeechFolder(f"{tmp_path}/")
    samples, rate = folder.read(id)
    assert (folder.name, rate, samples.dtype) == (tmp_path.name, 22050, np.float32)
    assert np.allclose(samples, TONE, atol=0.1)


def test_one_error_lists_what_is_missing_and_what_is_there_twice(tmp_path):
    for name in ("a.wav", "a.flac", "b.wav"):
        soundfile.write(tmp_path / name, TONE, 8000)
    with pytest.raises(InputError, match=r"2 of 4 sentences: c, d; .* a\.flac and a\.wav"):
        SpeechFolder(tmp_path).require("abcd")


def test_bad_files_and_folders_are_named(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("hello " * 20)
    soundfile.write(tmp_path / "silent.wav", 0 * TONE, 8000)
    for id in ("empty", "text", "silent"):
        with pytest.raises(InputError, match=f"{id}.wav: "):
            SpeechFolder(tmp_path).read(id)
    with pytest.raises(InputError, match="no such folder"):
        SpeechFolder(tmp_path / "none")
    with pytest.raises(InputError, match="not a folder"):
        SpeechFolder(tmp_path / "text.wav")
