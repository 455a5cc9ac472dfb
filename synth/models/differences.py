"""In which symbolic features acoustically close half-phones differ (vub-2009, 2.3.1)."""

import numpy as np

from corpusdb.curation.dtw import Tracks, distances
from corpusdb.store.arrow import Arrays
from synth.models.pause_phrases import phrased_utterances
from synth.models.questions import make_questions
from synth.models.sample import Sample
from synth.models.symbols import around
from synth.models.training import Training
from synth.models.tree import grow, likelihood

NEIGHBOURS = 5
FEATURES = (
    *around("phone", 3),
    "position_in_syllable",
    *around("word_position onset_size nucleus_size coda_size stress onset_type coda_type", 3),
    *("since_stress", "until_stress", "stressed_before", "stressed_after"),
    *("accented_before", "accented_after", "tone"),
    *around("pos is_content is_capitalized phrase_position punctuation prepunctuation", 3),
    *("words_before", "words_after", "content_before", "content_after"),
)
"""The paper's Table 1, and tone."""
UNITS_PER_TYPE, OTHERS_PER_TYPE = 250, 1000
"""Neighbours are sought for at most this many units of a type, among at most this many."""
CHANCE_UNITS = 50
LEAST_UNITS = 40
"""In a leaf."""
VARIANCE_FLOOR = 1 / (LEAST_UNITS * NEIGHBOURS)
"""That of one difference in the smallest leaf. A feature that never differs would have none."""


def train(training: Training) -> Arrays:
    """A tree for each half-phone type, numbered as in `averages`. For each leaf,
    `chance_sums` adds up how often its units differ from any unit of their type."""
    sample = Sample(training)
    codes = sample.symbols(phrased_utterances(sample.corpus, sample.chosen), FEATURES)
    codes = codes[sample.teaches]
    questions = make_questions(sample.symbols, FEATURES, codes)
    tracks, types = _tracks(sample), (2 * sample.phones[:, None] + (0, 1)).ravel()
    is_sound, count = ~sample.context["flagged"].repeat(2), 2 * len(sample.symbols.phones)
    units, differences, by_chance = [], [], []
    for type in training.progress.track(range(count), "Finding neighbours", count):
        own = np.flatnonzero((types == type) & is_sound)
        others = _thinned(own, OTHERS_PER_TYPE)
        if len(others) < 2:
            continue
        chosen = _thinned(np.arange(len(others)), UNITS_PER_TYPE)
        near = others[nearest(tracks.take(others), chosen)]
        units.append(others[chosen])
        differences.append((codes[near // 2] != codes[others[chosen] // 2, None]).mean(1))
        any_others = codes[_thinned(others, CHANCE_UNITS) // 2]
        by_chance.append((any_others != codes[others[chosen] // 2, None]).mean(1))
    rows = np.concatenate([np.empty(0, np.int64), *units])
    means = np.vstack([np.empty((0, len(FEATURES))), *differences])
    # A row stands for a unit's five vectors. They hold 0 or 1, so squaring changes nothing.
    statistics = np.column_stack([np.ones(len(means)), means, means])
    forest = grow(
        *(questions, codes[rows // 2], statistics, likelihood(VARIANCE_FLOOR), LEAST_UNITS),
        groups=types[rows],
        group_count=count,
    )
    chance = np.zeros((len(forest.children), len(FEATURES)), np.float32)
    np.add.at(
        chance, forest.leaves(codes[rows // 2], types[rows]), np.vstack([means[:0], *by_chance])
    )
    model = {"features": np.array(FEATURES), "chance_sums": chance}
    return sample.vocabulary | model | forest.arrays("tree")


def nearest(tracks: Tracks, chosen: np.ndarray) -> np.ndarray:
    """[chosen, up to NEIGHBOURS] the closest other units of `tracks`, by equation 1."""
    apart = distances(tracks.take(chosen), tracks, tracks.deviations())
    apart[np.arange(len(chosen)), chosen] = np.inf
    return np.argsort(apart, axis=1, kind="stable")[:, : min(NEIGHBOURS, apart.shape[1] - 1)]


def _thinned(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def _tracks(sample: Sample) -> Tracks:
    context, frames = sample.context, sample.frames
    times_s = np.column_stack(
        [context["state_s"][:, 0], context["middle_s"], context["state_s"][:, -1]]
    )
    parts = []
    for index, id in enumerate(sample.utterance_ids):
        rows = slice(*frames["offsets"][index : index + 2])
        own = times_s[context["utterance_id"] == id]
        cut = {name: frames[name][rows] for name in ("f0", "energy", "mcep")}
        parts.append(Tracks.cut(cut, own[:, :2].ravel(), own[:, 1:].ravel()))
    return Tracks.join(parts)
