"""Lessemes as weighted target features (ucd-2011, 3.1.1, the second way)."""

import numpy as np

from corpusdb.curation.lessemes import FIELDS
from corpusdb.store.arrow import Arrays
from synth.models.lessemes import WantedLessemes
from synth.records import Lattice, Targets
from synth.stages.kinds import TargetCost
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting

COMPARED = (*FIELDS, "label")
OTHER_LABEL_SHARE = 0.25
"""Of `asked_lesseme_weight`, for a unit whose label is spelled otherwise than the text's."""


class LessemeWeights(Settings):
    lesseme_stress_weight: float = setting(0.0, "The cost of a lesseme with another stress")
    lesseme_inflection_weight: float = setting(0.0, "The cost of a lesseme with another inflection")
    lesseme_dot_level_weight: float = setting(0.0, "The cost of a lesseme with another dot level")
    lesseme_playability_weight: float = setting(
        0.0, "The cost of a lesseme with another playability"
    )
    lesseme_label_weight: float = setting(
        0.0, "The cost of another label than the imported one that is predicted"
    )
    asked_lesseme_weight: float = setting(
        20.0, "The cost of a miss in a field that the text asks for"
    )


class LessemeCost(TargetCost):
    """A field's weight is paid by each half-phone that differs in it."""

    settings: LessemeWeights

    def __init__(self, resources: Resources, settings: LessemeWeights) -> None:
        super().__init__(resources, settings)
        self._corpus, self._inventory = resources.corpus, resources.inventory
        weights = {
            "stress": settings.lesseme_stress_weight,
            "inflection": settings.lesseme_inflection_weight,
            "dot_level": settings.lesseme_dot_level_weight,
            "playability": settings.lesseme_playability_weight,
            "label": settings.lesseme_label_weight,
        }
        self._weights = np.array([weights[field] for field in COMPARED])
        self._wanted = WantedLessemes(resources.models, predicts=bool(self._weights.any()))
        self._asked_weight = settings.asked_lesseme_weight
        self._codes: dict[object, int] = {}
        self._units = np.empty((0, len(COMPARED)), np.int32)
        """[inventory rows, COMPARED]."""

    def __call__(self, targets: Targets, lattice: Lattice) -> Arrays:
        costs = np.zeros(len(lattice.rows), np.float32)
        if not self._weights.any() and not any(w.lessemes for w in targets.request.script.words):
            return {"lesseme": costs}
        wanted, weights = self._targets(targets)
        self._fetch(int(lattice.rows.max()) + 1)
        first, length = (
            column.repeat(np.diff(lattice.offsets)) for column in (lattice.first, lattice.length)
        )
        for step in range(lattice.rows.shape[1]):
            own = np.flatnonzero(step < length)
            phones = (first[own] + step) // 2
            differs = self._units[lattice.rows[own, step]] != wanted[phones]
            costs[own] += np.einsum("nf,nf->n", differs, weights[phones])
        return {"lesseme": costs}

    def _targets(self, targets: Targets) -> tuple[np.ndarray, np.ndarray]:
        """[P, COMPARED] codes and weights."""
        phones = self._wanted(targets)
        codes = np.zeros((len(phones), len(COMPARED)), np.int32)
        weights = np.zeros(codes.shape, np.float32)
        for at, want in enumerate(phones):
            for column, field in enumerate(COMPARED):
                if want and (value := getattr(want.lesseme, field)) is not None:
                    codes[at, column] = self._code(value)
                    if field in want.asked:
                        share = OTHER_LABEL_SHARE if field == "label" else 1
                        weights[at, column] = share * self._asked_weight
                    elif field != "label" or want.is_imported:
                        weights[at, column] = self._weights[column]
        return codes, weights

    def _code(self, value: object) -> int:
        return self._codes.setdefault(value, len(self._codes))

    def _fetch(self, size: int) -> None:
        """The inventory only grows, so only its new rows are asked for."""
        if size <= len(self._units):
            return
        phones, places = np.unique(
            self._inventory["id"][len(self._units) : size] // 2, return_inverse=True
        )
        table = self._corpus.table(
            f"SELECT phone_id, {', '.join(COMPARED)} FROM lessemes "
            "WHERE phone_id IN (SELECT unnest(string_split(?, ' ')::BIGINT[]))",
            [" ".join(map(str, phones.tolist()))],
        )
        codes = np.full((len(phones), len(COMPARED)), -1, np.int32)
        found = phones.searchsorted(table["phone_id"].to_numpy())
        for column, field in enumerate(COMPARED):
            coded = table[field].combine_chunks().dictionary_encode(null_encoding="encode")
            known = np.array([self._code(value) for value in coded.dictionary.to_pylist()], int)
            codes[found, column] = known[coded.indices.to_numpy()]
        self._units = np.concatenate([self._units, codes[places]])
