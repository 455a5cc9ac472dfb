"""Models of duration and F0 alone: clustered HMM states (ucd-2011), and CART (iiit-2008)."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.questions import FULL_CONTEXT, PROSODIC
from synth.models.sample import STATES, Sample
from synth.models.symbols import around
from synth.models.training import Training
from synth.models.tree import (
    gaussian_statistics,
    grow,
    likelihood,
    multi_space_likelihood,
    squared_error,
    value_statistics,
)
from synth.signal_processing.tracks import span_means, usual_log_f0

DURATION_CONTEXT, F0_CONTEXT = 2, 10
"""Phones on either side (iiit-2008, 4.1.3)."""
LEAST_PHONES, LEAST_F0_PHONES, LEAST_STATES, LEAST_F0_FRAMES = 30, 100, 30, 400
"""In a leaf."""
DURATION_VARIANCE_FLOOR, LOG_F0_VARIANCE_FLOOR = 1.0, 1e-3


def train_hmms(training: Training) -> Arrays:
    """A duration state observes its own length in frames. An F0 state observes frames from two
    spaces, and its Gaussian is over log F0 less `usual_log_f0`."""
    sample = Sample(training)
    questions, codes = sample.asked(FULL_CONTEXT)
    states, f0 = sample.states, sample.frames["f0"]
    lengths, usual = np.diff(states).reshape(-1, 1), usual_log_f0(f0)
    voiced = gaussian_statistics(sample.frames["log_f0"][:, None] - usual) * (f0 > 0)[:, None]
    spaces = value_statistics(span_means(voiced, states[:, :-1], states[:, 1:])) * lengths.clip(1)
    tasks = {
        "duration": (
            gaussian_statistics(lengths),
            likelihood(DURATION_VARIANCE_FLOOR),
            LEAST_STATES,
        ),
        "f0": (spaces, multi_space_likelihood(LOG_F0_VARIANCE_FLOOR), LEAST_F0_FRAMES),
    }
    model = sample.vocabulary | {
        "features": np.array(FULL_CONTEXT),
        "usual_log_f0": np.array(usual),
    }
    for name in training.progress.track(tasks, "Training prosody HMMs", len(tasks)):
        statistics, score, least = tasks[name]
        statistics = statistics * sample.weights.repeat(STATES)[:, None]
        # By minimum description length, a split must repay the parameters that it adds.
        price = (statistics.shape[1] - 1) / 2 * np.log(max(2, statistics[:, 0].sum() / STATES))
        model |= grow(
            *(questions, codes.repeat(STATES, 0), statistics, score, least, price),
            groups=np.arange(len(statistics)) % STATES,
            group_count=STATES,
        ).arrays(name)
    return model


def train_trees(training: Training) -> Arrays:
    """Each phone's log duration in seconds, and its mean log F0."""
    sample = Sample(training)
    times_s, states = sample.context["state_s"], sample.states
    log_duration = np.log(np.maximum(times_s[:, -1:] - times_s[:, :1], 0.005))
    log_f0 = span_means(sample.frames["log_f0"][:, None], states[:, 0], states[:, -1])
    tasks = {
        "duration": (log_duration, DURATION_CONTEXT, LEAST_PHONES),
        "f0": (log_f0, F0_CONTEXT, LEAST_F0_PHONES),
    }
    model = dict(sample.vocabulary)
    for name in training.progress.track(tasks, "Training prosody trees", len(tasks)):
        values, reach, least = tasks[name]
        features = (*around("phone", reach), *PROSODIC)
        statistics = value_statistics(values) * sample.weights[:, None]
        model |= grow(*sample.asked(features), statistics, squared_error, least).arrays(name)
        model[f"{name}_context"] = np.array(features)
    return model
