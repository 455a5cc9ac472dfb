"""How the sound changes across a natural join: trees of Gaussian mixtures (vub-2009, 2.3.2)."""

import numpy as np

from corpusdb.curation.dtw import CEPSTRA
from corpusdb.store.arrow import Arrays
from synth.models.pause_phrases import phrased_utterances
from synth.models.questions import make_questions
from synth.models.sample import Sample
from synth.models.symbols import around
from synth.models.training import Training
from synth.models.tree import gaussian_statistics, grow, likelihood

FEATURES = (
    *around("phone", 2),
    *("stress", "word_position", "pos", "is_content", "phrase_position"),
    *("is_capitalized", "punctuation"),
)
"""The paper's Table 2."""
BOUNDARIES = ("phone", "diphone")
"""By the side of the half-phone that starts there: between two phones, or inside one."""
REACH = 2
"""A transition is from the frame this far before a join to the one this far after it."""
MIXTURES = 3
EM_STEPS = 12
LEAST_JOINS = 150
"""In a leaf."""
VARIANCE_FLOOR = np.array([0.02, *[0.02] * CEPSTRA, 0.005]) ** 2
"""For power, mel-cepstra, and last log F0."""


def boundary_codes(codes: np.ndarray, boundary: str) -> np.ndarray:
    """For the boundary at the start, or in the middle, of each phone."""
    return np.hstack([np.roll(codes, 1, axis=0), codes]) if boundary == "phone" else codes


def train(training: Training) -> Arrays:
    """For each boundary a tree, and for each of its nodes `weights`, `means` and `variances`."""
    sample = Sample(training)
    model = sample.vocabulary | {"features": np.array(FEATURES)}
    phone_codes = sample.symbols(phrased_utterances(sample.corpus, sample.chosen), FEATURES)
    for boundary in training.progress.track(BOUNDARIES, "Training join models", len(BOUNDARIES)):
        steps, is_sound = _natural_steps(sample, boundary)
        codes = boundary_codes(phone_codes, boundary)[sample.teaches][is_sound]
        steps = steps[is_sound]
        features = FEATURES * (codes.shape[1] // len(FEATURES))
        forest = grow(
            make_questions(sample.symbols, features, codes),
            codes,
            gaussian_statistics(np.nan_to_num(steps)),
            likelihood(VARIANCE_FLOOR),
            LEAST_JOINS,
        )
        shape = (len(forest.children), MIXTURES, steps.shape[1])
        weights, means, variances = np.ones(shape[:2]), np.zeros(shape), np.ones(shape)
        leaves = forest.leaves(codes)
        for leaf in np.unique(leaves):
            weights[leaf], means[leaf], variances[leaf] = fit_mixture(steps[leaves == leaf])
        mixtures = {"weights": weights, "means": means, "variances": variances}
        model |= forest.arrays(boundary)
        model |= {f"{boundary}_{name}": own.astype(np.float32) for name, own in mixtures.items()}
    return model


def fit_mixture(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """values [N, D], NaN where unknown, to weights [M], means and variances [M, D], by EM."""
    from scipy.special import softmax

    known, filled = ~np.isnan(values), np.nan_to_num(values).astype(float)
    # Transitions differ most in size, so the mixtures start as the small, middling and large.
    size = (filled**2 / (filled.var(0) + VARIANCE_FLOOR)).sum(1)
    shares = np.eye(MIXTURES)[size.argsort().argsort() * MIXTURES // len(values)]
    # One imagined row at the pooled variance keeps a thin mixture from collapsing.
    pooled = (filled**2).sum(0) / known.sum(0).clip(1) + VARIANCE_FLOOR
    for _ in range(EM_STEPS):
        counts = shares.T @ known + 1
        means = shares.T @ filled / counts
        variances = np.maximum((shares.T @ filled**2 + pooled) / counts - means**2, VARIANCE_FLOOR)
        weights = (shares.sum(0) + 1) / (len(values) + MIXTURES)
        misses = (filled[:, None] - means) ** 2 / variances + np.log(2 * np.pi * variances)
        logs = np.log(weights) - 0.5 * (misses * known[:, None]).sum(-1)
        shares = softmax(logs, axis=1)
    return weights, means, variances


def _natural_steps(sample: Sample, boundary: str) -> tuple[np.ndarray, np.ndarray]:
    """[phones, D] differences, with no F0 unless both sides are voiced; and which to learn from."""
    context, frames = sample.context, sample.frames
    is_sound = ~context["flagged"]
    times_s = context["middle_s"]
    if boundary == "phone":
        times_s = context["state_s"][:, 0]
        follows = np.roll(sample.teaches, 1)[sample.teaches] & (context["position"] > 0)
        is_sound = is_sound & np.roll(is_sound, 1) & follows
    before, after = (sample.frame_at(times_s[:, None], shift)[:, 0] for shift in (-REACH, REACH))
    log_f0 = np.where(frames["f0"] > 0, frames["log_f0"], np.nan)
    cepstra = frames["mcep"][:, : CEPSTRA + 1]
    steps = np.column_stack([cepstra[after] - cepstra[before], log_f0[after] - log_f0[before]])
    return steps, is_sound | ~is_sound.any()
