from itertools import combinations

import numpy as np
import pytest
from matplotlib.cbook import boxplot_stats
from scipy import stats

from corpusdb.store.listening.records import Answer, Design, Listener, ListeningTest, Score, System
from synth.listening.box_plots import text_box
from synth.listening.report import fewest_listeners, report
from synth.listening.statistics import holm, signed_rank_test, sum_up


def summed(kind, systems, answers, excluded=()):
    """An answer is (listener, system, other system, score, words)."""
    design = Design(kind, "en", False, None, len(systems), None, "", {})
    test = ListeningTest("t", design, [System(name, "folder") for name in systems], [])
    names = dict.fromkeys(who for who, *_ in answers)
    test.listeners = [Listener(who, "", 0, [], 1, who in excluded) for who in names]
    test.answers = [
        Answer(who, 0, "", "", system, other, score, None, None, words, 1, "")
        for who, system, other, score, words in answers
    ]
    sum_up(test)
    return test


@pytest.mark.parametrize("count", [2, 3, 7, 9, 14, 30, 60])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_signed_rank_test_is_scipys(count, has_ties):
    differences = np.random.default_rng(count).normal(0.6, 1, count)
    differences = differences.round() if has_ties else differences
    expected = stats.wilcoxon(differences)
    assert signed_rank_test(tuple(differences)) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("differences", [(2.0,), (0.0,), (0.0, 1.0), (0.0,) * 20])
def test_what_shows_nothing_has_a_p_of_one(differences):
    assert signed_rank_test(differences) == (0, 1)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.005, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.025, 0.6])


@pytest.mark.parametrize("systems", [2, 3, 4, 5])
def test_the_fewest_listeners_are_just_enough_if_they_agree(systems):
    for count in (fewest := fewest_listeners(systems), fewest - 1):
        answers = [(who, s, None, 1 + s, None) for who in range(count) for s in range(systems)]
        test = summed("naturalness", range(systems), answers)
        assert {own.is_significant for own in test.comparisons} == {count == fewest}
        assert any("can be significant" in own for own in report(test).cautions) == (count < fewest)


def test_a_finding_that_rests_on_a_few_of_many_listeners_draws_a_caution():
    answers = [(who, s, None, 3 + s * (who < 4), None) for who in range(14) for s in range(2)]
    test = summed("naturalness", range(2), answers)
    assert test.comparisons[0].is_significant  # Exactly, p would be 2 / 2**4.
    assert "only 4 listeners told 0 from 1" in report(test).cautions[0]


def test_scores_and_comparisons_are_of_listeners():
    chance = np.random.default_rng(3)
    moods, merits = chance.normal(0, 0.6, (16, 1, 1)), np.array([[4.2], [3.0], [2.9]])
    scores = (moods + merits + chance.normal(0, 0.7, (16, 3, 3))).round().clip(1, 5)
    answers = [(who, "abc"[s], None, score, None) for (who, s, _), score in np.ndenumerate(scores)]
    test = summed("naturalness", "abc", [*answers, ("cheat", "c", None, 5, None)], ["cheat"])
    for number, own in enumerate(test.scores):
        given = scores[:, number]
        interval = stats.ttest_1samp(given.mean(axis=1), 0).confidence_interval()
        (box,) = boxplot_stats(given.ravel())
        assert (own.listeners, own.answers) == (16, 48)
        assert (own.mean, own.mean_low, own.mean_high) == pytest.approx((given.mean(), *interval))
        drawn = [own.whisker_low, own.q1, own.median, own.q3, own.whisker_high]
        assert drawn == [box[name] for name in ("whislo", "q1", "med", "q3", "whishi")]
        assert own.outliers == sorted(set(box["fliers"]))
    # Whole numbers keep the ties that thirds would lose.
    sums = scores.sum(axis=2).T
    p_values = [stats.wilcoxon(a, b).pvalue for a, b in combinations(sums, 2)]
    assert [own.p for own in test.comparisons] == pytest.approx(p_values)
    assert [own.p_corrected for own in test.comparisons] == pytest.approx(holm(p_values))
    assert [own.is_significant for own in test.comparisons] == [True, True, False]


def test_the_word_error_rate_is_of_words_and_the_lowest_comes_first():
    answers = [("x", "a", None, 100, 1), ("x", "a", None, 0, 9), ("x", "b", None, 5, 20)]
    scores = report(summed("intelligibility", "abc", answers)).scores
    assert [(own.system, own.mean) for own in scores] == [("b", 5), ("a", 10), ("c", None)]


def test_a_pair_is_judged_only_by_its_own_trials():
    trials = [("a", "b", 1), ("b", "a", -1), ("b", "a", 0), ("c", "a", 1)]
    test = summed("ab", "abc", [("x", *trial, None) for trial in trials])
    assert [own.mean for own in test.scores] == pytest.approx([62.5, 100 / 6, 100])
    differences = [own.difference for own in test.comparisons]
    assert differences == [pytest.approx(200 / 3), -100, None]


def test_a_box_as_text():
    score = Score("a", 5, 20, None, None, None, 4, 3, 4.5, 2, 5, [1])
    assert text_box(score, (1, 5)) == f"[o{' ' * 9}{'-' * 10}{'=' * 10}|{'=' * 5}{'-' * 5}]"
