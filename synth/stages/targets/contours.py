"""F0 contours by rule, in place of the predicted one (cmu-2006, 3.3)."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.intonation.emphasis import emphasise
from synth.intonation.melody import Melody
from synth.intonation.tobi import tobi_tones
from synth.records import LOG_F0, Targets
from synth.signal_processing.tracks import usual_log_f0
from synth.stages.kinds import Contour
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting

EMPHASIS_SPREAD = 2.5
"""Semitones. It stands for the speaker's deviation in F0, by which emphasis is sized."""
TONES_LOST = "this method's `contour` takes the place of the words' tones"


class _RuledContour(Contour):
    def __init__(self, resources: Resources, settings: Settings) -> None:
        super().__init__(resources, settings)
        self._usual = usual_log_f0(np.array([resources.usual_f0_hz or 0.0]))

    @abstractmethod
    def _tones(self, melody: Melody, context: Arrays) -> list[tuple[float, float]]:
        """Times, and semitones above the usual F0, between which the contour is straight."""

    def __call__(self, targets: Targets) -> Targets:
        request, points, trajectory = targets.request, targets.points.copy(), targets.trajectory
        flat = np.full(points.shape[:2], self._usual)
        melody = Melody(request, targets.duration_s, flat, self._usual)
        tones = self._tones(melody, targets.context)
        melody.draw([(0.0, tones[0][1]), *tones, (melody.times_s[-1], tones[-1][1])])
        emphasise(melody, EMPHASIS_SPREAD)
        points[..., LOG_F0], firmness = melody.contour()
        if trajectory is not None:
            knots = np.linspace(trajectory.bounds[:-1], trajectory.bounds[1:], 3, axis=1).ravel()
            frames = np.arange(len(trajectory.log_f0))
            log_f0 = np.interp(frames, knots, points[..., LOG_F0].ravel()).astype(np.float32)
            trajectory = replace(trajectory, log_f0=log_f0)
        if melody.has_tones:
            request = replace(request, warnings=(*request.warnings, TONES_LOST))
        return replace(
            targets, request=request, points=points, trajectory=trajectory, firmness=firmness
        )


class LinearSettings(Settings):
    contour_start: float = setting(
        2.0, "The F0 at the start of a sentence, in semitones above the usual", low=-12, high=12
    )
    contour_end: float = setting(
        -2.0, "The F0 at the end of a sentence, in semitones above the usual", low=-12, high=12
    )


class LinearContour(_RuledContour):
    settings: LinearSettings

    def _tones(self, melody: Melody, context: Arrays) -> list[tuple[float, float]]:
        spoken = np.flatnonzero(~context["is_pause"])
        edges_s = melody.times_s[::4]
        return [
            (edges_s[spoken[0]], self.settings.contour_start),
            (edges_s[spoken[-1] + 1], self.settings.contour_end),
        ]


class TobiSettings(Settings):
    accent_height: float = setting(
        6.0, "How far a phrase's first accent is above the low tones, in semitones", high=12
    )
    downstep: float = setting(0.7, "The height of an accent, as a share of the one before", high=1)


class TobiContour(_RuledContour):
    settings: TobiSettings

    def _tones(self, melody: Melody, context: Arrays) -> list[tuple[float, float]]:
        return list(
            tobi_tones(melody, context, self.settings.accent_height, self.settings.downstep)
        )
