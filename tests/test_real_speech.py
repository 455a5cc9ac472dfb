"""Voices from a real speaker's recordings."""

import numpy as np
from speech import SENTENCES

import synth
from corpusdb.analysis.world import analyze
from synth.evaluation.measures import pooled, recognizer


def test_a_voice_from_real_speech_is_understood(run_here, real_db):
    (stats,) = run_here.json("stats", "--db", real_db)
    assert stats["utterances"] >= 198
    assert 130 < stats["median_f0"] < 220
    listen = recognizer("en")
    with synth.Voice(real_db) as voice:
        errors = [listen(voice.speak(text)) for text in SENTENCES[2:10]]
        endings = [voice.speak(f"They live in the valley{mark}").samples for mark in ".?"]
    assert pooled(errors, "wer_percent")[0] < 45
    stated, asked = (analyze(samples, 16000, (90, 400)).f0 for samples in endings)
    assert np.median(asked[asked > 0][-20:]) > 1.15 * np.median(stated[stated > 0][-20:])
