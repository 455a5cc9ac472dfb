"""Renderers that play whole units, and differ in where and how they join them."""

from itertools import pairwise

import numpy as np

from corpusdb.timing import to_samples
from synth.records import Rendering, Selection, Targets
from synth.signal_processing.distances import squared_distances
from synth.signal_processing.wsola import wsola
from synth.speaker.recordings import Take
from synth.stages.kinds import Renderer
from synth.stages.renderers.bridge import bridge
from synth.stages.renderers.joining import FadeSettings, PauseSettings
from synth.stages.renderers.pieces import Piece, gather_pieces
from synth.stages.renderers.splice import align_joins, splice
from synth.stages.resources import Resources
from synth.stages.settings import setting

CROSSING_REACH_S = 0.005
SPECTRUM_WINDOW_S = 0.02
BAND_EDGES_HZ = 700 * np.expm1(np.linspace(0.1, np.log1p(8000 / 700), 25))
"""Even in mel."""
MOVE_COST = 0.5
"""Of moving one side of a join by its whole reach, beside a distance in nepers a band."""


class _Joiner(Renderer):
    settings: PauseSettings

    def __init__(self, resources: Resources, settings: PauseSettings) -> None:
        super().__init__(resources, settings)
        self._rate = resources.sample_rate

    def _pieces(self, targets: Targets, selection: Selection | None) -> list[Piece]:
        return gather_pieces(targets, selection, self.resources, self.settings.pause_kept_s)


class CrossfadeSettings(PauseSettings, FadeSettings):
    pass


class CrossfadeRenderer(_Joiner):
    """iiit-2008, 4.2.3."""

    settings: CrossfadeSettings

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        pieces = self._pieces(targets, selection)
        if self.settings.join_search:
            align_joins(pieces, self._rate)
        return splice(pieces, self._rate, self.settings.fade_s)


class ZeroCrossingRenderer(_Joiner):
    """Raw joins, each side cut where it rises through zero (ucd-2011, 2.1)."""

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        pieces, reach = self._pieces(targets, selection), to_samples(CROSSING_REACH_S, self._rate)
        for before, after in pairwise(pieces):
            if before.take is not None and after.take is not None:
                before.end = max(before.start, rising_zero(before.take, before.end, reach))
                after.start = min(after.end, rising_zero(after.take, after.start, reach))
        return splice(pieces, self._rate, 0)


def rising_zero(take: Take, place: int, reach: int) -> int:
    """The nearest sample that is the first at or above zero, or else `place`."""
    sound = take.cut(place - reach - 1, place + reach + 1)
    moves = np.flatnonzero((sound[:-1] < 0) & (sound[1:] >= 0)) - reach
    return place + int(moves[np.abs(moves).argmin()]) if len(moves) else place


class CouplingSettings(PauseSettings):
    coupling_reach_s: float = setting(
        0.015, "How far each side of a join may move, in seconds", high=0.1
    )
    coupling_periods: int = setting(
        4, "Over how many pitch periods one unit gives way to the next", low=1, high=20
    )
    wsola_speed: float = setting(
        0.9, "A factor on the speed of the joined speech", low=0.25, high=4
    )


class CouplingRenderer(_Joiner):
    """Joins by PSOLA at the two pitchmarks whose spectra agree best, and then scales time by
    WSOLA (vub-2009, 2.3)."""

    settings: CouplingSettings

    def __init__(self, resources: Resources, settings: CouplingSettings) -> None:
        super().__init__(resources, settings)
        self._reach = to_samples(settings.coupling_reach_s, self._rate)
        self._speed = settings.wsola_speed
        self._taper = np.hanning(to_samples(SPECTRUM_WINDOW_S, self._rate)).astype(np.float32)
        bands = BAND_EDGES_HZ.searchsorted(np.fft.rfftfreq(len(self._taper), 1 / self._rate))
        bank = bands[:, None] == np.arange(1, len(BAND_EDGES_HZ))
        self._bank = bank[:, bank.any(0)].astype(np.float32)

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        pieces = self._pieces(targets, selection)
        joined = pieces[:1]
        for before, after in pairwise(pieces):
            if before.take is not None and after.take is not None:
                end, start = self._best_marks(before, before.take, after, after.take)
                joined.append(bridge(before, end, after, start, self.settings.coupling_periods))
            joined.append(after)
        rendering = splice(joined, self._rate, 0)
        return rendering if self._speed == 1 else wsola(rendering, 1 / self._speed, self._rate)

    def _best_marks(
        self, before: Piece, ending: Take, after: Piece, starting: Take
    ) -> tuple[int, int]:
        """The number of a mark in each take. They cut off no more than a third of either piece."""
        ends, end_spectra = self._options(ending, before.end, (before.end - before.start) // 3, 1)
        starts, spectra = self._options(starting, after.start, (after.end - after.start) // 3, -1)
        moves = np.abs(ending.marks[ends] - before.end)[:, None]
        moves = moves + np.abs(starting.marks[starts] - after.start)
        costs = np.sqrt(squared_distances(end_spectra, spectra) / spectra.shape[1])
        costs += MOVE_COST * (moves / max(self._reach, 1)) ** 2 / 4
        end, start = np.unravel_index(costs.argmin(), costs.shape)
        return int(ends[end]), int(starts[start])

    def _options(
        self, take: Take, place: int, inward: int, outward: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The marks within reach of an edge, or else the nearest, and their log band amplitudes."""
        moves = outward * (take.marks - place)
        marks = np.flatnonzero((moves <= self._reach) & (-moves <= min(self._reach, inward)))
        if not len(marks):
            marks = np.abs(moves).argmin(keepdims=True)
        places, width = take.marks[marks], len(self._taper)
        sound = take.cut(places[0] - width // 2, places[-1] + width)
        frames = sound[(places - places[0])[:, None] + np.arange(width)] * self._taper
        return marks, 0.5 * np.log(np.abs(np.fft.rfft(frames)) ** 2 @ self._bank + 1e-7)
