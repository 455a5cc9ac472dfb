"""The mean sound and length of each half-phone type: what is known with no context at all."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.candidates.levels import Levels
from synth.candidates.points import POINT_COLUMNS, to_points
from synth.models.registry import Training
from synth.models.sample import Sample, usual_log_f0
from synth.records import LOG_F0


def train(training: Training) -> Arrays:
    """Row 2 c + 1 is the right half of the phone with code c."""
    sample = Sample(training)
    halves = training.corpus.arrays(
        f"SELECT utterance_id, duration_s, voicing, {', '.join(POINT_COLUMNS)} "
        f"FROM halfphones WHERE utterance_id IN ({sample.chosen}) ORDER BY id"
    )
    points = to_points(halves, Levels(training.corpus).gain_db(halves["utterance_id"]))
    usual = usual_log_f0(np.nan_to_num(halves["f0"]))
    points[..., LOG_F0] = np.nan_to_num(points[..., LOG_F0], nan=usual)
    types, weights = (2 * sample.phones[:, None] + (0, 1)).ravel(), sample.weights.repeat(2)
    members = [np.flatnonzero(types == type) for type in range(2 * len(sample.symbols.phones))]

    def means(values: np.ndarray) -> np.ndarray:
        return np.array([np.average(values[own], 0, weights[own]) for own in members], np.float32)

    return sample.vocabulary | {
        "points": means(points),
        "voicing": means(halves["voicing"]),
        "duration_s": means(halves["duration_s"]).clip(0.001),
    }
