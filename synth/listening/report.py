"""A test's results as they are shown: their order, what they measure, and what to beware of."""

import math
from collections import Counter
from dataclasses import dataclass

from corpusdb.store.change_report import counted
from corpusdb.store.listening.records import Comparison, Kind, ListeningTest, Score

ALPHA = 0.05
MEASURES: dict[Kind, str] = {
    "naturalness": "Naturalness, from 1 to 5",
    "similarity": "Similarity to the speaker, from 1 to 5",
    "ab": "Share of trials won, in percent; a tie is half",
    "intelligibility": "Word error rate in percent; lower is better",
}
SCALES: dict[Kind, tuple[int, int]] = {
    "naturalness": (1, 5),
    "similarity": (1, 5),
    "ab": (0, 100),
    "intelligibility": (0, 100),
}


@dataclass(frozen=True)
class Report:
    name: str
    kind: Kind
    measure: str
    scale: tuple[int, int]
    scores: list[Score]
    """The best mean first, as in ucd-2011. Only the comparisons say whether that is a ranking."""
    comparisons: list[Comparison]
    cautions: list[str]


@dataclass(frozen=True)
class Summary:
    test: str
    kind: Kind
    systems: list[str]
    sentences: int
    invited: int
    begun: int
    finished: int
    created: str


def summary(test: ListeningTest) -> Summary:
    listeners = [own for own in test.listeners if not own.is_excluded]
    return Summary(
        test=test.name,
        kind=test.design.kind,
        systems=[own.system for own in test.systems],
        sentences=len(test.sentences),
        invited=len(listeners),
        begun=sum(own.group_number is not None for own in listeners),
        finished=sum(own.answered == len(test.sentences) for own in listeners),
        created=test.design.created,
    )


def report(test: ListeningTest) -> Report:
    kind = test.design.kind
    sign = 1 if kind == "intelligibility" else -1
    scores = sorted(test.scores, key=lambda own: math.inf if own.mean is None else sign * own.mean)
    return Report(
        test.name, kind, MEASURES[kind], SCALES[kind], scores, test.comparisons, _cautions(test)
    )


def fewest_listeners(systems: int) -> int:
    """Even if all of n agree, the signed-rank test's p is 2 / 2^n before it is corrected."""
    return math.floor(math.log2(2 * math.comb(systems, 2) / ALPHA)) + 1


def _cautions(test: ListeningTest) -> list[str]:
    counting = [own for own in test.listeners if own.answered and not own.is_excluded]
    if not counting:
        return ["no listener's answers are in yet"]
    cautions, size = [], test.design.groups
    if len(counting) < (fewest := fewest_listeners(len(test.systems))):
        cautions.append(
            f"no difference can be significant with {counted(len(counting), 'listener')}: "
            f"{len(test.systems)} systems need at least {fewest}, and usually many more"
        )
    if unfinished := sum(own.answered < len(test.sentences) for own in counting):
        cautions.append(
            f"{unfinished} of {counted(len(counting), 'listener')} "
            f"{'has' if unfinished == 1 else 'have'} not finished; their answers so far count"
        )
    # With over 13 listeners and ties, SciPy's p is approximate, however few of them differ.
    for pair in test.comparisons:
        if pair.is_significant and (differing := pair.higher + pair.lower) < fewest_listeners(2):
            cautions.append(
                f"only {counted(differing, 'listener')} told {pair.system} from "
                f"{pair.other_system}, too few to trust that pair's approximate p"
            )
    members = Counter(own.group_number for own in counting)
    if lacking := size * max(members.values()) - len(counting):
        cautions.append(
            f"the {size} groups are not equally full, so the systems were not all heard on the "
            f"same sentences; it takes {counted(lacking, 'more listener')} to even them"
        )
    return cautions
