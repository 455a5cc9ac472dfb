"""Targets that predict duration and F0. Their spectra are the phones' averages."""

import numpy as np

from corpusdb.timing import FRAME_S
from synth.models.averages import AverageModel, left_shares
from synth.models.sample import STATES
from synth.models.symbols import Symbols, request_context
from synth.models.tree import Forest
from synth.records import LOG_F0, Request, Targets
from synth.stages.kinds import TargetPredictor
from synth.stages.resources import Resources
from synth.stages.settings import setting
from synth.stages.targets.durations import DurationSettings


class HmmSettings(DurationSettings):
    unvoiced_threshold: float = setting(
        0.5, "A state is voiced if its unvoiced share is under this", high=1
    )


class HmmTargets(TargetPredictor):
    """ucd-2011, 2.2.2 and 2.3.1."""

    settings: HmmSettings

    def __init__(self, resources: Resources, settings: HmmSettings) -> None:
        super().__init__(resources, settings)
        self._model = model = resources.models["prosody-hmms"]
        self._symbols, self._averages = (
            Symbols(resources.lang, model),
            AverageModel(resources.lang, resources.models["averages"]),
        )

    def __call__(self, request: Request) -> Targets:
        model = self._model
        codes = self._symbols(request_context(request), model["features"].tolist())
        asked = codes.repeat(STATES, 0), np.arange(STATES * len(codes)) % STATES
        # The likeliest observation of a state is its mean.
        frames = Forest.of(model, "duration").means(*asked)[:, 0].reshape(-1, STATES)
        spaces = Forest.of(model, "f0").means(*asked).reshape(len(codes), STATES, -1)
        voiced_weight = spaces[..., 0]
        state_log_f0 = model["usual_log_f0"] + spaces[..., 1] / np.maximum(voiced_weight, 1e-3)
        log_f0, is_voiced = phone_f0(
            state_log_f0, 1 - voiced_weight, self.settings.unvoiced_threshold
        )
        duration_s = self.settings.duration_scale * FRAME_S * frames.sum(1)
        return _with_prosody(self._averages(request), duration_s, log_f0, is_voiced.repeat(2))


def phone_f0(
    log_f0: np.ndarray, unvoiced_weight: np.ndarray, threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """[P, STATES] to each phone's mean over its voiced states, and whether it has any."""
    is_voiced = unvoiced_weight < threshold
    counted = is_voiced | ~is_voiced.any(1, keepdims=True)
    return np.average(log_f0, 1, counted), np.asarray(is_voiced.any(1))


class PhoneTreeTargets(TargetPredictor):
    """iiit-2008, 4.1.3."""

    settings: DurationSettings

    def __init__(self, resources: Resources, settings: DurationSettings) -> None:
        super().__init__(resources, settings)
        self._model = model = resources.models["prosody-trees"]
        self._symbols, self._averages = (
            Symbols(resources.lang, model),
            AverageModel(resources.lang, resources.models["averages"]),
        )

    def __call__(self, request: Request) -> Targets:
        model, context, averages = self._model, request_context(request), self._averages(request)
        log_duration, log_f0 = (
            Forest.of(model, name).means(self._symbols(context, model[f"{name}_context"].tolist()))
            for name in ("duration", "f0")
        )
        duration_s = self.settings.duration_scale * np.exp(log_duration[:, 0])
        return _with_prosody(averages, duration_s, log_f0[:, 0], averages.voicing)


def _with_prosody(
    averages: Targets, duration_s: np.ndarray, log_f0: np.ndarray, voicing: np.ndarray
) -> Targets:
    """duration_s and log_f0 are [P]; voicing is [H]."""
    points, left = averages.points.copy(), left_shares(averages)
    points[..., LOG_F0] = log_f0.repeat(2)[:, None]
    halves_s = (duration_s[:, None] * np.column_stack([left, 1 - left])).ravel().clip(0.001)
    return Targets(averages.request, halves_s, points, voicing.astype(np.float32))
