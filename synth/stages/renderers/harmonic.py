"""The chosen units, remade from harmonics at the target's pitch and length (cmu-2006, 3.3)."""

import numpy as np

from corpusdb.timing import FRAMES_PER_S
from synth.models.harmonic import PHASE_POINTS, Codec, Periods, playable
from synth.records import Rendering, Selection, Targets
from synth.stages.harmonics import FrameSettings, speaker_codec
from synth.stages.kinds import Renderer
from synth.stages.renderers.coupling import CrossfadeRenderer, CrossfadeSettings
from synth.stages.resources import Resources
from synth.stages.settings import setting
from synth.stages.trajectories import trajectory_of

OVERLAP = 0.2
"""The share of the gap between two marks in which their periods cross-fade."""
MOST_PITCH_CHANGE = 2.0


class HarmonicSettings(FrameSettings, CrossfadeSettings):
    phase_components: int = setting(
        96, "How many principal components describe a period's phase", low=1, high=PHASE_POINTS
    )
    phase_scale: float = setting(1.0, "A factor on the recorded phase: 0 gives zero phase", high=1)
    phase_noise: float = setting(
        0.0, "How much noise is added to the phase: 1 makes it random", high=1
    )
    pitch_change: float = setting(
        1.0, "How far F0 moves from the recording's to the target's", high=1
    )
    duration_change: float = setting(
        1.0, "How far lengths move from the recording's to the target's", high=1
    )


class HarmonicRenderer(Renderer):
    settings: HarmonicSettings

    def __init__(self, resources: Resources, settings: HarmonicSettings) -> None:
        super().__init__(resources, settings)
        self._join = CrossfadeRenderer(resources, settings)
        self._codec, self._usual_f0 = speaker_codec(resources, settings, settings.phase_components)
        self.imposes_f0 = settings.pitch_change > 0

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        joined, trajectory = self._join(targets, selection), trajectory_of(targets)
        rate = self._codec.rate
        # Whole phones are scaled, since a unit's halves need not meet where the target's do.
        own, wanted = (
            np.diff(joined.bounds[::2]),
            np.diff(trajectory.bounds[::2]) * rate / FRAMES_PER_S,
        )
        stretch = ((wanted / np.maximum(own, 1)) ** self.settings.duration_change).repeat(2)
        bounds = np.rint(np.append(0, np.cumsum(np.diff(joined.bounds) * stretch))).astype(np.int64)
        if len(joined.marks) < 2 or not bounds[-1]:
            return joined
        periods = Periods.of(joined.marks, joined.voiced, rate, self._usual_f0)
        frames = np.interp(periods.marks, joined.bounds, trajectory.bounds)
        log_f0 = np.interp(frames, np.arange(len(trajectory.log_f0)), trajectory.log_f0)
        change = (rate / np.exp(log_f0) / periods.lengths) ** self.settings.pitch_change
        change = np.where(periods.voiced, change.clip(1 / MOST_PITCH_CHANGE, MOST_PITCH_CHANGE), 1)
        return resynthesize(
            *(self._codec, joined, periods, bounds, periods.lengths * change),
            *(self.settings.phase_scale, self.settings.phase_noise),
        )


def resynthesize(
    codec: Codec,
    source: Rendering,
    periods: Periods,
    bounds: np.ndarray,
    lengths: np.ndarray,
    phase_scale: float = 1.0,
    phase_noise: float = 0.0,
) -> Rendering:
    """Each period gets its new length, and periods are repeated or dropped to meet `bounds`."""
    due = np.interp(periods.marks, source.bounds, bounds)
    # Where nothing changes, the gaps between marks stay exactly as they were.
    change = lengths / periods.lengths
    gaps = np.append(np.diff(periods.marks) * (change[:-1] + change[1:]) / 2, lengths[-1]).tolist()
    limits, times, chosen = [*((due[:-1] + due[1:]) / 2).tolist(), np.inf], [float(due[0])], [0]
    while (time := times[-1] + max(gaps[chosen[-1]], 2)) < bounds[-1]:
        period = chosen[-1]
        while limits[period] < time:
            period += 1
        times.append(time)
        chosen.append(period)
    rows, marks = np.array(chosen), np.rint(times).astype(np.int64)
    # Noise that is repeated as it is would buzz.
    is_repeat = np.append(False, np.diff(rows) == 0) & ~periods.voiced[rows]
    cycles = codec.periods(
        codec.analyse(source.samples, periods.marks, periods.lengths).take(rows),
        playable(lengths[rows], codec.rate),
        phase_scale,
        np.where(is_repeat, 1, phase_noise),
    )
    return Rendering(_overlapped(cycles, marks, bounds[-1]), bounds, marks, periods.voiced[rows])


def _overlapped(cycles: list[np.ndarray], marks: np.ndarray, size: int) -> np.ndarray:
    """Each cycle is repeated around its mark, and gives way to the next midway between them."""
    table, lengths = np.concatenate(cycles), np.array([len(cycle) for cycle in cycles])
    starts, times = np.cumsum(lengths) - lengths, np.arange(size)
    place = np.interp(times, marks, np.arange(len(marks)))
    before = place.astype(np.int64)
    share = ((place - before - 0.5) / OVERLAP + 0.5).clip(0, 1)
    left, right = (
        table[starts[own] + (times - marks[own]) % lengths[own]]
        for own in (before, np.minimum(before + 1, len(marks) - 1))
    )
    return np.asarray(left + share * (right - left), np.float32)
