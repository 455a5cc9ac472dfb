"""However a file is damaged, a reader gives a sound result or raises CorpusError."""

import io
import json
import tempfile
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from label_samples import PHONES, SAMPLES, WORDS, ctm, textgrid

from corpusdb.errors import CorpusError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.batch import read_batch
from corpusdb.formats.filenames import is_safe_filename
from corpusdb.formats.labels import read_labels
from corpusdb.formats.layouts import read_source
from corpusdb.formats.textfile import read_text

PIECES = [
    *' \n\t"|,;:()[]{}#./\\-09ˈ²',
    "",
    "nan",
    "1e999",
    "null",
    "\\u0000",
    "\\ud800",
    "9" * 400,
]
RECORDING = {
    "id": "a",
    "duration": 2,
    "sources": [{"type": "file", "channels": [0], "source": "a.wav"}],
}
SUPERVISION = {"id": "a", "recording_id": "a", "start": 0, "duration": 1, "text": "Hi"}
SUPERVISION["alignment"] = {"phone": [["a", 0, 1]]}
LAYOUTS = {
    "ljspeech": {"metadata.csv": 'a|"Hi," 2|"Hi," two\nb|Bye|Bye\n'},
    "table": {"list.csv": 'path,speaker,text,start,end\na.wav,ann,"Hi,\nyou",0,1\n'},
    "festvox": {"txt.done.data": '( a "Hi \\"you\\"" )\n', "a.ctm": ctm("a", PHONES)},
    "kaldi": {"wav.scp": "r a.wav\n", "segments": "u r 0 1 0\n", "text": "u Hi\n"},
    "lhotse": {
        "recordings.jsonl": json.dumps(RECORDING),
        "supervisions.jsonl": json.dumps(SUPERVISION),
    },
    "json": {
        "metadata.jsonl": '{"file_name": "a.wav", "text": "Hi", "offset": 0.5, "duration": 1}'
    },
    "textgrid": {
        "a.TextGrid": textgrid({"utterance": WORDS, "syllables": WORDS, "phones": PHONES})
    },
    "mlf": {"all.mlf": SAMPLES["mlf"], "a.txt": "hi there"},
}


@st.composite
def damaged(draw, data):
    data = data.encode() if isinstance(data, str) else data
    pieces = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2)
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(pieces) + data[at + draw(st.sampled_from([0, 1, 2, 9, 9999])) :]
    return data


@contextmanager
def folder_of(files):
    with tempfile.TemporaryDirectory() as folder, suppress(CorpusError):
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        yield Path(folder)


@given(st.binary(max_size=40))
def test_text(data):
    with folder_of({"a": data}) as folder:
        assert not set(read_text(folder / "a")) & set("\0\r\ufeff")


@given(damaged('a|Hi, you\n( b "Bye" )\nc\tYes\nBare.\n') | damaged('id,text\na,"Hi"\n'))
def test_batch(data):
    with folder_of({"a": data}) as folder:
        good = [line for line in read_batch(folder / "a") if not line.error]
        assert all(line.text and is_safe_filename(line.name) for line in good)


@pytest.mark.parametrize("kind", SAMPLES)
@given(data=st.data())
def test_labels(kind, data):
    with folder_of({"a": data.draw(damaged(SAMPLES[kind]))}) as folder:
        for one, following in pairwise(read_labels(folder / "a").phones):
            assert one.end_s is None or one.start_s < one.end_s == following.start_s


@pytest.mark.parametrize("layout", LAYOUTS)
@given(data=st.data())
def test_layouts(layout, data):
    files = {name: data.draw(damaged(text)) for name, text in LAYOUTS[layout].items()}
    with folder_of(files | {"a.wav": b""}) as folder:
        recordings = read_source(folder).recordings
        assert len({item.name for item in recordings}) == len(recordings)
        assert all(item.name and (item.text or item.labels.phones) for item in recordings)


@pytest.mark.parametrize("kind", ["WAV", "FLAC", "OGG", "MP3", "NIST"])
def test_audio(kind):
    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(64)) / 2, 8000, format=kind)

    @given(damaged(file.getvalue()))
    def check(data):
        with folder_of({"a": data}) as folder:
            assert 0 < np.abs(read_audio(folder / "a").samples).max() <= 1

    check()
