import io

import av
import numpy as np
import pytest
import soundfile

from corpusdb.errors import CorpusError
from synth import speak_batch
from synth.audio_files import audio_stream
from synth.audio_formats import FORMATS
from synth.speech import Speech


def tone(rate, seconds=0.5, hz=440):
    return (0.3 * np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate)).astype(np.float32)


@pytest.mark.parametrize(
    ("name", "codec", "rate", "written_rate"),
    [
        ("a.mp3", "MPEG_LAYER_III", 22_050, 22_050),
        ("a.MP3", "MPEG_LAYER_III", 96_000, 48_000),
        ("a.opus", "OPUS", 16_000, 16_000),
        ("a.opus", "OPUS", 22_050, 24_000),
        ("a.opus", "OPUS", 44_100, 48_000),
        ("a.ogg", "VORBIS", 44_100, 44_100),
    ],
)
def test_a_file_reads_back_and_repeats_exactly(tmp_path, name, codec, rate, written_rate):
    path, speech = tmp_path / name, Speech(tone(rate), rate)
    speech.save(path)
    first = path.read_bytes()
    speech.save(path)
    assert path.read_bytes() == first
    assert (soundfile.info(path).subtype, soundfile.info(path).samplerate) == (codec, written_rate)
    assert np.corrcoef(soundfile.read(path)[0], tone(written_rate))[0, 1] > 0.98


def test_ogg_files_of_other_sounds_can_be_joined(tmp_path):
    serials = set()
    for hz in (440, 550):
        Speech(tone(8000, hz=hz), 8000).save(tmp_path / "a.ogg")
        serials.add((tmp_path / "a.ogg").read_bytes()[14:18])
    assert len(serials) == 2


def test_minutes_of_vorbis_at_once(tmp_path):
    Speech(np.zeros(2_200_000, np.float32), 8000).save(tmp_path / "a.ogg")
    assert soundfile.info(tmp_path / "a.ogg").frames == 2_200_000


def test_a_batch_in_opus_and_at_a_rate_that_it_lacks(shared_db, tmp_path):
    with pytest.raises(CorpusError, match="cannot hold a sample rate of 44100; choose from 8000"):
        speak_batch(shared_db, ["Yes."], tmp_path, audio_format="opus", sample_rate=44_100)
    assert not list(tmp_path.iterdir())
    report = speak_batch(shared_db, ["?"], tmp_path, audio_format="opus", name_characters=True)
    assert soundfile.info(tmp_path / "0001.opus").duration == pytest.approx(report.seconds, 1e-3)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_stream_holds_nothing_back_and_repeats_exactly(suffix):
    def streamed():
        with audio_stream(sink := io.BytesIO(), FORMATS[suffix], 22_050) as stream:
            stream.write(tone(22_050))
            stream.flush()
            so_far = sink.getvalue()
        return sink.getvalue() if suffix == ".ogg" else so_far

    sent = streamed()
    assert sent == streamed()
    with av.open(io.BytesIO(sent)) as container:
        frames = list(container.decode())
    sound = np.abs(np.concatenate([frame.to_ndarray()[0] for frame in frames]))
    loud = np.flatnonzero(sound > sound.max() / 2)
    # FFmpeg drops a block of a Vorbis stream that has only one page of sound.
    slack_s = 0.015 if suffix == ".ogg" else 0.003
    assert np.ptp(loud) / frames[0].sample_rate == pytest.approx(0.5, abs=slack_s)
