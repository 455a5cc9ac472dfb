"""The models' formulas, against plain versions and small worked cases."""

import numpy as np
import pytest
from hypothesis import given
from samples import seeds

from corpusdb.curation.dtw import FEATURE_SIZE, Tracks
from corpusdb.progress import SILENT
from synth.models import differences, network, tree
from synth.models.clusters import type_name, unit_types
from synth.models.questions import Questions
from synth.models.symbols import CODES, Symbols, request_context, split_name, stored_context
from synth.models.transitions import VARIANCE_FLOOR, fit_mixture


def thresholds(features):
    masks = np.arange(CODES) <= np.tile(np.arange(3), features)[:, None]
    return Questions(np.arange(features).repeat(3), masks)


@given(seeds)
def test_a_tree_is_the_one_that_plain_greedy_cart_grows(random):
    codes, values = random.integers(0, 4, (60, 3), np.uint8), random.normal(size=(60, 2))
    answers, expected = thresholds(3).answers(codes), np.empty_like(values)

    def split(rows):
        options = [(rows[yes], rows[~yes]) for yes in answers[rows].T]
        options = [sides for sides in options if min(map(len, sides)) >= 6]
        expected[rows] = values[rows].mean(0)
        if options:
            for side in min(options, key=lambda o: sum(len(s) * values[s].var(0).sum() for s in o)):
                split(side)

    split(np.arange(60))
    forest = tree.grow(thresholds(3), codes, tree.value_statistics(values), tree.squared_error, 6)
    assert forest.means(codes) == pytest.approx(expected, abs=1e-5)


def test_likelihood_splits_on_spread_and_multi_space_on_voicing():
    codes = np.column_stack([np.arange(400) // 2 % 2, np.arange(400) // 200]).astype(np.uint8)
    is_late = codes[:, 1:] > 0
    values = np.resize([1.0, -1.0], (400, 1)) * np.where(is_late, 5, 1)
    statistics = tree.gaussian_statistics(values)
    forest = tree.grow(thresholds(2), codes, statistics, tree.likelihood(1e-3), 10)
    assert forest.features.tolist() == [1]
    assert tree.gaussians(forest.sums[1:], 0)[1].ravel().tolist() == [1, 25]
    spaces = tree.value_statistics(statistics * is_late)
    forest = tree.grow(thresholds(2), codes, spaces, tree.multi_space_likelihood(1e-3), 10, 1)
    assert forest.means(codes)[:, 0].tolist() == is_late.ravel().tolist()


def test_cluster_types_are_tagged(open_voice):
    voice = open_voice("clunits")
    symbols, context = (
        Symbols("en", voice.resources.models["clusters"]),
        next(voice.requests("Sandy")).context,
    )
    assert [type_name(symbols, type) for type in unit_types(symbols, context)[1:-1]] == [
        *("s_onset_pause", "ae_1_unvoiced", "n_coda_vowel", "d_onset_voiced", "iy_0_voiced")
    ]


def test_table_1_is_the_same_for_a_text_and_for_the_corpus(open_voice):
    voice, names = open_voice("statistical"), differences.FEATURES
    symbols = Symbols("en", voice.resources.models["differences"])
    context = request_context(next(voice.requests("The big banana fell, Tom.")))
    vowel = np.flatnonzero(context["base_phone"] == "ae")[0]
    found = dict(zip(names, symbols(context, names)[vowel].astype(int) - 1, strict=True))
    expected = {
        **{"stress": 1, "stress-1": 0, "stress-2": -1, "onset_size": 1, "onset_type": 2},
        **{"since_stress": 2, "until_stress": 2, "stressed_after": 1, "words_before": 2},
        **{"content_before": 1, "is_content-2": 0, "is_capitalized+2": 1, "pos-3": -1},
    }
    assert {name: found[name] for name in expected} == expected
    together = symbols(stored_context(voice.corpus, "1, 2, 3"), names)
    apart = [symbols(stored_context(voice.corpus, id), names) for id in "123"]
    assert (together == np.vstack(apart)).all()
    assert [n for n, own in zip(names, together.T, strict=True) if not own.any()] == [
        n for n, own in zip(names, together.T, strict=True) if split_name(n)[1] and not own.any()
    ]


def test_neighbours_are_the_five_closest_others():
    features = np.arange(9, dtype=np.float32)[:, None] ** 1.1 * np.ones(FEATURE_SIZE, np.float32)
    tracks = Tracks(features, np.arange(10), np.full(9, 0.01))
    assert differences.nearest(tracks, np.array([0, 4])).tolist() == [
        [1, 2, 3, 4, 5],
        [3, 5, 2, 6, 1],
    ]


def test_em_finds_the_mixtures():
    random = np.random.default_rng(0)
    centres = np.repeat([0.0, 1.0, 3.0], [400, 350, 250])[:, None]
    values = centres + random.normal(0, 0.1, (1000, len(VARIANCE_FLOOR)))
    values[::2, -1] = np.nan
    weights, means, _ = fit_mixture(values)
    assert weights == pytest.approx([0.4, 0.35, 0.25], abs=0.02)
    assert means[:, -1] == pytest.approx([0, 1, 3], abs=0.1)


def test_network_learns_means_and_deviations():
    random = np.random.default_rng(0)
    inputs = np.eye(2, dtype=np.float32)[random.integers(2, size=2000)]
    outputs = random.normal(inputs @ [[5], [9]], inputs @ [[0.5], [2]])
    outputs[::7] = np.nan
    means, deviations = network.predict(network.fit(inputs, outputs, np.ones(1), SILENT), np.eye(2))
    assert means.ravel() == pytest.approx([5, 9], abs=0.25)
    assert deviations.ravel() == pytest.approx([0.5, 2], rel=0.25)


def test_the_networks_product_is_a_matrix_product():
    random = np.random.default_rng(0)
    values, weights = random.normal(size=(2, 37, 37)).astype(np.float32)
    assert network._sparse_product(values.clip(0), weights) == pytest.approx(
        values.clip(0) @ weights, abs=1e-4
    )
