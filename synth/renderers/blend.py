"""The stretches that the shift search found, blended, at one volume (cmu-2007, 2.3.4)."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from corpusdb.analysis.sampling import NOISE_POWER
from corpusdb.timing import FRAMES_PER_S, to_samples
from synth.costs.trajectory import TrajectoryCost
from synth.methods.settings import bounded
from synth.records import Rendering, Selection, Targets
from synth.renderers.pieces import Piece, required
from synth.renderers.splice import align_joins, splice
from synth.renderers.takes import Take
from synth.renderers.volume import loud_level_db, usual_level_db
from synth.targets.trajectory import Trajectory

if TYPE_CHECKING:
    from synth.voice import Voice

LEVEL_WINDOW_S = 0.02
MOST_GAIN_DB = 12.0


class BlendRenderer:
    """Each unit plays for as long as its target lasts, wherever its own labels lie."""

    def __init__(self, voice: "Voice") -> None:
        self._inventory, self._takes = voice.inventory, voice.takes
        self._search, self._level_db = TrajectoryCost(voice), usual_level_db(voice)
        self._fade_s = bounded(voice, "fade_s", 0, 0.2)
        self._aligns = voice.method.settings["join_search"]

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        rate, pieces = self._takes.rate, self._pieces(targets, required(selection))
        if self._aligns:
            align_joins(pieces, rate)
        rendering = splice(pieces, rate, self._fade_s)
        is_speech = ~targets.context["is_pause"].repeat(2).repeat(np.diff(rendering.bounds))
        speech, width = rendering.samples[is_speech], to_samples(LEVEL_WINDOW_S, rate)
        if len(speech) < width:
            return rendering
        power = np.square(speech[: len(speech) // width * width]).reshape(-1, width).mean(1)
        gain_db = self._level_db - loud_level_db(10 * np.log10(power + NOISE_POWER))
        gain = np.float32(10 ** (np.clip(gain_db, -MOST_GAIN_DB, MOST_GAIN_DB) / 20))
        return replace(rendering, samples=rendering.samples * gain)

    def _pieces(self, targets: Targets, selection: Selection) -> list[Piece]:
        units, rate = selection.units, self._takes.rate
        matches = self._search.match(targets, units)
        bounds = Trajectory.of(targets).bounds * rate // FRAMES_PER_S
        spans, starts = matches.spans * rate // FRAMES_PER_S, matches.starts * rate // FRAMES_PER_S
        ids = self._inventory["utterance_id"][units.rows[:, 0]].tolist()
        # Each is a take, where it starts in the output, and where in the take.
        stretches: list[tuple[Take | None, int, int]] = []
        played = 0
        for id, (start, end), source in zip(ids, spans.tolist(), starts.tolist(), strict=True):
            if start > played:
                stretches.append((None, played, 0))
            if end > start:
                stretches.append((self._takes.take(id), start, source))
            played = end
        stretches.append((None, played, 0))
        places = [place for _, place, _ in stretches]
        halves = [*bounds[:-1].searchsorted(places).tolist(), len(bounds) - 1]
        ends = [*places[1:], int(bounds[-1])]
        return [
            Piece(
                take,
                halves[n],
                (bounds[halves[n] : halves[n + 1]] - place + source).tolist(),
                source,
                source + ends[n] - place,
            )
            for n, (take, place, source) in enumerate(stretches)
        ]
