"""The target cost of vub-2009, and the phrases that it counts in."""

import shutil

import numpy as np
import pytest

from corpusdb.store.draft import change
from synth.clients.training import train_methods
from synth.models.differences import FEATURES, VARIANCE_FLOOR
from synth.models.pause_phrases import phrased_request, phrased_utterances, rephrased
from synth.models.symbols import Symbols
from synth.models.tree import Forest
from synth.records import Lattice


@pytest.mark.parametrize("contrast", [0, 1])
def test_the_cost_is_the_negative_log_likelihood_under_the_learnt_gaussian(open_voice, contrast):
    voice = open_voice("statistical", difference_contrast=contrast, difference_weight=1)
    (plan,) = voice.plans(voice.requests("The young girl sang."))
    lattice, model = Lattice.of(plan.slots), voice.resources.models["differences"]
    symbols, forest = Symbols("en", model), Forest.of(model, "tree")
    stored = phrased_utterances(voice.corpus, "SELECT id FROM utterances")
    codes = dict(zip(stored["id"], symbols(stored, FEATURES), strict=True))
    wanted = symbols(phrased_request(plan.targets.request), FEATURES)
    phones = symbols.phone_codes(plan.targets.context["base_phone"])
    expected, variances = np.zeros(len(lattice.rows)), set()
    for candidate, half, row in zip(*lattice.pairs(), strict=True):
        (leaf,) = forest.leaves(wanted[[half // 2]], 2 * phones[half // 2] + half % 2)
        count = forest.sums[leaf, 0]
        near = forest.sums[leaf, 1 : 1 + len(FEATURES)] / count
        variance = np.maximum(near * (1 - near), VARIANCE_FLOOR)
        differs = codes[voice.resources.inventory["id"][row] // 2] != wanted[half // 2]
        for mean, weight in ((near, 1), (model["chance_sums"][leaf] / count, -contrast)):
            terms = np.log(2 * np.pi * variance) + (differs - mean) ** 2 / variance
            expected[candidate] += weight * terms.sum() / 2
        variances.update(variance.round(2))
    (cost,) = voice.stages.target_costs
    assert cost(plan.targets, lattice)["differences"] == pytest.approx(expected, abs=0.01)
    assert len(variances) > 15


@pytest.mark.parametrize(
    ("between", "words", "syllables"),
    [
        ('<break time="140ms"/>', [3, 3, 3], [0, 1, 3]),
        (',<break time="0ms"/>', [3, 3, 3], [0, 1, 3]),
        ('<break time="150ms"/>', [2, 2, 1], [0, 1, 0]),
        ('<break time="2s"/>', [2, 2, 1], [0, 1, 0]),
    ],
)
def test_only_medium_and_heavy_pauses_end_a_phrase(open_voice, between, words, syllables):
    (request,) = open_voice("statistical").requests(f"<speak>The baby{between} sang</speak>")
    context = phrased_request(request)
    firsts = ~context["is_pause"] & (context["position_in_word"] == 0)
    assert context["phrase_words"][firsts].tolist() == words
    assert context["syllable_in_phrase"][firsts].tolist() == syllables


def test_recorded_phrases_end_with_their_utterance_and_at_pauses_that_add_up():
    is_pause = np.array([0, 1, 1, 0, 1, 0, 0], bool)
    context = dict.fromkeys(("position_in_word", "position_in_syllable"), np.zeros(7, int))
    context |= {"is_pause": is_pause, "position": np.array([0, 1, 2, 3, 4, 5, 0])}
    found = rephrased(context, np.full(7, 0.1))
    assert found["phrase_words"][~is_pause].tolist() == [1, 2, 2, 1]


def test_models_of_an_earlier_revision_are_trained_again(trained_db, tmp_path):
    db = shutil.copytree(trained_db, tmp_path / "corpus.db")
    with change(db, "train") as draft:
        speaker = draft.choose_speaker()
        model = draft.model(speaker, "differences")
        draft.put_model(speaker, "differences", {k: v for k, v in model.items() if k != "revision"})
        draft.commit("as an earlier release stored it")
    records = train_methods(db, ["statistical"])
    assert [own["model"] for own in records if own["status"] == "trained"] == ["differences"]
