"""The stretches that the shift search found, blended, at one volume (cmu-2007, 2.3.4)."""

from dataclasses import replace

import numpy as np

from corpusdb.analysis.sampling import NOISE_POWER
from corpusdb.timing import FRAMES_PER_S, to_samples
from synth.records import Rendering, Selection, Targets
from synth.signal_processing.loudness import loudness_db
from synth.speaker.recordings import Take
from synth.stages.kinds import Renderer
from synth.stages.renderers.joining import FadeSettings
from synth.stages.renderers.pieces import Piece, required
from synth.stages.renderers.splice import align_joins, splice
from synth.stages.resources import Resources
from synth.stages.shifts import ShiftSearch, ShiftSettings
from synth.stages.trajectories import trajectory_of

LOUDNESS_WINDOW_S = 0.02
MOST_GAIN_DB = 12.0


class BlendSettings(FadeSettings, ShiftSettings):
    """It searches again, since its method may have chosen by another cost."""


class BlendRenderer(Renderer):
    """Each unit plays for as long as its target lasts, wherever its own labels lie."""

    settings: BlendSettings

    def __init__(self, resources: Resources, settings: BlendSettings) -> None:
        super().__init__(resources, settings)
        self._inventory, self._recordings = resources.inventory, resources.recordings
        self._search = ShiftSearch(resources.frames, settings)

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        rate, pieces = self._recordings.rate, self._pieces(targets, required(selection))
        if self.settings.join_search:
            align_joins(pieces, rate)
        rendering = splice(pieces, rate, self.settings.fade_s)
        is_speech = ~targets.context["is_pause"].repeat(2).repeat(np.diff(rendering.bounds))
        speech, width = rendering.samples[is_speech], to_samples(LOUDNESS_WINDOW_S, rate)
        if len(speech) < width:
            return rendering
        power = np.square(speech[: len(speech) // width * width]).reshape(-1, width).mean(1)
        gain_db = self.resources.usual_loudness_db - loudness_db(10 * np.log10(power + NOISE_POWER))
        gain = np.float32(10 ** (np.clip(gain_db, -MOST_GAIN_DB, MOST_GAIN_DB) / 20))
        return replace(rendering, samples=rendering.samples * gain)

    def _pieces(self, targets: Targets, selection: Selection) -> list[Piece]:
        units, rate = selection.units, self._recordings.rate
        matches = self._search.match(targets, units)
        bounds = trajectory_of(targets).bounds * rate // FRAMES_PER_S
        spans, starts = matches.spans * rate // FRAMES_PER_S, matches.starts * rate // FRAMES_PER_S
        ids = self._inventory["utterance_id"][units.rows[:, 0]].tolist()
        # Each is a take, where it starts in the output, and where in the take.
        stretches: list[tuple[Take | None, int, int]] = []
        played = 0
        for id, (start, end), source in zip(ids, spans.tolist(), starts.tolist(), strict=True):
            if start > played:
                stretches.append((None, played, 0))
            if end > start:
                stretches.append((self._recordings.take(id), start, source))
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
