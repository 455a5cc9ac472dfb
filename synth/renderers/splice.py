"""Joining pieces by cross-fades, each moved to where the two waveforms agree best."""

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np
from numba import njit

from corpusdb.timing import to_samples
from synth.records import Rendering
from synth.renderers.pieces import Piece

SILENCE_FADE_S = 0.02
MARK_SPACING_S = 0.005
CLOSEST_MARKS = 0.6
"""Across a join, a mark nearer to the last than this share of a period is dropped."""


def align_joins(pieces: Sequence[Piece], rate: int) -> None:
    """Move each piece's start, by up to about half a period, to continue the one before."""
    for before, after in itertools.pairwise(pieces):
        if before.take is None or after.take is None:
            continue
        marks = after.take.marks
        mark = min(int(marks.searchsorted(after.start)), len(marks) - 1)
        period = int(marks[mark] - marks[mark - 1]) if mark else to_samples(MARK_SPACING_S, rate)
        reach, width = period * 5 // 8, period
        shift = _best_shift(
            before.take.cut(before.end - width, before.end + width),
            after.take.cut(after.start - width - reach, after.start + width + reach),
        )
        after.start = min(after.start + shift - reach, after.end)


def splice(pieces: Sequence[Piece], rate: int, fade_s: float) -> Rendering:
    """Each fade is centred on its join, except into silence, where it is within the piece."""
    lengths = [piece.end - piece.start for piece in pieces]
    places = np.cumsum([0, *lengths]).tolist()
    samples = np.zeros(places[-1], np.float32)
    fade, silence_fade = to_samples(fade_s / 2, rate), to_samples(SILENCE_FADE_S, rate)
    spacing = to_samples(MARK_SPACING_S, rate)
    reaches = [
        min(fade, lengths[n] // 2, lengths[n + 1] // 2) if a.take and b.take else None
        for n, (a, b) in enumerate(itertools.pairwise(pieces))
    ]
    bounds, marks, voiced = [], [], []
    for piece, place, length, opening, closing in zip(
        pieces, places, lengths, [None, *reaches], [*reaches, None], strict=False
    ):
        bounds += [place + min(max(start - piece.start, 0), length) for start in piece.starts]
        if piece.take is None:
            marks.append(np.arange(place, place + length, spacing))
            voiced.append(np.zeros(len(marks[-1]), bool))
            continue
        early, late = opening or 0, closing or 0
        sound = piece.take.cut(piece.start - early, piece.end + late)
        rise = min(silence_fade, length // 4) if opening is None else 2 * early
        fall = min(silence_fade, length // 4) if closing is None else 2 * late
        sound[:rise] *= _ramp(rise)
        sound[len(sound) - fall :] *= _ramp(fall)[::-1]
        samples[place - early : place + length + late] += sound
        own = slice(*piece.take.marks.searchsorted((piece.start, piece.end)))
        marks.append(piece.take.marks[own] + np.int64(place - piece.start))
        voiced.append(piece.take.voiced[own])
    all_marks = np.concatenate(marks)
    kept = _spaced(all_marks, spacing)
    return Rendering(
        samples, np.array([*bounds, len(samples)]), all_marks[kept], np.concatenate(voiced)[kept]
    )


@cache
def _ramp(length: int) -> np.ndarray:
    return ((np.arange(length) + 0.5) / max(length, 1)).astype(np.float32)


def _spaced(marks: np.ndarray, spacing: int) -> np.ndarray:
    gaps = np.diff(marks, prepend=-spacing, append=marks[-1:] + spacing)
    around = np.minimum(np.append(gaps[:1], gaps[:-2]), gaps[1:])
    return np.asarray(gaps[:-1] >= CLOSEST_MARKS * around)


@njit(cache=True, nogil=True, fastmath=True)
def _best_shift(pattern: np.ndarray, signal: np.ndarray) -> int:
    """Where in the longer `signal` the normalized correlation with `pattern` is highest."""
    best, highest = (len(signal) - len(pattern)) // 2, np.float32(0)
    for shift in range(len(signal) - len(pattern) + 1):
        product, power = np.float32(0), np.float32(1e-12)
        window = signal[shift : shift + len(pattern)]
        for index in range(len(pattern)):
            product += pattern[index] * window[index]
            power += window[index] * window[index]
        if product / np.sqrt(power) > highest:
            best, highest = shift, product / np.sqrt(power)
    return best
