"""What a test's answers add up to.

One listener's answers resemble each other, and no listener hears a sentence from two systems. So
the listener is what is independent and what is paired: intervals and tests use their means.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from corpusdb.store.listening.records import Comparison, Kind, ListeningTest, Score
from synth.listening.report import ALPHA, SCALES

CONFIDENCE = 0.95
WHISKER_IQRS = 1.5
"""ucd-2011, 4.2."""
DECIMALS = 9
"""Of differences, whose rounding errors would otherwise break ties."""
MOST_ENUMERATED = 13
"""Up to this many pairs, SciPy's Wilcoxon test tries every pattern of signs."""


class _Value(NamedTuple):
    """An answer, as it bears on one system."""

    listener: str
    against: str | None
    score: float
    weight: int


def sum_up(test: ListeningTest) -> None:
    """Bring its scores and comparisons up to date with its answers."""
    values: dict[str, list[_Value]] = {own.system: [] for own in test.systems}
    for system, value in _values(test):
        values[system].append(value)
    test.scores = [_score(system, own, test.design.kind) for system, own in values.items()]
    pairs = list(combinations(values, 2))
    differences = [_differences(values, *pair) for pair in pairs]
    results = [signed_rank_test(tuple(sorted(own))) if own else None for own in differences]
    # A pair that no one has compared yet still counts among the tests.
    corrected = holm([result[1] if result else 1.0 for result in results])
    test.comparisons = [
        Comparison(
            *pair,
            listeners=len(own),
            higher=sum(difference > 0 for difference in own),
            lower=sum(difference < 0 for difference in own),
            difference=float(np.mean(own)) if own else None,
            statistic=result[0] if result else None,
            p=result[1] if result else None,
            p_corrected=p if result else None,
            is_significant=p < ALPHA,
        )
        for pair, own, result, p in zip(pairs, differences, results, corrected, strict=True)
    ]


@lru_cache(4096)
def signed_rank_test(differences: tuple[float, ...]) -> tuple[float, float]:
    """The statistic and the two-sided p of `scipy.stats.wilcoxon`."""
    signed = np.array([own for own in differences if own])
    if (len(signed) < 2 and len(differences) <= MOST_ENUMERATED) or not len(signed):
        return 0.0, 1.0
    if len(differences) > MOST_ENUMERATED:
        result = stats.wilcoxon(differences)
        return float(result.statistic), float(result.pvalue)
    # With ties, `wilcoxon` ranks anew for each pattern, and a listener would wait seconds.
    ranks = stats.rankdata(abs(signed)) * np.sign(signed)
    result = stats.permutation_test([ranks], np.sum, permutation_type="samples")
    return float(abs(ranks).sum() - abs(ranks.sum())) / 2, float(result.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected so that the chance of any false finding among them all stays below the level."""
    order = np.argsort(p_values)
    raised = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return list(np.minimum(raised, 1)[np.argsort(order)].tolist())


def t_interval(mean: float, error: float, count: int, kind: Kind) -> tuple[float, float]:
    """Student's, from the standard error of `count` independent values, within the scale."""
    margin = error * float(stats.t.ppf((1 + CONFIDENCE) / 2, count - 1))
    low, high = np.clip([mean - margin, mean + margin], *SCALES[kind]).tolist()
    return low, high


def _values(test: ListeningTest) -> Iterator[tuple[str, _Value]]:
    excluded = {own.listener for own in test.listeners if own.is_excluded}
    for answer in test.answers:
        who, first, second = answer.listener, answer.system, answer.other_system
        if who in excluded:
            continue
        if second is None:
            yield first, _Value(who, None, answer.score, answer.words or 1)
        else:
            yield first, _Value(who, second, 50 + 50 * answer.score, 1)
            yield second, _Value(who, first, 50 - 50 * answer.score, 1)


def _by_listener(values: Sequence[_Value]) -> dict[str, tuple[float, int]]:
    """Each one's mean, and its weight."""
    totals, weights = defaultdict[str, float](float), defaultdict[str, int](int)
    for value in values:
        totals[value.listener] += value.score * value.weight
        weights[value.listener] += value.weight
    return {who: (totals[who] / weight, weight) for who, weight in weights.items()}


def _differences(values: dict[str, list[_Value]], system: str, other: str) -> list[float]:
    """For each listener who has heard both, or in `ab` the one against the other."""
    own, others = (
        _by_listener([value for value in values[a] if value.against in (None, b)])
        for a, b in ((system, other), (other, system))
    )
    return [round(own[who][0] - others[who][0], DECIMALS) for who in own if who in others]


def _score(system: str, values: Sequence[_Value], kind: Kind) -> Score:
    if not values:
        return Score(system, 0, 0)
    means, weights = np.array(list(_by_listener(values).values())).T
    mean, count = float(np.average(means, weights=weights)), len(means)
    low = high = None
    if count > 1:
        # With equal weights, this is the usual standard error of the listeners' means.
        error = float(stats.sem((means - mean) * weights / weights.mean()))
        low, high = t_interval(mean, error, count, kind)
    # A single A/B answer is only won, lost or tied, so there the box is of listeners.
    points = means if kind == "ab" else np.array([value.score for value in values])
    q1, median, q3 = np.percentile(points, [25, 50, 75]).tolist()
    reach = WHISKER_IQRS * (q3 - q1)
    is_near = (points >= q1 - reach) & (points <= q3 + reach)
    whiskers = min(q1, float(points[is_near].min())), max(q3, float(points[is_near].max()))
    outliers = np.unique(points[~is_near]).tolist()
    return Score(system, count, len(values), mean, low, high, median, q1, q3, *whiskers, outliers)
