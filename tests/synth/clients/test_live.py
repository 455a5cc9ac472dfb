import io

import numpy as np
import pytest
import soundfile
from praatio import textgrid

from corpusdb.errors import CorpusError
from corpusdb.progress import Recorder
from synth.clients.live import speak_lines
from synth.clients.output import Output
from synth.voice import Voice


@pytest.fixture(scope="module")
def voice(shared_db):
    with Voice(shared_db) as opened:
        yield opened


def speak(voice, lines, out, **options):
    progress, errors = Recorder(), []
    speak_lines(voice, enumerate(lines, 1), out, Output(**options), [], progress, errors.append)
    return progress.warnings, [str(error) for error in errors]


def test_each_line_is_sent_before_the_next_is_read(voice):
    sink, texts, heard = io.BytesIO(), ["Good night", "Keep the book."], []

    def lines():
        for text in texts:
            yield text
            heard.append(soundfile.read(io.BytesIO(sink.getvalue()))[0])

    speak(voice, lines(), sink)
    first, second = (voice.speak(text).samples for text in texts)
    assert np.allclose(heard[0], first, atol=1e-4)
    assert np.allclose(heard[1], np.append(first, second), atol=1e-4)


def test_bad_lines_are_passed_and_ssml_is_gathered(voice, tmp_path):
    lines = ["", "----", "<speak>never closed", '<speak\n xml:lang="en">', "good", "</speak>"]
    lines += ['<?xml version="1.0"?>', "<speak>night</speak>", '<break time="x"/>', "cat"]
    warnings, errors = speak(voice, lines, tmp_path / "a.wav", textgrid=True)
    assert "standard input, line 2: the text has nothing to speak" in warnings
    assert [error.split(":")[0] for error in errors] == [
        f"standard input, line {n}" for n in (3, 9)
    ]
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False)
    assert [word.label for word in grid.getTier("words").entries] == ["good", "night", "cat"]
    assert grid.maxTimestamp == pytest.approx(soundfile.info(tmp_path / "a.wav").duration)


def test_a_file_grows_and_is_finished_by_an_interrupt(voice, tmp_path):
    path, speech = tmp_path / "a.wav", voice.speak("Good night")

    def lines():
        yield "Good night"
        assert len(soundfile.read(path)[0]) == len(speech.samples)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        speak(voice, lines(), path)
    speech.save(tmp_path / "b.wav")
    assert path.read_bytes() == (tmp_path / "b.wav").read_bytes()
    assert len(list(tmp_path.iterdir())) == 2


def test_with_nothing_to_speak_an_earlier_file_stays(voice, tmp_path):
    (tmp_path / "a.wav").write_text("earlier")
    with pytest.raises(CorpusError, match="nothing to speak"):
        speak(voice, ["", "..."], tmp_path / "a.wav")
    assert (tmp_path / "a.wav").read_text() == "earlier"
