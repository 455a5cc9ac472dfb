"""The default renderer: the recorded waveform, repaired only near the joins."""

from typing import TYPE_CHECKING

from synth.records import Rendering, Selection, Targets
from synth.renderers.pieces import gather_pieces
from synth.renderers.splice import align_joins, splice

if TYPE_CHECKING:
    from synth.voice import Voice

FADE_S = 0.01


class SmoothRenderer:
    def __init__(self, voice: "Voice") -> None:
        self._inventory, self._takes = voice.inventory, voice.takes
        self._settings = voice.method.settings

    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        settings, rate = self._settings, self._takes.rate
        pieces = gather_pieces(
            targets, selection, self._inventory, self._takes, settings["pause_kept_s"]
        )
        if settings["join_search"]:
            align_joins(pieces, rate)
        return splice(pieces, rate, FADE_S)
