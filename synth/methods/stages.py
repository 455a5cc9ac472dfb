"""A method's stages, made for one speaker."""

from dataclasses import dataclass
from typing import Any

from synth.methods.method import Method
from synth.stages.kinds import (
    CandidateFinder,
    Contour,
    JoinCost,
    Pruner,
    Renderer,
    TargetCost,
    TargetPredictor,
)
from synth.stages.registry import STAGES
from synth.stages.resources import Resources


@dataclass(frozen=True)
class Stages:
    targets: TargetPredictor
    contour: Contour | None
    """None in a method that keeps the predicted F0."""
    candidates: CandidateFinder | None
    """None in a method that selects nothing."""
    target_costs: list[TargetCost]
    join_costs: list[JoinCost]
    search: Pruner
    renderer: Renderer

    @classmethod
    def of(cls, method: Method, resources: Resources) -> "Stages":
        def made(key: str, name: str) -> Any:
            return STAGES[key][name].of(resources, method.settings)

        return cls(
            made("targets", method.targets),
            made("contour", method.contour) if method.contour else None,
            made("candidates", method.candidates) if method.candidates else None,
            [made("target_costs", name) for name in dict.fromkeys(method.target_costs)],
            [made("join_costs", name) for name in method.join_costs],
            made("search", method.search),
            made("renderer", method.renderer),
        )
