"""Any targets give a trajectory, and a trajectory gives targets, so all stages combine."""

import numpy as np

from corpusdb.timing import FRAME_S
from synth.records import ENERGY, LOG_F0, Request, Targets, Trajectory
from synth.signal_processing.loudness import energy_db, with_energy
from synth.signal_processing.tracks import span_means, to_frames


def trajectory_of(targets: Targets) -> Trajectory:
    """The one that they hold, or else straight lines through their points."""
    if targets.trajectory is not None:
        return targets.trajectory
    is_pause, pause_s = targets.context["is_pause"], targets.request.pause_s
    duration_s = np.where(is_pause.repeat(2), pause_s.repeat(2) / 2, targets.duration_s)
    bounds = to_frames(np.append(0, duration_s.cumsum()))
    bounds[-1] = max(1, bounds[-1])
    frames = np.arange(bounds[-1])
    knots = np.linspace(bounds[:-1], bounds[1:], 3, axis=1).ravel()
    columns = targets.points.reshape(len(knots), -1).T
    points = np.column_stack([np.interp(frames + 0.5, knots, column) for column in columns])
    mcep = with_energy(np.pad(points[:, :ENERGY], ((0, 0), (1, 0))), points[:, ENERGY])
    voiced = targets.voicing.repeat(np.diff(bounds)) > 0.5
    return Trajectory(mcep.astype(np.float32), points[:, LOG_F0], voiced, bounds)


def targets_of(trajectory: Trajectory, request: Request) -> Targets:
    values = np.column_stack(
        [trajectory.mcep[:, 1:], energy_db(trajectory.mcep), trajectory.log_f0, trajectory.voiced]
    )
    starts, ends = np.minimum(trajectory.bounds[:-1], len(values) - 1), trajectory.bounds[1:]
    means = span_means(values, starts, ends)
    points = np.stack([values[starts], means, values[np.minimum(ends, len(values) - 1)]], 1)
    return Targets(
        request,
        np.maximum(np.diff(trajectory.bounds), 0.2) * FRAME_S,
        np.ascontiguousarray(points[..., :-1], np.float32),
        means[:, -1],
        trajectory=trajectory,
    )


def half_bounds(edges: np.ndarray, left_shares: np.ndarray) -> np.ndarray:
    """The phones' edges [P + 1] in frames to the half-phones' [H + 1]."""
    middles = edges[:-1] + np.rint(np.diff(edges) * left_shares).astype(np.int64)
    return np.append(np.column_stack([edges[:-1], middles]), edges[-1])
