"""The mean sound and length of each half-phone type: what is known with no context at all."""

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.store.index.records import POINT_COLUMNS
from synth.models.sample import Sample
from synth.models.symbols import Symbols
from synth.models.training import Training
from synth.records import LOG_F0, Request, Targets
from synth.signal_processing.tracks import usual_log_f0
from synth.speaker.points import to_points


def train(training: Training) -> Arrays:
    """Row 2 c + 1 is the right half of the phone with code c."""
    sample = Sample(training)
    halves = training.corpus.arrays(
        f"SELECT utterance_id, duration_s, voicing, {', '.join(POINT_COLUMNS)} "
        f"FROM halfphones WHERE utterance_id IN ({sample.chosen}) ORDER BY id"
    )
    halves = {name: values[sample.teaches.repeat(2)] for name, values in halves.items()}
    points = to_points(halves, training.gains.gain_db(halves["utterance_id"]))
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


class AverageModel:
    def __init__(self, lang: str, arrays: Arrays) -> None:
        self._arrays, self._symbols = arrays, Symbols(lang, arrays)

    def __call__(self, request: Request) -> Targets:
        phones = self._symbols.phone_codes(request.context["base_phone"])
        types = (2 * phones[:, None] + (0, 1)).ravel()
        return Targets(
            request, *(self._arrays[name][types] for name in ("duration_s", "points", "voicing"))
        )


def left_shares(targets: Targets) -> np.ndarray:
    """[P] how much of each phone is its left half. A stop's halves meet early, in its closure."""
    halves = targets.duration_s.reshape(-1, 2)
    return np.where(targets.context["is_pause"], 0.5, halves[:, 0] / halves.sum(1))
