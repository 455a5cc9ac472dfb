"""The F0 contour of each tone: as the speaker says it, or else as it is taught."""

from collections import defaultdict

import numpy as np

from corpusdb.store.subset import within
from corpusdb.text.phonology import phonology_of
from synth.models.training import Training
from synth.signal_processing.tracks import to_frames

POINTS = 7
SAMPLE_S = 30 * 60.0
QUIET_DB = 15
"""A contour spans what is no further below a syllable's peak. The F0 of a fading tail is unsure."""
MIDDLE_LEVEL, LEVEL_STEP = 3.5, 2.2 * np.log(2) / 12
"""Where a speaker's usual F0 lies on the scale of 1 to 5, and its step: 2.2 semitones."""


def recorded_contours(training: Training) -> dict[int, np.ndarray]:
    """[POINTS] the median log F0 of each tone that the voice has with any F0."""
    nuclei = training.corpus.rows(
        "SELECT u.id, list([tone, p.start_s - u.start_s, p.end_s - u.start_s]) FROM phones p "
        "JOIN utterances u ON u.id = utterance_id WHERE tone > 0 AND syllable_part = 'nucleus' "
        f"AND u.id IN ({training.utterances(SAMPLE_S)}) AND {within(training.subset, 'p.id')} "
        "GROUP BY u.id"
    )
    spans, found = dict(nuclei), defaultdict(list)
    for id, frames in training.corpus.signals.each_frames(list(spans)):
        for tone, *times_s in spans[id]:
            own = slice(*to_frames(np.array(times_s)))
            f0, energy = frames["f0"][own], frames["energy"][own]
            heard = np.log(f0[(f0 > 0) & (energy > energy.max(initial=-np.inf) - QUIET_DB)])
            if len(heard) >= POINTS:
                found[int(tone)].append(heard[np.linspace(0, len(heard) - 1, POINTS).astype(int)])
    return {tone: np.median(own, axis=0) for tone, own in found.items()}


def textbook_contour(lang: str, tone: int, usual_hz: float | None) -> np.ndarray | None:
    """[POINTS] log F0, if the language's tones are known."""
    shapes = phonology_of(lang).tone_shapes
    if usual_hz is None or tone > len(shapes):
        return None
    levels = np.array([int(digit) for digit in shapes[tone - 1]])
    points = np.interp(np.linspace(0, 1, POINTS), np.linspace(0, 1, len(levels)), levels)
    return np.asarray(np.log(usual_hz) + (points - MIDDLE_LEVEL) * LEVEL_STEP)
