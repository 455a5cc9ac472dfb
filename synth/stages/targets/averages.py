"""Targets that know only the phone, for methods whose costs are symbolic."""

from synth.models.averages import AverageModel
from synth.records import Request, Targets
from synth.stages.kinds import TargetPredictor
from synth.stages.resources import Resources
from synth.stages.settings import Settings


class AverageTargets(TargetPredictor):
    def __init__(self, resources: Resources, settings: Settings) -> None:
        super().__init__(resources, settings)
        self._averages = AverageModel(resources.lang, resources.models["averages"])

    def __call__(self, request: Request) -> Targets:
        return self._averages(request)
