"""Targets from trees for HMM states: durations first, then every frame (cmu-2007, 2.2)."""

import numpy as np

from corpusdb.timing import FRAME_S
from synth.models.averages import AverageModel, left_shares
from synth.models.sample import STATES
from synth.models.state_trees import PLACES, frame_codes, state_groups
from synth.models.symbols import Symbols, request_context
from synth.models.tree import Forest
from synth.records import Request, Targets, Trajectory
from synth.signal_processing.tracks import to_frames
from synth.stages.kinds import TargetPredictor
from synth.stages.resources import Resources
from synth.stages.targets.durations import DurationSettings
from synth.stages.trajectories import half_bounds, targets_of

SPECTRUM_SMOOTHING, F0_SMOOTHING = 2, 12
"""Frames on either side. Leaves are steps, and a voice does not move in steps."""


class StateTreeTargets(TargetPredictor):
    settings: DurationSettings

    def __init__(self, resources: Resources, settings: DurationSettings) -> None:
        super().__init__(resources, settings)
        self._model = model = resources.models["state-trees"]
        self._symbols, self._averages = (
            Symbols(resources.lang, model),
            AverageModel(resources.lang, resources.models["averages"]),
        )
        self._duration, self._f0, self._frame = (
            Forest.of(model, name) for name in ("duration", "f0", "frame")
        )

    def __call__(self, request: Request) -> Targets:
        codes = self._symbols(request_context(request), self._model["features"].tolist())
        groups = state_groups(self._symbols.phone_codes(request.context["base_phone"]))
        state_codes = codes.repeat(STATES, 0)
        edges = self._state_edges(request, self._duration.means(state_codes, groups))
        lengths = np.diff(edges)
        states = np.arange(len(lengths)).repeat(lengths)
        places = (
            PLACES * (np.arange(len(states)) - edges[states] + 0.5) // lengths[states]
        ).astype(int)
        frames = self._frame.means(frame_codes(codes, lengths, states, places), groups[states])
        frames = _smoothed(frames, SPECTRUM_SMOOTHING)
        log_f0 = self._f0.means(state_codes, np.arange(len(lengths)) % STATES)[states]
        bounds = half_bounds(edges[::STATES], left_shares(self._averages(request)))
        trajectory = Trajectory(
            frames[:, :-1], _smoothed(log_f0, F0_SMOOTHING)[:, 0], frames[:, -1] > 0.5, bounds
        )
        return targets_of(trajectory, request)

    def _state_edges(self, request: Request, frames: np.ndarray) -> np.ndarray:
        """Pauses, and phones with given times, are divided among their states in proportion."""
        state_s = (
            self.settings.duration_scale * FRAME_S * np.maximum(frames.reshape(-1, STATES), 0.1)
        )
        predicted_s = state_s.sum(1)
        wanted_s = np.where(request.context["is_pause"], request.pause_s, predicted_s)
        if (given := request.given_durations_s) is not None:
            wanted_s = given.reshape(-1, 2).sum(1)
        edges = to_frames(np.append(0, np.cumsum(state_s * (wanted_s / predicted_s)[:, None])))
        edges[-1] = max(1, edges[-1])
        return edges


def _smoothed(values: np.ndarray, reach: int) -> np.ndarray:
    window = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
    padded = np.pad(values, ((reach, reach), (0, 0)), "edge")
    return np.lib.stride_tricks.sliding_window_view(padded, len(window), 0) @ (
        window / window.sum()
    )
