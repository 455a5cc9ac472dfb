"""The F0 contour of each tone: as the speaker says it, or else as it is taught."""

import numpy as np

from corpusdb.store.subset import within
from corpusdb.text.phonology import phonology_of
from synth.models.training import Training

POINTS = 5
"""The start, the left half, the middle, the right half and the end of a nucleus."""
MIDDLE_LEVEL, LEVEL_STEP = 3.5, 2.2 * np.log(2) / 12
"""Where a speaker's usual F0 lies on the scale of 1 to 5, and its step: 2.2 semitones."""


def recorded_contours(training: Training) -> dict[int, np.ndarray]:
    """[POINTS] the median log F0 of each tone that the voice has with any F0."""
    own = within(training.subset, "phone_id")
    rows = training.corpus.rows(
        "SELECT tone, [median(f0_start) FILTER (is_left), median(f0) FILTER (is_left), "
        "median(f0_end) FILTER (is_left), median(f0) FILTER (NOT is_left), "
        "median(f0_end) FILTER (NOT is_left)] FROM (SELECT *, id % 2 = 0 AS is_left "
        f"FROM halfphones WHERE speaker = ? AND tone > 0 AND {own} AND phone_id IN "
        "(SELECT id FROM phones WHERE syllable_part = 'nucleus')) GROUP BY tone",
        [training.speaker],
    )
    contours = {}
    for tone, points in rows:
        if len(known := np.flatnonzero((f0 := np.array(points, float)) > 0)):
            contours[tone] = np.interp(range(POINTS), known, np.log(f0[known]))
    return contours


def textbook_contour(lang: str, tone: int, usual_hz: float | None) -> np.ndarray | None:
    """[POINTS] log F0, if the language's tones are known."""
    shapes = phonology_of(lang).tone_shapes
    if usual_hz is None or tone > len(shapes):
        return None
    levels = np.array([int(digit) for digit in shapes[tone - 1]])
    points = np.interp(np.linspace(0, 1, POINTS), np.linspace(0, 1, len(levels)), levels)
    return np.asarray(np.log(usual_hz) + (points - MIDDLE_LEVEL) * LEVEL_STEP)
