"""Targets from the default voice's network."""

from typing import TYPE_CHECKING

import numpy as np

from synth.models import acoustic, network
from synth.models.features import Encoder
from synth.records import ENERGY, POINT_SIZE, Request, Targets

if TYPE_CHECKING:
    from synth.voice import Voice


class NetworkTargets:
    """Its `extra` has `accent` [P], the chance that a vowel is accented, and with the setting
    `predicted_deviations` also `deviations` like `points` and `log_duration_deviations` [H]."""

    def __init__(self, voice: "Voice") -> None:
        self._model = model = voice.models["network"]
        self._settings = voice.method.settings
        self._encode = Encoder(voice.lang, model["phones"].tolist(), model["tags"].tolist())

    def __call__(self, request: Request) -> Targets:
        settings = self._settings
        means, deviations = network.predict(self._model, self._encode(request.context))
        means[:, acoustic.LOG_DURATION] += np.log(max(settings["lengthening"], 0.1))
        points = _halves(means)
        # A predicted mean is duller than any one take, and would draw dull units.
        is_speech, centre = ~request.context["is_pause"].repeat(2), self._model["centre"][:ENERGY]
        spectra = points[is_speech, :, :ENERGY]
        points[is_speech, :, :ENERGY] = centre + settings["contrast"] * (spectra - centre)
        extra = {"accent": means[:, acoustic.ACCENT].clip(0, 1)}
        if settings["predicted_deviations"]:
            extra["deviations"] = _halves(deviations)
            extra["log_duration_deviations"] = deviations[:, acoustic.LOG_DURATION].ravel()
        return Targets(
            request,
            np.exp(means[:, acoustic.LOG_DURATION]).ravel(),
            points,
            means[:, acoustic.VOICING].ravel().clip(0, 1),
            extra,
        )


def _halves(outputs: np.ndarray) -> np.ndarray:
    points = outputs[:, : acoustic.VOICING.start].reshape(-1, acoustic.POINTS, POINT_SIZE)
    return np.ascontiguousarray(points[:, acoustic.HALF_POINTS].reshape(-1, 3, POINT_SIZE))
