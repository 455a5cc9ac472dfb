"""Each paper's formulas, against plain versions and small worked cases."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.analysis.mcep import mcep_to_envelope
from corpusdb.analysis.mfcc import with_deltas
from corpusdb.curation.dtw import FEATURE_SIZE, Tracks
from synth.candidates.frames import BARRED, STEP
from synth.costs.cepstra import CepstralCost
from synth.costs.differences import difference_prices
from synth.costs.trajectory import shift_search
from synth.costs.transitions import surprise
from synth.costs.warped import warped_distance
from synth.models import differences, tree
from synth.models.clusters import type_name, unit_types
from synth.models.questions import Questions
from synth.models.symbols import CODES, Symbols, request_context, split_name, stored_context
from synth.models.transitions import VARIANCE_FLOOR, fit_mixture
from synth.records import Lattice, Rendering
from synth.renderers.coupling import rising_zero
from synth.renderers.takes import Take
from synth.renderers.vocoder import post_filtered, vocode
from synth.renderers.wsola import wsola
from synth.search.viterbi import viterbi
from synth.targets.prosody import phone_f0
from synth.targets.trajectory import energy_db

seeds = st.integers(0, 2**16).map(np.random.default_rng)


@given(st.lists(st.integers(1, 4), min_size=1, max_size=5), seeds)
def test_viterbi_agrees_with_brute_force(sizes, random):
    offsets = np.cumsum([0, *sizes])
    target = random.normal(size=offsets[-1]).astype(np.float32)
    blocks = [random.normal(size=shape).astype(np.float32) for shape in pairwise(sizes)]

    def cost(path):
        joins = sum(block[pair] for block, pair in zip(blocks, pairwise(path), strict=True))
        return target[offsets[:-1] + path].sum() + joins

    flat = np.concatenate([np.empty(0, np.float32), *map(np.ravel, blocks)])
    found = viterbi(offsets, target, flat) - offsets[:-1]
    assert cost(found) == pytest.approx(min(map(cost, product(*map(range, sizes)))), abs=1e-4)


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


def test_a_phone_has_the_mean_f0_of_its_voiced_states():
    weights = np.array([[0.1, 0.49, 0.5], [0.9, 0.6, 0.7]])
    log_f0, is_voiced = phone_f0(np.array([[5.0, 5.2, 9.0], [4.0, 5.0, 6.0]]), weights, 0.5)
    assert log_f0[0] == pytest.approx(5.1)
    assert is_voiced.tolist() == [True, False]


def test_beta_scales_the_sum_of_the_state_means(open_voice):
    voices = [open_voice("diphone", duration_scale=beta) for beta in (1, 1.5)]
    plain, slow = (v.stages.targets(next(v.requests("Good morning."))).duration_s for v in voices)
    assert slow == pytest.approx(1.5 * plain, rel=1e-5)
    assert 0.4 < plain[2:-2].sum() < 1.5


@given(seeds, st.integers(1, 5))
def test_the_shift_search_is_the_least_weighted_distance(random, size):
    frames = random.integers(-900, 900, (40, BARRED + 1)).astype(np.int16)
    frames[:, BARRED - 1] *= random.random(40) < 0.6
    frames[:, BARRED] = 0
    wanted = random.normal(size=(20, BARRED)).astype(np.float32)
    wanted[:, -1] *= random.random(20) < 0.6
    weights = np.array([1.0] * (BARRED - 1) + [0.3], np.float32)

    def distance(shift):
        x, y = wanted[7 - 7 : 7 + size + 6], STEP * frames[15 + shift - 7 :][: size + 13, :BARRED]
        both = (x[:, -1] != 0) & (y[:, -1] != 0)
        static, delta = (x - y)[1:] ** 2, np.diff(x - y, axis=0) ** 2
        static[:, -1] *= both[1:]
        delta[:, -1] *= both[1:] & both[:-1]
        return np.sqrt((static + 0.1 * delta) @ weights).mean()

    def search():
        slot, unit = (np.array([0, 1]), np.array([[7, 7 + size]])), [15, 0, 39, 15, 15 + size]
        rest = np.sqrt(weights), 0.1, 6, 1.0
        return np.ravel(shift_search(*slot, wanted, frames, np.array([unit]), *rest))

    best = min(range(-size, size + 1), key=distance)
    assert search() == pytest.approx([distance(best), best], rel=1e-4)
    frames[:, BARRED] = 1
    assert search() == pytest.approx([distance(0), 0], rel=1e-4)


def test_the_warped_distance_and_its_duration_penalty():
    u = np.array([[0, 0], [1, 1], [2, 2], [3, 3]], np.float32)
    v = np.array([[0, 1], [2, 2]], np.float32)
    # The frames of u meet v's 0, 0, 1 and 1, and differ by 1, 1, 0 and 2 in all.
    assert warped_distance(u, v, 0.0) == 4 / 8
    assert warped_distance(u, v, 1.0) == warped_distance(v, u, 1.0) == 2 * 4 / 8


def test_diphone_joins_compare_cepstra_with_two_orders_of_deltas(open_voice):
    voice = open_voice("diphone", join_delta_weight=1, join_delta_delta_weight=1)
    request = next(voice.requests("She sells fresh fish."))
    lattice, cost = Lattice.of(voice.candidates([request])[0]), CepstralCost(voice)
    row = lattice.rows[lattice.offsets[3], :1]
    frames = voice.corpus.signals.frames(int(voice.inventory["utterance_id"][row][0]))
    frame = (voice.inventory["start_sample"][row][0] + 40) // 80
    expected = with_deltas(frames["mcep"][:, :13])[frame]
    assert cost.features(row, "start_sample")[0][0, 1:] == pytest.approx(expected[1:], abs=2e-3)
    units = voice.speak("She sells fresh fish.").unit_columns
    assert (~units["is_join"][1:]).any()
    assert not units["join_cost"][~units["is_join"]].any()


def test_the_euclidean_choice_is_nearest_in_duration_and_f0(open_voice):
    voice = open_voice("syllable")
    request = next(voice.requests("The man."))
    slot, inventory = voice.candidates([request])[0][0], voice.inventory
    targets, selection = voice.choose(request, [slot])
    duration = np.log(inventory["duration_s"][slot.rows] / targets.duration_s[2:6]) / 0.3
    f0 = (inventory["points"][slot.rows, 1, -1] - targets.points[2:6, 1, -1]) / 0.1
    f0 = np.nan_to_num(f0, nan=1) * (targets.voicing[2:6] > 0.5)
    distances = np.sqrt((duration**2 + f0**2).sum(1))
    assert len(distances) > 3
    assert selection.target_costs["euclidean"] == pytest.approx([distances.min()], rel=1e-4)


def test_cluster_types_are_tagged(open_voice):
    voice = open_voice("clunits")
    symbols, context = (
        Symbols("en", voice.models["clusters"]),
        next(voice.requests("Sandy")).context,
    )
    assert [type_name(symbols, type) for type in unit_types(symbols, context)[1:-1]] == [
        *("s_onset_pause", "ae_1_unvoiced", "n_coda_vowel", "d_onset_voiced", "iy_0_voiced")
    ]


def test_table_1_is_the_same_for_a_text_and_for_the_corpus(open_voice):
    voice, names = open_voice("statistical"), differences.FEATURES
    symbols = Symbols("en", voice.models["differences"])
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


def gaussian(x, mean, variance):
    return np.prod(np.exp(-((x - mean) ** 2) / 2 / variance) / np.sqrt(2 * np.pi * variance), -1)


@given(seeds)
def test_statistical_costs_are_negative_log_likelihoods(random):
    means, variances = random.random((3, 4)), 0.2 + random.random((3, 4))
    differs = random.random(4) < 0.5
    matching, prices = difference_prices(means, variances)
    expected = -np.log(gaussian(differs, means, variances))
    assert matching + prices @ differs == pytest.approx(expected, abs=1e-4)
    ends, starts, weights = random.random((2, 4)), random.random((5, 4)), np.array([0.5, 0.3, 0.2])
    mixture = [[weights @ gaussian(b - a, means, variances) for b in starts] for a in ends]
    assert surprise(ends, starts, weights, means, variances) == pytest.approx(-np.log(mixture))


def test_em_finds_the_mixtures():
    random = np.random.default_rng(0)
    centres = np.repeat([0.0, 1.0, 3.0], [400, 350, 250])[:, None]
    values = centres + random.normal(0, 0.1, (1000, len(VARIANCE_FLOOR)))
    values[::2, -1] = np.nan
    weights, means, _ = fit_mixture(values)
    assert weights == pytest.approx([0.4, 0.35, 0.25], abs=0.02)
    assert means[:, -1] == pytest.approx([0, 1, 3], abs=0.1)


def test_the_vocoder_gives_the_envelope_and_the_pitch():
    mcep = np.tile(np.append([-4, 1, -0.5, 0.4], np.zeros(21)), (200, 1))
    samples, marks, _ = vocode(mcep, np.full(200, 125.0), np.ones(200, bool))
    assert (np.diff(marks) == 128).all()
    harmonics = np.abs(np.fft.rfft(samples[8000:8128])) ** 2 / 128
    assert harmonics[1:] == pytest.approx(mcep_to_envelope(mcep[0], 128)[1:], rel=0.01)
    noise = vocode(mcep, np.full(200, 125.0), np.zeros(200, bool))[0]
    assert 10 * np.log10(noise.var()) == pytest.approx(energy_db(mcep)[0], abs=0.7)
    sharper = post_filtered(mcep, 0.4)
    assert sharper[0, 1:4] == pytest.approx([1, -0.7, 0.56])
    assert energy_db(sharper) == pytest.approx(energy_db(mcep))


def test_a_join_moves_to_the_nearest_rising_zero():
    pcm = np.array([5, -3, -1, 2, 4, 1, -2, -4, -1, 3, 2], np.int16)
    take = Take(pcm, 1.0, 1.0, np.array([0]), np.array([False]))
    assert [rising_zero(take, place, 2) for place in (4, 6, 7)] == [3, 6, 9]


@pytest.mark.parametrize("speed", [0.8, 1.25])
def test_wsola_changes_length_and_keeps_pitch_and_marks(speed):
    tone = np.cos(2 * np.pi * np.arange(8000) / 100).astype(np.float32)
    marks = np.arange(0, 8000, 100)
    out = wsola(Rendering(tone, np.array([0, 4000, 8000]), marks, marks >= 0), 1 / speed, 16000)
    assert out.bounds.tolist() == [0, 4000 / speed, len(out.samples)]
    steady = np.arange(int(7000 / speed))
    assert out.samples[steady] == pytest.approx(np.cos(2 * np.pi * steady / 100), abs=0.07)
    assert out.marks[:60] == pytest.approx(100 * np.arange(60), abs=1)
