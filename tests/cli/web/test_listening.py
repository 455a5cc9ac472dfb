import random

import numpy as np
import pytest

from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from synth.evaluation import listening
from synth.evaluation.listening import Sitting, System
from synth.speech import Speech

SYSTEMS = [System("good", 1), System("poor", 1)]


def speak(system, text):
    silence, level = (8000, 0.5) if system.method == "good" else (160, 0.05)
    return Speech(np.pad(level * np.sin(np.arange(4000, dtype="f")), silence), 16000)


def plan(kind):
    return listening.plan_trials(kind, SYSTEMS, list("abcdefghij"), speak, random.Random(1))


def test_neither_order_nor_silence_nor_level_gives_a_system_away():
    trials = plan("ab")
    assert [trial.text for trial in trials] != list("abcdefghij")
    assert [trial.stimuli[0].system.method for trial in trials].count("good") == 5
    np.testing.assert_allclose(*(one.samples for one in trials[0].stimuli), atol=1e-5)


def test_intervals_match_the_tables():
    values = [listening.student_t(freedom) for freedom in (1, 4, 30, 1000)]
    assert values == pytest.approx([12.706, 2.776, 2.042, 1.962], abs=1e-3)
    assert listening.wilson_interval(8, 10) == pytest.approx((0.4902, 0.9433), abs=1e-4)


def test_ratings_go_to_the_system_that_was_heard(db):
    with Corpus(db) as corpus:
        version = corpus.version
    for kind, good, poor in (("ab", 1, -1), ("ab", 1, -1), ("mos", 4, 2)):
        sitting = Sitting(kind, kind, "listener", plan(kind))
        scores = [good if t.stimuli[0].system.method == "good" else poor for t in sitting.trials]
        with change(db, "serve") as draft:
            listening.store_ratings(draft, sitting, scores)
    with Corpus(db) as corpus:
        (pair,), means = listening.preferences(corpus), listening.opinion_scores(corpus)
    assert (pair["method"], pair["wins"], pair["losses"]) == ("good", 10, 0)
    assert [(row["method"], row["mean"]) for row in means] == [("good", 4), ("poor", 2)]
    assert listening.speaking_version(db, None) == version
