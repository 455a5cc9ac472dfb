"""Regression trees for each HMM state: its duration, its frames and its F0 (cmu-2007, 2.2)."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.questions import FULL_CONTEXT, make_questions
from synth.models.sample import STATES, Sample
from synth.models.training import Training
from synth.models.tree import Forest, grow, squared_error, value_statistics
from synth.signal_processing.tracks import span_means

PLACES = 3
"""A frame's tree may ask in which third of its state it lies."""
LEAST_STATES, LEAST_FRAMES, LEAST_F0_STATES = 20, 50, 80
"""In a leaf."""
POWER_WEIGHT = 0.5
"""c0 varies most, and would take most of the splits."""
LONGEST_STATE = 12
"""Frames: states that are longer sound alike."""


def state_groups(phones: np.ndarray) -> np.ndarray:
    """[phones * STATES]: which tree serves each state."""
    return np.asarray(STATES * phones[:, None] + np.arange(STATES)).ravel()


def frame_codes(
    codes: np.ndarray, lengths: np.ndarray, states: np.ndarray, places: np.ndarray
) -> np.ndarray:
    """The phones' codes, and the lengths in frames of all states, to the codes of the frames
    that lie in these `states` at these `places`."""
    own = np.column_stack([places, np.minimum(lengths[states], LONGEST_STATE)]).astype(np.uint8)
    return np.hstack([codes[states // STATES], own])


def train(training: Training) -> Arrays:
    sample = Sample(training)
    model = sample.vocabulary | {"features": np.array(FULL_CONTEXT)}
    learners = {"duration": _durations, "f0": _f0, "frame": _frames}
    for name in training.progress.track(learners, "Training state trees", len(learners)):
        model |= learners[name](sample).arrays(name)
    return model


def _durations(sample: Sample) -> Forest:
    questions, codes = sample.asked(FULL_CONTEXT)
    statistics = value_statistics(np.diff(sample.states).reshape(-1, 1))
    return grow(
        *(questions, codes.repeat(STATES, 0), statistics * sample.weights.repeat(STATES)[:, None]),
        *(squared_error, LEAST_STATES),
        groups=state_groups(sample.phones),
        group_count=STATES * len(sample.symbols.phones),
    )


def _f0(sample: Sample) -> Forest:
    """Intonation is much the same whatever the phone, so all phones share a state's tree."""
    questions, codes = sample.asked(FULL_CONTEXT)
    states = sample.states
    log_f0 = span_means(sample.frames["log_f0"][:, None], states[:, :-1], states[:, 1:])
    statistics = value_statistics(log_f0) * sample.weights.repeat(STATES)[:, None]
    return grow(
        *(questions, codes.repeat(STATES, 0), statistics, squared_error, LEAST_F0_STATES),
        groups=np.arange(len(log_f0)) % STATES,
        group_count=STATES,
    )


def _frames(sample: Sample) -> Forest:
    """Leaves hold mel-cepstra, then the share of voiced frames. Frames that no question can
    tell apart are summed beforehand."""
    frames, lengths = sample.frames, np.diff(sample.states).ravel()
    shares = np.arange(PLACES + 1) / PLACES
    edges = np.ceil(lengths[:, None] * shares - 0.5).astype(np.int64)
    edges += sample.states[:, :-1].reshape(-1, 1)
    counts = np.diff(edges).astype(float)
    # A state too short to hold a frame still needs a tree.
    counts[lengths == 0, 0] = 0.01
    states, places = np.nonzero(counts)
    values = np.column_stack([frames["mcep"], frames["f0"] > 0])
    values[:, 0] *= POWER_WEIGHT
    means = span_means(values, edges[states, places], edges[states, places + 1])
    weights = counts[states, places] * sample.weights[states // STATES]
    codes = frame_codes(sample.codes(FULL_CONTEXT), lengths, states, places)
    forest = grow(
        make_questions(sample.symbols, FULL_CONTEXT, codes),
        codes,
        value_statistics(means) * weights[:, None],
        squared_error,
        LEAST_FRAMES,
        groups=state_groups(sample.phones)[states],
        group_count=STATES * len(sample.symbols.phones),
    )
    forest.sums[:, 1] /= POWER_WEIGHT
    return forest
