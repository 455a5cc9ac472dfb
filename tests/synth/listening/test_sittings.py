import random

import numpy as np
import pytest

from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from synth.listening import sittings
from synth.listening.sittings import Sitting, System
from synth.speech import Speech

SYSTEMS = [System("good", 1), System("poor", 1)]


def speak(system, text):
    silence, level = (8000, 0.5) if system.method == "good" else (160, 0.05)
    return Speech(np.pad(level * np.sin(np.arange(4000, dtype="f")), silence), 16000)


def plan(kind):
    return sittings.plan_trials(kind, SYSTEMS, list("abcdefghij"), speak, random.Random(1))


def test_neither_order_nor_silence_nor_level_gives_a_system_away():
    trials = plan("ab")
    assert [trial.text for trial in trials] != list("abcdefghij")
    assert [trial.stimuli[0].system.method for trial in trials].count("good") == 5
    np.testing.assert_allclose(*(one.samples for one in trials[0].stimuli), atol=1e-5)


def test_ratings_go_to_the_system_that_was_heard(db):
    with Corpus(db) as corpus:
        version = corpus.version
    for kind, good, poor in (("ab", 1, -1), ("ab", 1, -1), ("mos", 4, 2)):
        sitting = Sitting(kind, kind, "listener", plan(kind))
        scores = [good if t.stimuli[0].system.method == "good" else poor for t in sitting.trials]
        with change(db, "serve") as draft:
            sittings.store_ratings(draft, sitting, scores)
    with Corpus(db) as corpus:
        (pair,), means = sittings.preferences(corpus), sittings.opinion_scores(corpus)
    assert (pair["method"], pair["wins"], pair["losses"]) == ("good", 10, 0)
    assert [(row["method"], row["mean"]) for row in means] == [("good", 4), ("poor", 2)]
    assert sittings.speaking_version(db, None) == version


def test_intervals_match_the_tables(db):
    ab, mos = (Sitting(kind, kind, "listener", plan(kind)) for kind in ("ab", "mos"))
    won = [1 if trial.stimuli[0].system.method == "good" else -1 for trial in ab.trials]
    good = iter([2, 4] * 5)
    rated = [next(good) if own.stimuli[0].system.method == "good" else 1 for own in mos.trials]
    for sitting, scores in ((ab, [-won[0], -won[1], *won[2:]]), (mos, rated)):
        with change(db, "serve") as draft:
            sittings.store_ratings(draft, sitting, scores)
    with Corpus(db) as corpus:
        (pair,), (mean, _) = sittings.preferences(corpus), sittings.opinion_scores(corpus)
    assert (pair["low"], pair["high"]) == pytest.approx((0.4902, 0.9433), abs=1e-4)
    assert (mean["low"], mean["high"]) == pytest.approx((3 - 2.262 / 3, 3 + 2.262 / 3), abs=1e-3)
