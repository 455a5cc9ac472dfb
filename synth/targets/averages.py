"""Targets that know only the phone, for methods whose costs are symbolic."""

from typing import TYPE_CHECKING

import numpy as np

from synth.models.symbols import Symbols
from synth.records import Request, Targets

if TYPE_CHECKING:
    from synth.voice import Voice


class AverageTargets:
    def __init__(self, voice: "Voice") -> None:
        self._model = voice.models["averages"]
        self._symbols = Symbols(voice.lang, self._model)

    def __call__(self, request: Request) -> Targets:
        phones, model = self._symbols.phone_codes(request.context["base_phone"]), self._model
        types = (2 * phones[:, None] + (0, 1)).ravel()
        return Targets(
            request, *(model[name][types] for name in ("duration_s", "points", "voicing"))
        )


def left_shares(targets: Targets) -> np.ndarray:
    """[P] how much of each phone is its left half. A stop's halves meet early, in its closure."""
    halves = targets.duration_s.reshape(-1, 2)
    return np.where(targets.context["is_pause"], 0.5, halves[:, 0] / halves.sum(1))
