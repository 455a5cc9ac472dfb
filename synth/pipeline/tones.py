"""Giving a syllable its tone's contour, where its units were recorded in another tone."""

import numpy as np

from corpusdb.text.ipa import SONORANTS
from synth.models.tones import POINTS, QUIET_DB, textbook_contour
from synth.records import LOG_F0, MEAN, Rendering, Selection, Targets
from synth.stages.renderers.retuning import moves_onto, retuned
from synth.stages.resources import Resources

RAMP_S = 0.015
"""Over this the change fades out into the neighbouring sounds."""
FEWEST_PERIODS = 4


def with_tones(
    rendering: Rendering, targets: Targets, selection: Selection, voice: Resources, is_tuned: bool
) -> tuple[Rendering, tuple[str, ...]]:
    """And the warnings. `is_tuned` if the renderer has lifted a question or an emphasis, whose
    height is then kept."""
    context, marks, rate = targets.context, rendering.marks, voice.sample_rate
    if not context["tone"].any():
        return rendering, ()
    moves, warnings, ramp = np.zeros(len(marks)), [], RAMP_S * rate
    for nucleus in _nuclei_of_other_tones(targets, selection, voice):
        tone, halves = int(context["tone"][nucleus]), _carrying_halves(targets, nucleus)
        start, end = rendering.bounds[[halves.start, halves.stop]]
        if (contour := voice.tone_contours.get(tone)) is None:
            contour = textbook_contour(voice.lang, tone, voice.usual_f0_hz)
        periods = rendering.voiced[slice(*marks.searchsorted([start, end]))].sum()
        if contour is None or periods < FEWEST_PERIODS:
            syllable = context["syllable"][nucleus]
            warnings.append(f"no unit has tone {tone} for {syllable!r}; another tone is spoken")
            continue
        if tone not in voice.tone_contours:
            warnings.append(f"no recording has tone {tone}; its usual shape is imposed")
        if is_tuned and targets.firmness is not None:
            lift = targets.points[halves, MEAN, LOG_F0].mean() - contour.mean()
            contour = contour + lift * targets.firmness[halves].mean()
        sound = np.abs(rendering.samples[start:end])
        first, last = start + np.flatnonzero(sound >= sound.max() * 10 ** (-QUIET_DB / 20))[[0, -1]]
        wanted = np.interp(marks, np.linspace(first, last, POINTS), contour)
        share = np.interp(marks, [start - ramp, start, end, end + ramp], [0, 1, 1, 0])
        moves += share * (moves_onto(rendering, wanted, rate) - moves)
    if moves.any():
        rendering = retuned(rendering, moves, np.zeros(len(marks)))
    return rendering, tuple(dict.fromkeys(warnings))


def _nuclei_of_other_tones(targets: Targets, selection: Selection, voice: Resources) -> np.ndarray:
    context = targets.context
    rows = selection.units.half_rows(len(targets.duration_s)).reshape(-1, 2)
    differs = (rows >= 0) & (voice.inventory["tone"][rows] != context["tone"][:, None])
    is_tonal = (context["tone"] > 0) & (context["syllable_part"] == "nucleus")
    return np.flatnonzero(is_tonal & differs.any(axis=1))


def _carrying_halves(targets: Targets, nucleus: int) -> slice:
    """A tone spreads over the nucleus and the sonorants of its syllable."""
    context = targets.context
    is_own = context["syllable_index"] == context["syllable_index"][nucleus]
    phones = [nucleus, *np.flatnonzero(is_own & np.isin(context["manner"], SONORANTS))]
    return slice(2 * min(phones), 2 * max(phones) + 2)
