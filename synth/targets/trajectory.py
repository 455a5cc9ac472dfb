"""A target as 5 ms frames. Any targets give one, and one gives targets, so all stages combine."""

from dataclasses import dataclass

import numpy as np

from corpusdb.analysis.mcep import mcep_to_envelope
from corpusdb.timing import FRAME_S
from synth.candidates.frames import NEPERS_PER_DB
from synth.models.sample import span_means, to_frames
from synth.records import ENERGY, LOG_F0, Request, Targets


@dataclass(frozen=True)
class Trajectory:
    mcep: np.ndarray
    """[T, 25] from c0."""
    log_f0: np.ndarray
    """[T], carried through unvoiced frames."""
    voiced: np.ndarray
    """[T] bool."""
    bounds: np.ndarray
    """[H + 1] the frame at which each half-phone starts."""

    @classmethod
    def of(cls, targets: Targets) -> "Trajectory":
        """The one that they hold, or else straight lines through their points."""
        if "frame_mcep" in targets.extra:
            return cls(*(targets.extra[f"frame_{name}"] for name in cls.__annotations__))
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
        return cls(mcep.astype(np.float32), points[:, LOG_F0], voiced, bounds)

    def targets(self, request: Request) -> Targets:
        values = np.column_stack([self.mcep[:, 1:], energy_db(self.mcep), self.log_f0, self.voiced])
        starts, ends = np.minimum(self.bounds[:-1], len(values) - 1), self.bounds[1:]
        means = span_means(values, starts, ends)
        points = np.stack([values[starts], means, values[np.minimum(ends, len(values) - 1)]], 1)
        return Targets(
            request,
            np.maximum(np.diff(self.bounds), 0.2) * FRAME_S,
            np.ascontiguousarray(points[..., :-1], np.float32),
            means[:, -1],
            {f"frame_{name}": getattr(self, name) for name in self.__annotations__},
        )


def energy_db(mcep: np.ndarray) -> np.ndarray:
    """[T] the power of each envelope."""
    return np.asarray(10 * np.log10(mcep_to_envelope(mcep, 128).mean(-1)))


def with_energy(mcep: np.ndarray, wanted_db: np.ndarray) -> np.ndarray:
    """With the c0 that gives each frame this power."""
    c0 = mcep[:, 0] + (wanted_db - energy_db(mcep)) * NEPERS_PER_DB
    return np.column_stack([c0, mcep[:, 1:]])


def half_bounds(edges: np.ndarray, left_shares: np.ndarray) -> np.ndarray:
    """The phones' edges [P + 1] in frames to the half-phones' [H + 1]."""
    middles = edges[:-1] + np.rint(np.diff(edges) * left_shares).astype(np.int64)
    return np.append(np.column_stack([edges[:-1], middles]), edges[-1])
