"""The default voice's kernels, against plain versions of the same formulas."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.analysis.world import analyze
from corpusdb.progress import SILENT
from synth import Voice
from synth.costs import edges, likelihood
from synth.models import network
from synth.records import END, ENERGY, LOG_F0, MEAN, POINT_SIZE, START, Lattice, Prosody, Rendering
from synth.renderers.filtering import EnvelopeFilter
from synth.renderers.pieces import Piece
from synth.renderers.prosody import apply_prosody
from synth.renderers.psola import psola
from synth.renderers.repair import corrections
from synth.renderers.splice import align_joins, splice
from synth.renderers.takes import Take
from synth.renderers.warping import warp
from synth.renderers.wsola import wsola
from synth.search import pruning

RATE, PERIOD = 16000, 100
CEPSTRA = slice(likelihood.COMPARED_CEPSTRA)


@pytest.fixture(scope="module")
def problem(shared_db):
    with Voice(shared_db) as voice:
        (request,) = voice.requests("The boy sells bread.")
        yield voice, voice.stages.targets(request), Lattice.of(voice.candidates([request])[0])


def buzz(length=8000):
    marks = np.arange(PERIOD // 2, length, PERIOD)
    since = (np.arange(length) - PERIOD // 2) % PERIOD
    samples = (0.4 * np.exp(-since / 15) * np.cos(0.3 * since)).astype(np.float32)
    return Rendering(samples, np.array([0, length]), marks, np.ones(len(marks), bool))


def median_f0(samples):
    f0 = analyze(samples, RATE, (70, 400)).f0
    return np.median(f0[f0 > 0])


def test_target_cost_follows_its_formula(problem):
    voice, targets, lattice = problem
    settings, slot = voice.method.settings, 4
    half, own = lattice.first[slot], slice(*lattice.offsets[slot : slot + 2])
    rows, sd = lattice.rows[own, 0], targets.extra["deviations"][half]
    squares = (voice.inventory["points"][rows] - targets.points[half]) ** 2
    shares = np.array(
        [settings["edge_share"], 1 - 2 * settings["edge_share"], settings["edge_share"]]
    )
    precisions = likelihood.spectral_precisions(sd[:, :ENERGY], settings["sharpness"])
    pitch = np.nan_to_num(squares[..., LOG_F0]) / sd[:, LOG_F0] ** 2 @ shares
    miss = np.log(voice.inventory["duration_s"][rows] / targets.duration_s[half])
    miss /= targets.extra["log_duration_deviations"][half]
    expected = {
        "spectrum": (squares[..., CEPSTRA] * precisions[:, CEPSTRA]).sum(2) @ shares,
        "energy": squares[..., ENERGY] / sd[:, ENERGY] ** 2 @ shares,
        "f0": np.minimum(pitch * targets.voicing[half], likelihood.WORST_F0),
        "duration": miss**2
        * (1 + (miss < 0) * settings["shortness_weight"] / settings["duration_weight"]),
    }
    costs = likelihood.LikelihoodCost(voice)(targets, lattice)
    for part, values in expected.items():
        assert costs[part][own] == pytest.approx(settings[f"{part}_weight"] * values, 1e-3, 1e-5)


def test_join_cost_follows_its_formula_and_is_free_for_neighbours(problem):
    voice, targets, lattice = problem
    settings, inventory, slot = voice.method.settings, voice.inventory, 3
    before, after = (lattice.rows[a:b, 0] for a, b in pairwise(lattice.offsets[slot : slot + 3]))
    half = lattice.first[slot + 1]
    sd = targets.extra["deviations"][half, START, :ENERGY]
    precisions = likelihood.spectral_precisions(sd, settings["sharpness"])[CEPSTRA]
    expected = []
    for a, b in product(before, after):
        end, start = inventory["points"][a, END], inventory["points"][b, START]
        step, unvoiced = np.abs(end - start), np.isnan([end[LOG_F0], start[LOG_F0]]).sum()
        pitch = [min(step[LOG_F0] / edges.F0_STEP, edges.WORST_F0_STEP), edges.VOICING_STEP, 0]
        cost = (
            settings["join_weight"]
            + settings["join_spectrum_weight"] * step[CEPSTRA] ** 2 @ precisions
            + settings["join_energy_weight"] * step[ENERGY] / edges.ENERGY_STEP_DB
            + settings["join_f0_weight"]
            * pitch[unvoiced]
            * targets.voicing[half - 1 : half + 1].mean()
        )
        expected.append(0 if inventory["id"][b] == inventory["id"][a] + 1 else cost)
    block = slice(*lattice.join_offsets()[slot : slot + 2])
    assert 0 in expected
    assert edges.EdgeCost(voice)(targets, lattice)[block] == pytest.approx(expected, 1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_pruning_ranks_candidates_by_the_best_path_through_them(seed):
    random, offsets = np.random.default_rng(seed), np.arange(0, 13, 3)
    ids = np.concatenate([10 * np.sort(random.choice(4, 3, replace=False)) + n for n in range(4)])
    target, best = random.random(12).astype(np.float32), np.full(12, np.inf)
    for path in map(list, product(*(range(a, b) for a, b in pairwise(offsets)))):
        cost = target[path].sum() + 0.7 * np.sum(np.diff(ids[path]) != 1)
        best[path] = np.minimum(best[path], cost)
    through = pruning._path_costs(offsets, ids, ids, target, np.float32(0.7))
    assert np.ptp((through - best).reshape(4, 3), axis=1) == pytest.approx(0, abs=1e-5)


def test_pruning_keeps_its_count_through_ties():
    costs = np.array([2, 1, 2, 2, 0, 5], np.float32)
    assert pruning._cheapest(np.array([0, 5, 6]), costs, 3).tolist() == [0, 1, 4, 5]


@given(
    st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=30), min_size=1), st.integers(1, 9)
)
def test_pruning_agrees_with_a_stable_sort(slots, count):
    offsets = np.cumsum([0, *map(len, slots)])
    expected = [
        start + place
        for start, costs in zip(offsets, slots, strict=False)
        for place in sorted(np.argsort(costs, kind="stable")[:count])
    ]
    costs = np.concatenate(slots).astype(np.float32)
    assert pruning._cheapest(offsets, costs, count).tolist() == expected


def test_network_learns_means_and_deviations():
    random = np.random.default_rng(0)
    inputs = np.eye(2, dtype=np.float32)[random.integers(2, size=2000)]
    outputs = random.normal(inputs @ [[5], [9]], inputs @ [[0.5], [2]])
    outputs[::7] = np.nan
    means, deviations = network.predict(network.fit(inputs, outputs, np.ones(1), SILENT), np.eye(2))
    assert means.ravel() == pytest.approx([5, 9], abs=0.25)
    assert deviations.ravel() == pytest.approx([0.5, 2], rel=0.25)


def test_a_join_lands_in_phase():
    source = buzz()
    take = Take((source.samples * 2**15).astype(np.int16), 2**-15, 1, source.marks, source.voiced)
    pieces = [Piece(take, 0, [1000], 1000, 2000), Piece(take, 1, [5037], 5037, 6000)]
    align_joins(pieces, RATE, 0.015)
    inner = splice(pieces, RATE, 0.01).samples[400:-400]
    assert inner[PERIOD:] == pytest.approx(inner[:-PERIOD], abs=1e-3)


def test_psola_changes_nothing_unless_asked():
    source = buzz()
    same = psola(source, np.ones(len(source.marks)))
    assert same.samples[100:-100] == pytest.approx(source.samples[100:-100], abs=1e-6)


@pytest.mark.parametrize(("stretch", "pitch"), [(2, 1), (0.5, 1), (1, 1.4), (1.3, 0.75)])
def test_length_and_pitch_are_set_apart_and_keep_the_level(stretch, pitch):
    source = buzz()
    changed = apply_prosody(source, Prosody(*np.array([[stretch], [pitch], [1]])), RATE)
    assert len(changed.samples) == round(8000 * stretch)
    assert median_f0(changed.samples) == pytest.approx(RATE / PERIOD * pitch, rel=0.01)
    assert changed.samples.std() == pytest.approx(source.samples.std(), rel=0.15)


def test_each_half_phone_takes_its_own_stretch():
    source = replace(buzz(), bounds=np.array([0, 4000, 8000]))
    source.samples[4000:] = 0
    changed = wsola(source, np.array([2, 0.5]), RATE)
    assert changed.bounds.tolist() == [0, 8000, 10000]
    assert np.flatnonzero(changed.samples)[-1] == pytest.approx(8000, abs=0.025 * RATE)


def test_warping_resamples():
    source = replace(buzz(), samples=np.sin(0.2 * np.arange(8000), dtype=np.float32))
    faster = warp(source, np.full(len(source.marks), 1.03)).samples
    assert faster[20:-20] == pytest.approx(np.sin(0.206 * np.arange(len(faster)))[20:-20], abs=0.01)


def test_corrections_close_a_step_and_pull_towards_the_target():
    points = np.array([[[0]] * 3, [[2]] * 3], np.float32)
    one, times = np.ones(1, np.float32), np.array([0, 50, 99, 100, 150, 199])
    fixed = (times, np.array([0, 100, 200]), points, 0 * points + 4, np.ones(2, bool))
    smoothed = corrections(*fixed, 0 * one, one, 9 * one, 50.0).ravel()
    assert smoothed == pytest.approx([0, 0, 0.98, -1, 0, 0], abs=1e-5)
    pulled = corrections(*fixed, one / 2, 0 * one, 3 * one, 50.0).ravel()
    assert pulled == pytest.approx([1.5] * 3 + [1] * 3)
    assert points[1, MEAN] == 2


def test_filter_lowers_the_room_and_spares_the_voice():
    noise = np.random.default_rng(0).normal(0, 1e-3, 8000).astype(np.float32)
    room = {"hz": np.array([0, 8000]), "power": np.full(2, 1e-6 / 2)}

    def filtered(samples, reduction, gain_db=0.0):
        own = EnvelopeFilter(RATE, room, reduction)
        frames = len(own.times(samples))
        return own(samples, np.zeros((frames, ENERGY), np.float32), np.full(frames, gain_db))

    assert filtered(noise, 0, gain_db=20) == pytest.approx(10 * noise, abs=1e-6)
    assert filtered(noise, 3).std() < 0.5 * noise.std()
    assert filtered(buzz().samples, 3) == pytest.approx(buzz().samples, abs=5e-3)


def test_contrast_moves_spoken_spectra_from_the_speakers_mean(problem):
    voice, targets, _ = problem
    method, is_speech = voice.method, ~targets.context["is_pause"].repeat(2)
    points = []
    for contrast in (1, 2):
        voice.use(method.with_settings({"contrast": contrast}))
        points.append(voice.stages.targets(targets.request).points)
    voice.use(method)
    plain, doubled = points
    plain[is_speech, :, :ENERGY] += (plain - voice.models["network"]["centre"][:POINT_SIZE])[
        is_speech, :, :ENERGY
    ]
    assert doubled == pytest.approx(plain, abs=1e-5)


def test_the_networks_product_is_a_matrix_product():
    random = np.random.default_rng(0)
    values, weights = random.normal(size=(2, 37, 37)).astype(np.float32)
    assert network._sparse_product(values.clip(0), weights) == pytest.approx(
        values.clip(0) @ weights, abs=1e-4
    )
