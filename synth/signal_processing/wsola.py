"""Changing length by waveform-similarity overlap-add."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from corpusdb.kernels import kernel
from corpusdb.timing import to_samples
from synth.records import Rendering

HOP_S = 0.015
HURRIED_HOP_S = 0.008
"""For very fast speech, of which each hop skips several times its length."""
TOLERANCE_S = 0.007
"""A segment may come from this far either side of where it is due: half of a long period."""


def wsola(
    rendering: Rendering, stretch: np.ndarray | float, rate: int, hop_s: float = HOP_S
) -> Rendering:
    """stretch scales the length of each half-phone, [H], or of all. Each segment is taken where
    it best continues the one before. Its pitchmarks go with it."""
    hop, tolerance = to_samples(hop_s, rate), to_samples(TOLERANCE_S, rate)
    bounds = np.rint(np.append(0, np.cumsum(np.diff(rendering.bounds) * stretch))).astype(np.int64)
    places, margin = hop * np.arange(bounds[-1] // hop + 2), 2 * hop + tolerance
    due = np.rint(np.interp(places, bounds, rendering.bounds)).astype(np.int64)
    source = np.pad(rendering.samples.astype(np.float32), margin)
    centres = _best_centres(source, margin + due, hop, tolerance)
    window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    segments = sliding_window_view(source, 2 * hop)[centres - hop] * window
    samples = (segments[:-1, hop:] + segments[1:, :hop]).ravel()[: bounds[-1]]
    # A segment speaks for the samples that are nearer to its centre than to another's.
    centres -= margin
    first, end = (rendering.marks.searchsorted(centres + step) for step in (-hop // 2, hop // 2))
    taken = np.arange((end - first).sum()) + (end - (end - first).cumsum()).repeat(end - first)
    marks = rendering.marks[taken] + (places - centres).repeat(end - first)
    is_kept = (marks >= 0) & (marks < bounds[-1]) & (np.diff(marks, prepend=-hop) > hop // 10)
    return Rendering(samples, bounds, marks[is_kept], rendering.voiced[taken][is_kept])


@kernel(nogil=True, fastmath=True)
def _best_centres(source: np.ndarray, due: np.ndarray, hop: int, tolerance: int) -> np.ndarray:
    """[T] the sample near each of due [T] whose surroundings best match what follows the last."""
    centres = due.copy()
    for segment in range(1, len(due)):
        natural, highest = source[centres[segment - 1] :], 0.0
        # Nothing matches better than the continuation itself, but in silence all match alike.
        following = centres[segment - 1] + hop
        if abs(following - due[segment]) <= tolerance and natural[: 2 * hop].any():
            centres[segment] = following
            continue
        for centre in range(due[segment] - tolerance, due[segment] + tolerance + 1):
            window, product, power = source[centre - hop :], np.float32(0), np.float32(1e-12)
            for index in range(2 * hop):
                product += natural[index] * window[index]
                power += window[index] * window[index]
            if product / np.sqrt(power) > highest:
                centres[segment], highest = centre, product / np.sqrt(power)
    return centres
