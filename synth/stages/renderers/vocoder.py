"""Speech from a trajectory alone, with no recorded units."""

import numpy as np

from corpusdb.analysis.sampling import ANALYSIS_RATE, HOP, resample
from corpusdb.timing import FRAMES_PER_S
from synth.records import Rendering, Selection, Targets
from synth.signal_processing.vocoder import post_filtered, vocode
from synth.stages.kinds import Renderer
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting
from synth.stages.trajectories import trajectory_of

PAUSE_FADE_FRAMES = 12


class VocoderSettings(Settings):
    post_filter: float = setting(0.0, "How much the formants are deepened", high=1)


class Vocoder(Renderer):
    settings: VocoderSettings
    imposes_f0 = True

    def __init__(self, resources: Resources, settings: VocoderSettings) -> None:
        super().__init__(resources, settings)
        self._rate = resources.sample_rate

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        trajectory = trajectory_of(targets)
        mcep = post_filtered(trajectory.mcep, self.settings.post_filter)
        is_pause = targets.context["is_pause"].repeat(2).repeat(np.diff(trajectory.bounds))
        samples, marks, voiced = vocode(mcep, np.exp(trajectory.log_f0), trajectory.voiced)
        samples *= np.interp(np.arange(len(samples)) / HOP, np.arange(len(mcep)), _gate(is_pause))
        bounds = trajectory.bounds * self._rate // FRAMES_PER_S
        if self._rate != ANALYSIS_RATE:
            samples = resample(np.pad(samples, (0, HOP)), ANALYSIS_RATE, self._rate)[: bounds[-1]]
        marks = (marks * self._rate / ANALYSIS_RATE).astype(np.int64)
        return Rendering(samples, bounds, marks, voiced)


def _gate(is_pause: np.ndarray) -> np.ndarray:
    """[T] 1 in speech, falling to 0 in a pause, where an average of breaths would hiss."""
    frames, far = np.arange(len(is_pause)), len(is_pause) + PAUSE_FADE_FRAMES
    speech = np.concatenate([[-far], frames[~is_pause], [2 * far]])
    after = speech.searchsorted(frames)
    distance = np.minimum(frames - speech[after - 1], speech[after] - frames)
    return np.asarray((1 - distance / PAUSE_FADE_FRAMES).clip(0))
