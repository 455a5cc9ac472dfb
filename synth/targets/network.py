"""Targets from the default voice's network."""

from typing import TYPE_CHECKING

import numpy as np

from synth.models import acoustic, network
from synth.models.features import Encoder
from synth.records import POINT_SIZE, Request, Targets

if TYPE_CHECKING:
    from synth.voice import Voice


class NetworkTargets:
    """Its `extra` has `deviations` like `points`, `log_duration_deviations` [H], and
    `accent` [P], the chance that a vowel is accented."""

    def __init__(self, voice: "Voice") -> None:
        self._model = model = voice.models["network"]
        self._log_lengthening = np.log(max(voice.method.settings["lengthening"], 0.1))
        self._encode = Encoder(voice.lang, model["phones"].tolist(), model["tags"].tolist())

    def __call__(self, request: Request) -> Targets:
        means, deviations = network.predict(self._model, self._encode(request.context))
        means[:, acoustic.LOG_DURATION] += self._log_lengthening
        return Targets(
            request,
            np.exp(means[:, acoustic.LOG_DURATION]).ravel(),
            _halves(means),
            means[:, acoustic.VOICING].ravel().clip(0, 1),
            {
                "deviations": _halves(deviations),
                "log_duration_deviations": deviations[:, acoustic.LOG_DURATION].ravel(),
                "accent": means[:, acoustic.ACCENT].clip(0, 1),
            },
        )


def _halves(outputs: np.ndarray) -> np.ndarray:
    points = outputs[:, : acoustic.VOICING.start].reshape(-1, acoustic.POINTS, POINT_SIZE)
    return np.ascontiguousarray(points[:, acoustic.HALF_POINTS].reshape(-1, 3, POINT_SIZE))
