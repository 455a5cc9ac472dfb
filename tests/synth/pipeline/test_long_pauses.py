"""Long pauses are as long as was asked, and cost no memory."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile

from corpusdb.formats.records import Interval, Labels
from corpusdb.text.matching import script_from_labels
from synth.clients.output import Output, write_speech
from synth.methods.files import built_in_methods
from synth.pipeline import long_pauses
from synth.pipeline.requests import script_request

MINUTE = '<break time="60s"/>'
LONG = f"{MINUTE * 5} Good {MINUTE * 10} bread. The boy {MINUTE} slept. {MINUTE * 4}"
SPARE_BYTES = 20e6


@contextmanager
def memory_within(most):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most
    finally:
        tracemalloc.stop()


def pauses_s(speech):
    edges = [0, *(s for w in speech.words for s in (w.start_s, w.end_s)), speech.duration_s]
    return np.diff(edges)[::2]


@pytest.fixture
def voice(open_voice):
    return open_voice("hybrid")


@pytest.mark.parametrize("name", built_in_methods())
def test_every_method_leaves_long_pauses_to_silence(open_voice, name):
    voice = open_voice(name)
    usual = voice.speak("Good bread. The boy slept.")
    with memory_within(4 * 20 * 60 * voice.sample_rate + SPARE_BYTES):
        speech = voice.speak(LONG)
    assert pauses_s(speech)[[0, 1, 4, 5]] == pytest.approx([300, 600, 60, 240], abs=0.15)
    assert speech.phones[-1].end_s == pytest.approx(speech.duration_s, abs=1e-3)
    for phone in (phone for phone in speech.phones if phone.end_s - phone.start_s > 50):
        start, end = (
            round(s * voice.sample_rate) for s in (phone.start_s + 0.3, phone.end_s - 0.3)
        )
        assert np.abs(speech.samples[start:end]).max() < 1e-3
    for word in speech.words:
        start, end = (round(s * voice.sample_rate) for s in (word.start_s, word.end_s))
        assert speech.samples[start:end].std() > usual.samples.std() / 5


@pytest.mark.parametrize(("name", "rate"), [("a.wav", None), ("a.flac", 8000)])
def test_silence_streams_into_a_file(voice, tmp_path, name, rate):
    speech = voice.speak(LONG)
    with memory_within(SPARE_BYTES):
        speech.save(tmp_path / f"whole-{name}", rate)
        found = voice.plans(voice.requests(LONG))
        written = write_speech(voice, found, tmp_path / name, Output(sample_rate=rate))
    assert (tmp_path / name).read_bytes() == (tmp_path / f"whole-{name}").read_bytes()
    assert written.seconds == pytest.approx(speech.duration_s)
    assert soundfile.info(tmp_path / name).duration == pytest.approx(speech.duration_s, abs=1e-3)


def test_filled_pauses_agree_with_rendered_ones(voice, monkeypatch):
    text = 'Good <break time="20s"/> bread. Yes.'
    quick = voice.speak(text, rate=2, pitch=2)
    monkeypatch.setattr(long_pauses, "MOST_RENDERED_S", np.inf)
    whole = voice.speak(text, rate=2, pitch=2)
    assert pauses_s(quick) == pytest.approx(pauses_s(whole), abs=1e-3)
    for column in ("phone_id", "out_start_s", "out_end_s"):
        assert quick.unit_columns[column] == pytest.approx(whole.unit_columns[column], abs=1e-3)


def test_a_long_pause_in_timed_labels(voice):
    ends = {"k": 0.1, "ae": 0.3, "sil": 1200.3, "t": 1200.4}
    phones = tuple(map(Interval, ends, [0, *ends.values()], ends.values()))
    script = script_from_labels(Labels(phones), None, "en")
    voice.speak("Cat.", rate=2)
    with memory_within(4 * 1201 * voice.sample_rate + SPARE_BYTES):
        speech = next(voice.speak_requests([script_request(script, voice.lang)]))
    assert [phone.end_s for phone in speech.phones] == pytest.approx([*ends.values()], abs=1e-3)
