"""Voices from a real speaker's recordings."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from rhyme_test import TEXTS, Listener
from speech import SENTENCES

import synth
from corpusdb.analysis.world import analyze
from synth.methods.files import built_in_methods

# Percent of the rhyme test's words; `-s` prints the scores. Each limit is about four standard
# errors below its method's score, so that another choice of good units passes.
LEAST_RIGHT = 75
OWN_LEAST_RIGHT = {
    "hybrid": 88,
    "hybrid-1": 85,
    "clunits": 62,
    "syllable": 68,
    "syllable-prominence": 68,
}


@pytest.fixture(scope="module")
def voice_db(real_db, tmp_path_factory):
    """A copy, in which each method stores the models that it trains."""
    return shutil.copytree(real_db, tmp_path_factory.mktemp("rhymes") / "corpus.db")


@pytest.fixture(scope="module")
def listener():
    return Listener()


def spoken(voice):
    return [speech.samples for speech in voice.stream(" ".join(TEXTS))]


@pytest.mark.parametrize("method", built_in_methods())
def test_a_method_is_understood(method, voice_db, listener):
    with synth.Voice(voice_db, method=method) as voice:
        right = listener.percent_right(spoken(voice), voice.sample_rate)
    print(f"{method}: {right:.1f}% right")
    assert right >= OWN_LEAST_RIGHT.get(method, LEAST_RIGHT)


def test_the_right_sentences_in_units_of_other_phones_are_not_understood(voice_db, listener):
    """The control: it has the speaker's voice, and the length and the loudness of speech."""
    random = np.random.default_rng(0)
    with synth.Voice(voice_db) as voice:
        stages = voice.stages

        def swapped(slots):
            order = random.permutation(len(slots))
            return [replace(slots[order[n]], first=own.first) for n, own in enumerate(slots)]

        voice.stages = replace(
            stages, candidates=lambda targets: list(map(swapped, stages.candidates(targets)))
        )
        right = listener.percent_right(spoken(voice), voice.sample_rate)
    print(f"wrong phones: {right:.1f}% right")
    assert right < min(OWN_LEAST_RIGHT.values()) - 15


def test_the_default_voice_is_understood_with_an_open_vocabulary(real_db, tmp_path):
    (texts := tmp_path / "texts.txt").write_text("\n".join(SENTENCES[2:10]))
    assert synth.evaluate(real_db, sentences=texts, asr=True).table["wer_percent"][0].as_py() < 45


def test_two_copies_of_a_method_do_not_differ_and_hybrid_and_clunits_do(voice_db, tmp_path):
    (texts := tmp_path / "texts.txt").write_text("\n".join(SENTENCES[2:12]))
    (copied := tmp_path / "copy.toml").write_text('base = "hybrid"')
    report = synth.evaluate(voice_db, method=["hybrid", copied, "clunits"], sentences=texts)
    _, copy, clunits = report.table.to_pylist()
    assert {p for name, p in copy.items() if name.endswith("_p")} == {1, None}
    assert clunits["joins_per_s_p"] < 0.01


def test_nearly_all_recordings_are_taken_and_their_pitch_is_found(run_here, real_db):
    (stats,) = run_here.json("stats", "--db", real_db)
    assert stats["utterances"] >= 198
    assert 130 < stats["median_f0"] < 220


def test_a_question_rises(real_db):
    with synth.Voice(real_db) as voice:
        endings = [voice.speak(f"They live in the valley{mark}").samples for mark in ".?"]
    stated, asked = (analyze(samples, 16000, (90, 400)).f0 for samples in endings)
    assert np.median(asked[asked > 0][-20:]) > 1.15 * np.median(stated[stated > 0][-20:])
