"""The default renderer: the recorded waveform, spliced in phase and gently repaired."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from synth.records import ENERGY, LOG_F0, POINT_SIZE, Rendering, Selection, Targets
from synth.renderers.filtering import EnvelopeFilter
from synth.renderers.pieces import gather_pieces, required
from synth.renderers.repair import corrections
from synth.renderers.splice import align_joins, splice
from synth.renderers.warping import warp

if TYPE_CHECKING:
    from synth.voice import Voice

FADE_S = 0.01
ENVELOPE_REACH_S, F0_REACH_S = 0.03, 0.05
LIMITS = np.array([*[1.0] * ENERGY, 10.0, 0.08], np.float32)
"""A larger miss or step is more likely a fault of measurement than of the unit."""


class SmoothRenderer:
    def __init__(self, voice: "Voice") -> None:
        self._inventory, self._takes = voice.inventory, voice.takes
        self._settings = settings = voice.method.settings
        self._filter = EnvelopeFilter(
            voice.sample_rate, voice.models["noise"], settings["noise_reduction"]
        )
        # Higher cepstra follow single harmonics, and moving those makes a voice rough.
        order = min(int(settings["repaired_cepstra"]), ENERGY)
        self._pull, self._smooth = np.zeros((2, POINT_SIZE), np.float32)
        for kind, shares in (("pull", self._pull), ("smooth", self._smooth)):
            shares[:order] = settings[f"{kind}_spectrum"]
            shares[ENERGY] = settings[f"{kind}_energy"]
        self._smooth[LOG_F0] = settings["smooth_f0"]

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        settings, rate = self._settings, self._takes.rate
        pieces = gather_pieces(
            targets, selection, self._inventory, self._takes, settings["pause_kept_s"]
        )
        if settings["join_search"]:
            align_joins(pieces, rate, settings["join_freedom_s"])
        spliced = splice(pieces, rate, FADE_S)
        rows = required(selection).units.half_rows(len(targets.duration_s))
        is_speech = (rows >= 0) & ~targets.context["is_pause"].repeat(2)
        points = self._inventory["points"][rows]
        # At the edge of voicing, F0 is too unsure to act on.
        points[self._inventory["voicing"][rows] < 1, :, LOG_F0] = np.nan

        def moves(times: np.ndarray, columns: slice, reach_s: float) -> np.ndarray:
            return corrections(
                *(times.astype(np.int64), spliced.bounds),
                np.ascontiguousarray(points[..., columns]),
                np.ascontiguousarray(targets.points[..., columns]),
                *(is_speech, self._pull[columns], self._smooth[columns], LIMITS[columns]),
                reach_s * rate,
            )

        envelope = moves(self._filter.times(spliced.samples), slice(LOG_F0), ENVELOPE_REACH_S)
        samples = self._filter(spliced.samples, envelope[:, :ENERGY], envelope[:, ENERGY])
        rendering = replace(spliced, samples=samples)
        if not settings["smooth_f0"] or len(spliced.marks) < 2:
            return rendering
        return warp(rendering, np.exp(moves(spliced.marks, slice(LOG_F0, None), F0_REACH_S)[:, 0]))
