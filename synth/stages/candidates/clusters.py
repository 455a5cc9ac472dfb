"""Whole phones from the cluster that a tree picks for the context (cmu-2007, 2.1)."""

from collections.abc import Sequence

import numpy as np

from corpusdb.queries.lookup import CLUSTER, PHONE_CLUSTER
from synth.models.clusters import type_name, unit_types
from synth.models.symbols import Symbols, request_context
from synth.models.tree import Forest
from synth.records import Request, Slot, Targets
from synth.stages.candidates.halfphones import spoken_halves
from synth.stages.candidates.units import Unit, UnitFinder, UnitSettings
from synth.stages.kinds import CandidateFinder
from synth.stages.resources import Resources

FORESTS = {CLUSTER: "tagged", PHONE_CLUSTER: "plain"}


class ClusterCandidates(CandidateFinder):
    """A cluster with under `fewest_candidates` gives way to one that ignores the tags, and that
    to half-phones. A unit's name is its type and the number of its leaf."""

    settings: UnitSettings

    def __init__(self, resources: Resources, settings: UnitSettings) -> None:
        super().__init__(resources, settings)
        self._finder, self._model = UnitFinder(resources, settings), resources.models["clusters"]
        self._symbols = Symbols(resources.lang, self._model)

    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        proposed = [self._propose(targets.request) for targets in sentences]
        chosen: list[dict[int, Unit]] = [{} for _ in sentences]
        for level, forest in FORESTS.items():
            wanted = [
                (own, unit, home)
                for units, own in zip(proposed, chosen, strict=True)
                for unit, home in units
                if unit.level == level and unit.first not in own
            ]
            new = {unit.name: home for _, unit, home in wanted if self._finder.is_new(unit)}
            ids, leaves = self._model["phone_ids"], self._model[f"{forest}_leaves"]
            self._finder.look_up_members(
                level, {name: (phone, ids[leaves == leaf]) for name, (phone, leaf) in new.items()}
            )
            for own, unit, _ in wanted:
                if self._finder.count(unit) >= self.settings.fewest_candidates:
                    own[unit.first] = unit
        needed = [spoken_halves(targets.context) for targets in sentences]
        return self._finder.slots(sentences, [list(own.values()) for own in chosen], needed)

    def _propose(self, request: Request) -> list[tuple[Unit, tuple[str, int]]]:
        """Each unit with its phone and its leaf."""
        symbols, context = self._symbols, request_context(request)
        codes = symbols(context, self._model["features"].tolist())
        phones, types = context["base_phone"], unit_types(symbols, context)
        is_known = np.isin(phones.astype(str), symbols.phones) & ~context["is_pause"]
        trees = {
            CLUSTER: (types, [type_name(symbols, type) for type in types.tolist()]),
            PHONE_CLUSTER: (symbols.phone_codes(phones), phones.tolist()),
        }
        units = []
        for level, (groups, names) in trees.items():
            leaves = Forest.of(self._model, FORESTS[level]).leaves(codes, groups)
            units += [
                (Unit(level, f"{names[n]} {leaves[n]}", 2 * n, 2), (phones[n], int(leaves[n])))
                for n in np.flatnonzero(is_known & (leaves >= 0)).tolist()
            ]
        return units
