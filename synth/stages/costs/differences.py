"""A target cost: how unlikely a unit's symbolic differences are (vub-2009, 2.3.1)."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.differences import VARIANCE_FLOOR
from synth.models.pause_phrases import phrased_request, phrased_utterances
from synth.models.symbols import Symbols
from synth.models.tree import Forest, gaussians
from synth.records import Lattice, Targets
from synth.stages.kinds import TargetCost
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting


class DifferenceSettings(Settings):
    difference_weight: float = setting(10.0, "The weight of this cost")
    difference_variance_floor: float = setting(
        VARIANCE_FLOOR,
        "The least variance of a feature: from 0.25 up, no learnt one counts",
        low=0.001,
        high=100,
    )
    difference_contrast: float = setting(
        1.0, "How far to divide by the likelihood among any units of the type", high=1
    )


class DifferenceCost(TargetCost):
    """Even close units mostly differ in a feature with many values, so their likelihood alone
    rewards a mismatch in it. `difference_contrast` divides by the likelihood among any units."""

    settings: DifferenceSettings

    def __init__(self, resources: Resources, settings: DifferenceSettings) -> None:
        super().__init__(resources, settings)
        self._inventory, model = resources.inventory, resources.models["differences"]
        self._symbols, self._features = Symbols(resources.lang, model), model["features"].tolist()
        self._forest = Forest.of(model, "tree")
        self._weight = settings.difference_weight
        floor = settings.difference_variance_floor
        size = len(self._features)
        sums = np.hstack([self._forest.sums.reshape(-1, 1 + 2 * size), model["chance_sums"]])
        # The last row serves a type that had no neighbours to learn from: all leaves together.
        sums = np.vstack([sums, sums[self._forest.children < 0].sum(0)])
        means, variances = gaussians(sums[:, :-size], floor)
        # Any units share those variances. With their own, a rare feature's price would be the gap
        # between two large and uncertain numbers.
        chance = sums[:, -size:] / np.maximum(sums[:, :1], 1)
        contrast = np.float32(settings.difference_contrast)
        self._matching, self._prices = (
            near - contrast * any_unit
            for near, any_unit in zip(
                difference_prices(means, variances),
                difference_prices(chance, variances),
                strict=True,
            )
        )
        self._phone_ids = np.empty(0, np.int64)
        self._codes = np.empty((0, len(self._features)), np.uint8)
        self._utterances: set[int] = set()

    def __call__(self, targets: Targets, lattice: Lattice) -> Arrays:
        wanted = self._symbols(phrased_request(targets.request), self._features).repeat(2, 0)
        phones = self._symbols.phone_codes(targets.context["base_phone"])
        leaves = self._forest.leaves(wanted, (2 * phones[:, None] + (0, 1)).ravel())
        self._describe(self._inventory["utterance_id"][lattice.rows[:, 0]])
        places = self._phone_ids.searchsorted(self._inventory["id"][lattice.rows] // 2)
        costs = np.zeros(len(places), np.float32)
        for slot, (first, length) in enumerate(zip(lattice.first, lattice.length, strict=True)):
            own = slice(*lattice.offsets[slot : slot + 2])
            for step, leaf in enumerate(leaves[first : first + length]):
                differs = self._codes[places[own, step]] != wanted[first + step]
                costs[own] += self._matching[leaf] + differs @ self._prices[leaf]
        return {"differences": self._weight * costs}

    def _describe(self, utterance_ids: np.ndarray) -> None:
        if new := sorted(set(utterance_ids.tolist()) - self._utterances):
            context = phrased_utterances(self._inventory.corpus, f"SELECT unnest({new})")
            ids = np.append(self._phone_ids, context["id"])
            codes = np.vstack([self._codes, self._symbols(context, self._features)])
            order = np.argsort(ids, kind="stable")
            self._phone_ids, self._codes = ids[order], codes[order]
            self._utterances.update(new)


def difference_prices(means: np.ndarray, variances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A Gaussian's negative log likelihood is linear in a vector of 0 and 1. This gives it for
    all 0, [nodes], and what each 1 adds, [nodes, features]."""
    matching = 0.5 * (np.log(2 * np.pi * variances) + means**2 / variances).sum(-1)
    return matching.astype(np.float32), ((0.5 - means) / variances).astype(np.float32)
