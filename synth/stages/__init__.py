"""The replaceable parts of a voice. `__all__` is public, as docs/extending.md describes it."""

from synth.records import Lattice, Rendering, Request, Selection, Slot, Targets
from synth.stages.kinds import (
    CandidateFinder,
    Contour,
    JoinCost,
    Pruner,
    Renderer,
    TargetCost,
    TargetPredictor,
)
from synth.stages.registry import register_stage
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting

__all__ = [
    "CandidateFinder",
    "Contour",
    "JoinCost",
    "Lattice",
    "Pruner",
    "Renderer",
    "Rendering",
    "Request",
    "Resources",
    "Selection",
    "Settings",
    "Slot",
    "TargetCost",
    "TargetPredictor",
    "Targets",
    "register_stage",
    "setting",
]
