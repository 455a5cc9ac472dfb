"""A target cost: the linearly warped distance between harmonic frames (cmu-2006, 3.4)."""

import numpy as np

from corpusdb.analysis.sampling import NOISE_POWER
from corpusdb.kernels import kernel
from corpusdb.store.arrow import Arrays
from corpusdb.timing import FRAME_S, FRAMES_PER_S, to_samples
from synth.models.harmonic import DB_PER_DOUBLING, Frames, Periods, playable
from synth.records import Lattice, Targets, Trajectory
from synth.stages.harmonics import FrameSettings, speaker_codec
from synth.stages.kinds import TargetCost
from synth.stages.resources import Resources
from synth.stages.settings import setting
from synth.stages.shifts import PAUSE_KEPT_FRAMES
from synth.stages.trajectories import trajectory_of
from synth.stages.weights import SpectrumWeights

UTTERANCES_PER_ANALYSIS = 128
MOST_CACHED_FRAMES = 4_000_000


class WarpedSettings(SpectrumWeights, FrameSettings):
    duration_penalty: float = setting(
        1.0, "The power of the ratio of the lengths, by which a distance is scaled"
    )


class WarpedCost(TargetCost):
    """A frame is its principal components and then its loudness, weighted by `energy_weight`."""

    settings: WarpedSettings

    def __init__(self, resources: Resources, settings: WarpedSettings) -> None:
        super().__init__(resources, settings)
        self._inventory, self._recordings = resources.inventory, resources.recordings
        self._codec, self._usual_f0 = speaker_codec(resources, settings, phases=0)
        weights = settings.spectrum_weight, settings.energy_weight
        self._weights = np.repeat(weights, (settings.spectral_components, 1)).astype(np.float32)
        self._penalty = settings.duration_penalty
        self._analysed: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def __call__(self, targets: Targets, lattice: Lattice) -> Arrays:
        rate, is_pause = self._recordings.rate, targets.context["is_pause"].repeat(2)
        trajectory = trajectory_of(targets)
        marks, wanted = self._target_frames(trajectory)
        bounds = trajectory.bounds * rate // FRAMES_PER_S
        inventory, first, end = self._inventory, lattice.first, lattice.first + lattice.length
        slots = np.arange(len(first)).repeat(np.diff(lattice.offsets))
        opening, closing = lattice.rows[:, 0], lattice.rows[:, -1]
        utterance_ids = inventory["utterance_id"][opening]
        self._analyse(set(utterance_ids.tolist()))
        # As the renderers do, count only the part of a pause that is next to speech.
        kept = to_samples(PAUSE_KEPT_FRAMES * FRAME_S, rate)
        leads, trails = is_pause[first] & (first % 2 == 1), is_pause[end - 1] & (end % 2 == 1)
        spans = np.column_stack(
            [
                np.maximum(bounds[first], leads * (bounds[first + 1] - kept)),
                np.minimum(bounds[end], np.where(trails, bounds[end - 1] + kept, bounds[end])),
            ]
        )
        stretch = np.array([self._recordings.take(id).stretch for id in utterance_ids.tolist()])
        start, stop = (
            inventory["start_sample"][opening],
            inventory["end_sample"][closing],
        ) * stretch
        led = inventory["end_sample"][opening] * stretch - (bounds[first + 1] - spans[:, 0])[slots]
        trailed = (
            inventory["start_sample"][closing] * stretch + (spans[:, 1] - bounds[end - 1])[slots]
        )
        start = np.where(leads[slots], np.maximum(start, led), start)
        stop = np.where(trails[slots], np.minimum(stop, trailed), stop)
        goals = [_within(marks, wanted, *span) for span in spans]
        costs = [
            warped_distance(goals[slot], _within(*self._analysed[id], a, b), self._penalty)
            for slot, id, a, b in zip(
                *(v.tolist() for v in (slots, utterance_ids, start, stop)), strict=True
            )
        ]
        return {"warped": np.array(costs, np.float32)}

    def _target_frames(self, trajectory: Trajectory) -> tuple[np.ndarray, np.ndarray]:
        """The trajectory at its own pitch periods: their samples, and their features."""
        rate = self._recordings.rate
        f0 = np.where(trajectory.voiced, np.exp(trajectory.log_f0), self._usual_f0)
        cycles = np.append(0, np.cumsum(f0 * FRAME_S))
        times = np.interp(np.arange(np.ceil(cycles[-1])), cycles, np.arange(len(cycles)))
        rows = times.astype(np.int64).clip(0, len(f0) - 1)
        frames = self._codec.describe(trajectory.mcep[rows], playable(rate / f0[rows], rate))
        return times * FRAME_S * rate, self._features(frames)

    def _analyse(self, utterance_ids: set[int]) -> None:
        """Many recordings at once, end to end, since the work is by length of period."""
        if sum(len(marks) for marks, _ in self._analysed.values()) > MOST_CACHED_FRAMES:
            self._analysed.clear()
        new = sorted(utterance_ids - self._analysed.keys())
        for index in range(0, len(new), UTTERANCES_PER_ANALYSIS):
            ids = new[index : index + UTTERANCES_PER_ANALYSIS]
            takes = [self._recordings.take(id) for id in ids]
            periods = [
                Periods.of(t.marks, t.voiced, self._recordings.rate, self._usual_f0) for t in takes
            ]
            # Silence between them, so that no frame depends on which recording comes next.
            gap = self._codec.reach
            starts = gap + np.cumsum([0, *(len(take.pcm) + 2 * gap for take in takes)])
            frames = self._codec.analyse(
                np.concatenate([np.pad(take.cut(0, len(take.pcm)), gap) for take in takes]),
                np.concatenate([own.marks + at for own, at in zip(periods, starts, strict=False)]),
                np.concatenate([own.lengths for own in periods]),
            )
            parts = np.split(self._features(frames), np.cumsum([len(own.marks) for own in periods]))
            for id, own, features in zip(ids, periods, parts, strict=False):
                self._analysed[id] = own.marks.astype(float), features

    def _features(self, frames: Frames) -> np.ndarray:
        loudness = 10 * np.log10(frames.power + NOISE_POWER) / DB_PER_DOUBLING
        return np.column_stack([frames.spectrum, loudness]).astype(np.float32) * self._weights


@kernel(nogil=True)
def _within(marks: np.ndarray, features: np.ndarray, start: float, end: float) -> np.ndarray:
    """The frames whose marks lie from `start` to `end`, or else the next."""
    first = min(int(np.searchsorted(marks, start)), len(marks) - 1)
    return features[first : max(int(np.searchsorted(marks, end)), first + 1)]


@kernel(nogil=True, fastmath=True)
def warped_distance(u: np.ndarray, v: np.ndarray, penalty: float) -> float:
    """Between [frames, n] weighted features: the mean absolute difference along the longer,
    times the ratio of the lengths to the power of `penalty`."""
    if len(u) < len(v):
        u, v = v, u
    total = np.float32(0)
    for i in range(len(u)):
        k = i * len(v) // len(u)
        for j in range(u.shape[1]):
            total += abs(u[i, j] - v[k, j])
    return (len(u) / len(v)) ** penalty * total / u.size
