"""The stages that a method can name. Each is a class that is made from the voice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.records import Lattice, Rendering, Request, Selection, Slot, Targets

if TYPE_CHECKING:
    from synth.voice import Voice

STAGES = {
    "targets": {
        "network": "targets.network:NetworkTargets",
        "averages": "targets.averages:AverageTargets",
        "state-trees": "targets.states:StateTreeTargets",
        "prosody-hmms": "targets.prosody:HmmTargets",
        "prosody-trees": "targets.prosody:PhoneTreeTargets",
    },
    "candidates": {
        "halfphones": "candidates.halfphones:HalfphoneCandidates",
        "lessemes": "candidates.lessemes:LessemeCandidates",
        "diphones": "candidates.diphones:DiphoneCandidates",
        "dual-diphones": "candidates.diphones:DualDiphoneCandidates",
        "clusters": "candidates.clusters:ClusterCandidates",
        "syllables": "candidates.syllables:SyllableCandidates",
    },
    "target_costs": {
        "likelihood": "costs.likelihood:LikelihoodCost",
        "context": "costs.context:ContextCost",
        "lessemes": "costs.lessemes:LessemeCost",
        "trajectory": "costs.trajectory:TrajectoryCost",
        "warped": "costs.warped:WarpedCost",
        "euclidean": "costs.euclidean:EuclideanCost",
        "differences": "costs.differences:DifferenceCost",
    },
    "join_costs": {
        "edges": "costs.edges:EdgeCost",
        "cepstra": "costs.cepstra:CepstralCost",
        "transitions": "costs.transitions:TransitionCost",
    },
    "search": {
        "unpruned": "search.pruning:Unpruned",
        "best": "search.pruning:BestByTarget",
        "best-with-neighbours": "search.pruning:BestWithNeighbours",
    },
    "renderer": {
        "smooth": "renderers.smooth:SmoothRenderer",
        "vocoder": "renderers.vocoder:Vocoder",
        "blend": "renderers.blend:BlendRenderer",
        "crossfade": "renderers.coupling:CrossfadeRenderer",
        "zero-crossing": "renderers.coupling:ZeroCrossingRenderer",
        "coupling": "renderers.coupling:CouplingRenderer",
        "harmonic": "renderers.harmonic:HarmonicRenderer",
    },
}


@dataclass(frozen=True)
class Stages:
    targets: Callable[[Request], Targets]
    candidates: Callable[[Sequence[Request]], list[list[Slot]]] | None
    """Takes many sentences, so that it can ask once. None in a method that selects nothing."""
    target_costs: list[Callable[[Targets, Lattice], Arrays]]
    """Each gives its weighted parts by name, [N] each."""
    join_costs: list[Callable[[Targets, Lattice], np.ndarray]]
    """Each gives weighted costs in the layout of `Lattice.join_offsets`."""
    search: Callable[[Lattice, np.ndarray], np.ndarray]
    renderer: Callable[[Targets, Selection | None], Rendering]


def build_stages(voice: "Voice") -> Stages:
    def build(kind: str, name: str) -> Any:
        return load(STAGES[kind][name])(voice)

    method = voice.method
    return Stages(
        build("targets", method.targets),
        build("candidates", method.candidates) if method.candidates else None,
        [build("target_costs", name) for name in method.target_costs],
        [build("join_costs", name) for name in method.join_costs],
        build("search", method.search),
        build("renderer", method.renderer),
    )


def load(address: str) -> Any:
    """What `module:name` names in this package. Nothing is imported before it is needed."""
    module, name = address.split(":")
    return getattr(import_module(f"synth.{module}"), name)
