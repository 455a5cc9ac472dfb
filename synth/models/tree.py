"""One learner for every decision tree.

Each training row is a vector of statistics that add up, with its weight first. A score judges a
node from their sum, and the question that raises the score most splits it.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.questions import Questions

Score = Callable[[np.ndarray], np.ndarray]
"""[..., K] sums to [...]; higher is better."""
CHUNK_ROWS = 512
SMALLEST_GAIN = 1e-6


def value_statistics(values: np.ndarray) -> np.ndarray:
    """[N, D] to [N, 1 + D], for `squared_error`."""
    return np.column_stack([np.ones(len(values)), values])


def squared_error(sums: np.ndarray) -> np.ndarray:
    """CART's: the negative squared error about the mean, less a term that no split changes."""
    return np.asarray(np.einsum("...k,...k", sums[..., 1:], sums[..., 1:]) / sums[..., 0])


def gaussian_statistics(values: np.ndarray) -> np.ndarray:
    """[N, D] to [N, 1 + 2 D], for `likelihood`."""
    return np.column_stack([np.ones(len(values)), values, values**2])


def gaussians(sums: np.ndarray, floor: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means, and the variances but no lower than `floor`."""
    means, squares = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1e-9), 2, axis=-1)
    return means, np.maximum(squares - means**2, floor)


def likelihood(floor: float | np.ndarray) -> Score:
    """The log likelihood under one diagonal Gaussian, less a term that no split changes."""

    def score(sums: np.ndarray) -> np.ndarray:
        variances = gaussians(sums, 0)[1]
        floored = np.maximum(variances, floor)
        return np.asarray(-0.5 * sums[..., 0] * (np.log(floored) + variances / floored).sum(-1))

    return score


def multi_space_likelihood(floor: float) -> Score:
    """For all frames, then the `gaussian_statistics` of the voiced ones (ucd-2011, 2.3)."""
    voiced_score = likelihood(floor)

    def score(sums: np.ndarray) -> np.ndarray:
        counts = np.stack([sums[..., 1], sums[..., 0] - sums[..., 1]]).clip(1e-9)
        choice = (counts * np.log(counts / sums[..., 0])).sum(0)
        return np.asarray(choice + voiced_score(sums[..., 1:]))

    return score


@dataclass(frozen=True)
class Forest:
    """A tree for each group. Node n that asks a question leads to children[n] for yes, and to
    the node after that for no."""

    roots: np.ndarray
    """[groups], -1 for a group that had no rows."""
    children: np.ndarray
    """[nodes], -1 in a leaf."""
    questions: np.ndarray
    """[nodes] indices of `features` and `masks`, which are as in `Questions`."""
    features: np.ndarray
    masks: np.ndarray
    sums: np.ndarray
    """[nodes, K] of the training rows' statistics."""

    @classmethod
    def of(cls, model: Arrays, name: str) -> "Forest":
        return cls(*(model[f"{name}_{field.name}"] for field in fields(cls)))

    def arrays(self, name: str) -> Arrays:
        return {f"{name}_{field.name}": getattr(self, field.name) for field in fields(self)}

    def leaves(self, codes: np.ndarray, groups: np.ndarray | int = 0) -> np.ndarray:
        """codes [N, F] to the [N] leaves that they reach, or -1 where the group has no tree."""
        nodes = self.roots[np.broadcast_to(groups, len(codes))]
        rows = np.flatnonzero(nodes >= 0)
        while len(rows := rows[self.children[nodes[rows]] >= 0]):
            asked = self.questions[nodes[rows]]
            is_yes = self.masks[asked, codes[rows, self.features[asked]]]
            nodes[rows] = self.children[nodes[rows]] + ~is_yes
        return np.asarray(nodes)

    def means(self, codes: np.ndarray, groups: np.ndarray | int = 0) -> np.ndarray:
        """[N, K - 1] each statistic's weighted mean in the leaf that each row reaches."""
        sums = self.sums[self.leaves(codes, groups)]
        return np.asarray(sums[:, 1:] / sums[:, :1])


def grow(
    questions: Questions,
    codes: np.ndarray,
    statistics: np.ndarray,
    score: Score,
    least_weight: float,
    least_gain: float = SMALLEST_GAIN,
    groups: np.ndarray | None = None,
    group_count: int = 1,
) -> Forest:
    """codes [N, F]; statistics [N, K]; groups [N]. Each leaf keeps at least `least_weight`."""
    groups = np.zeros(len(codes), np.int64) if groups is None else groups
    roots = np.full(group_count, -1)
    sums: list[np.ndarray] = []
    splits: dict[int, tuple[int, int]] = {}
    for group in np.unique(groups).tolist():
        own = groups == group
        answers, values = questions.answers(codes[own]), statistics[own].astype(float)
        rows = np.arange(len(values))
        roots[group] = len(sums)
        pending = [(len(sums), rows, _yes_sums(answers, values, rows))]
        sums.append(values.sum(0))
        while pending:
            node, rows, yes = pending.pop()
            total = sums[node]
            able = np.flatnonzero(np.minimum(yes[:, 0], total[0] - yes[:, 0]) >= least_weight)
            if not len(able):
                continue
            gains = score(yes[able]) + score(total - yes[able]) - score(total)
            if gains.max() <= least_gain:
                continue
            # Of questions that divide the rows alike, rounding must not pick the winner.
            best = able[np.argmax(gains >= gains.max() * (1 - 1e-9))]
            sides = rows[answers[rows, best]], rows[~answers[rows, best]]
            # Only the smaller child is summed; the other is what remains of its parent.
            smaller = int(len(sides[1]) < len(sides[0]))
            summed = _yes_sums(answers, values, sides[smaller])
            splits[node] = len(sums), best
            for side, side_total in enumerate((yes[best].copy(), total - yes[best])):
                if side_total[0] >= 2 * least_weight:
                    side_yes = summed if side == smaller else yes - summed
                    pending.append((len(sums), sides[side], side_yes))
                sums.append(side_total)
    children, asked = np.full(len(sums), -1), np.zeros(len(sums), np.int64)
    children[list(splits)] = [child for child, _ in splits.values()]
    used, asked[list(splits)] = np.unique(
        np.array([question for _, question in splits.values()], np.int64), return_inverse=True
    )
    return Forest(
        roots,
        children,
        asked,
        questions.features[used],
        questions.masks[used],
        np.array(sums, np.float32),
    )


def _yes_sums(answers: np.ndarray, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[Q, K]: for each question, the sum over the rows that answer yes."""
    total = np.zeros((values.shape[1], answers.shape[1]))
    for start in range(0, len(rows), CHUNK_ROWS):
        chunk = rows[start : start + CHUNK_ROWS]
        total += values[chunk].T @ answers[chunk].astype(float)
    return np.ascontiguousarray(total.T)
