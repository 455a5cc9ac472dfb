"""Changing length and pitch by pitch-synchronous overlap-add."""

import numpy as np
from numba import njit

from synth.records import Prosody, Rendering


def apply_prosody(rendering: Rendering, prosody: Prosody, rate: int) -> Rendering:
    bounds, stretch = rendering.bounds, prosody.stretch
    lengths = np.diff(bounds)
    if prosody.duration_s is not None:
        # Whole phones are scaled, since labels do not say where their halves meet.
        phones = lengths.reshape(-1, 2).sum(1).repeat(2)
        stretch = stretch * 2 * prosody.duration_s * rate / np.maximum(phones, 1)
    centres = (bounds[:-1] + bounds[1:]) / 2
    samples = rendering.samples
    if (prosody.gain != 1).any():
        samples = samples * np.interp(np.arange(len(samples)), centres, prosody.gain)
    louder = Rendering(samples.astype(np.float32), bounds, rendering.marks, rendering.voiced)
    return psola(louder, stretch, np.interp(rendering.marks, centres, prosody.pitch))


def psola(rendering: Rendering, stretch: np.ndarray, pitch: np.ndarray) -> Rendering:
    """stretch [H] scales each half-phone's length, and pitch [M] the F0 at each voiced mark.

    Where both are 1, the waveform is kept as it is.
    """
    marks, voiced, size = rendering.marks, rendering.voiced, len(rendering.samples)
    if len(marks) < 2:
        return rendering
    bounds = np.rint(np.append(0, np.cumsum(np.diff(rendering.bounds) * stretch))).astype(np.int64)
    due = np.interp(np.append(marks, size), rendering.bounds, bounds)
    places, sources = _schedule(marks, voiced, due, np.where(voiced, pitch, 1.0))
    samples = _overlap_add(rendering.samples, marks, voiced, places, sources, bounds[-1])
    return Rendering(samples, bounds, places, voiced[sources])


@njit(cache=True, nogil=True)
def _schedule(
    marks: np.ndarray, voiced: np.ndarray, due: np.ndarray, pitch: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The new marks, and for each the old one whose time, `due` [M + 1], is nearest."""
    places, sources = np.empty(int(due[-1]) + 1, np.int64), np.empty(int(due[-1]) + 1, np.int64)
    time, source, count, last = due[0], 0, 0, len(marks) - 1
    while time < due[-1]:
        while source < last and abs(due[source + 1] - time) <= abs(due[source] - time):
            source += 1
        places[count], sources[count] = int(time + 0.5), source
        count += 1
        following = min(source + 1, last)
        time += max(2.0, (marks[following] - marks[following - 1]) / pitch[source])
    return places[:count], sources[:count]


@njit(cache=True, nogil=True, fastmath=True)
def _overlap_add(
    samples: np.ndarray,
    marks: np.ndarray,
    voiced: np.ndarray,
    places: np.ndarray,
    sources: np.ndarray,
    size: int,
) -> np.ndarray:
    """Each grain reaches to its neighbours, old or new, whichever are nearer."""
    out = np.zeros(size, np.float32)
    direction = 1
    for grain in range(len(places)):
        place, source = places[grain], sources[grain]
        centre = marks[source]
        # Noise that is repeated would buzz; turned round each time, it does not.
        is_repeat = grain > 0 and sources[grain - 1] == source and not voiced[source]
        direction = -direction if is_repeat else 1
        left = centre - marks[source - 1] if source else centre + 1
        right = marks[source + 1] - centre if source + 1 < len(marks) else len(samples) - centre
        if grain:
            left = min(left, place - places[grain - 1])
        if grain + 1 < len(places):
            right = min(right, places[grain + 1] - place)
        for step in range(max(1 - left, -place), min(right, size - place)):
            read = centre + direction * step
            if 0 <= read < len(samples):
                near = 1 - (step / right if step > 0 else -step / left)
                out[place + step] += samples[read] * near * near * (3 - 2 * near)
    return out
