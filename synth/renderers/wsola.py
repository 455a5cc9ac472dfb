"""Uniform time scaling by waveform-similarity overlap-add."""

import numpy as np

from corpusdb.timing import to_samples
from synth.records import Rendering

HOP_S = 0.01
TOLERANCE_S = 0.007
"""A segment may come from this far either side of where it is due: half of a long period."""


def wsola(rendering: Rendering, speed: float, rate: int) -> Rendering:
    """Each segment is taken where it best continues the one before. Its pitchmarks go with it."""
    hop, tolerance = to_samples(HOP_S, rate), to_samples(TOLERANCE_S, rate)
    bounds = np.rint(rendering.bounds / speed).astype(np.int64)
    count, margin = bounds[-1] // hop + 2, 2 * hop + tolerance
    source = np.pad(rendering.samples, (margin, margin + int(2 * hop * (speed + 1))))
    energy = np.append(0, np.cumsum(np.square(source, dtype=float)))
    window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    out, centres = np.zeros((count + 1) * hop, np.float32), [margin]
    for segment in range(1, count):
        low = margin + round(segment * hop * speed) - tolerance - hop
        high = low + 2 * tolerance + 1
        natural = source[centres[-1] : centres[-1] + 2 * hop]
        products = np.correlate(source[low : high - 1 + 2 * hop], natural)
        powers = energy[low + 2 * hop : high + 2 * hop] - energy[low:high]
        centres.append(low + hop + int(np.argmax(products / np.sqrt(powers.clip(0) + 1e-9))))
    for segment, centre in enumerate(centres):
        out[segment * hop : (segment + 2) * hop] += window * source[centre - hop : centre + hop]
    # A segment speaks for the samples that are nearer to its centre than to another's.
    sources = np.array(centres) - margin
    first, end = (rendering.marks.searchsorted(sources + step) for step in (-hop // 2, hop // 2))
    segments = np.arange(count).repeat(end - first)
    taken = np.concatenate([np.arange(a, b) for a, b in zip(first, end, strict=True)])
    marks = rendering.marks[taken] - sources[segments] + segments * hop
    is_kept = (marks >= 0) & (marks < bounds[-1]) & (np.diff(marks, prepend=-hop) > hop // 10)
    return Rendering(
        out[hop : hop + bounds[-1]], bounds, marks[is_kept], rendering.voiced[taken][is_kept]
    )
