"""Joining pieces by cross-fades, each moved to where the two waveforms agree best."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from corpusdb.kernels import kernel
from corpusdb.timing import to_samples
from synth.records import Rendering
from synth.stages.renderers.pieces import Piece

SILENCE_FADE_S = 0.02
MARK_SPACING_S = 0.005
MATCHED_PERIODS = 3
COARSE_SEARCH_HZ = 8000
MOVE_PENALTY_PER_S = 5.0
"""In units of correlation."""
CLOSEST_MARKS = 0.6
"""Across a join, a mark nearer to the last than this share of a period is dropped."""


def align_joins(pieces: Sequence[Piece], rate: int, freedom_s: float = 0.0) -> None:
    """Move each join to where the waveform after it best continues the one before.

    The later piece's start moves by about half a period. In voiced speech both sides may also
    move by `freedom_s`, but by no more than half of the half-phone that they are in.
    """
    for before, after in pairwise(pieces):
        if before.take is None or after.take is None:
            continue
        marks = after.take.marks
        mark = min(int(marks.searchsorted(after.start)), len(marks) - 1)
        period = int(marks[mark] - marks[mark - 1]) if mark else to_samples(MARK_SPACING_S, rate)
        freedom = to_samples(freedom_s, rate) * bool(after.take.voiced[mark])
        last_start = max([before.start, *before.starts])
        first_end = after.starts[1] if len(after.starts) > 1 else after.end
        freedom = max(
            0, min(freedom, (before.end - last_start) // 2, (first_end - after.start) // 2)
        )
        reach, width = period * 5 // 8 + freedom, period * MATCHED_PERIODS // 2
        end, start = _best_cut(
            _tilted(before.take.pcm, before.take.scale, before.end, width + freedom),
            _tilted(after.take.pcm, after.take.scale, after.start, width + reach),
            *(2 * width, period // 2, max(1, rate // COARSE_SEARCH_HZ), MOVE_PENALTY_PER_S / rate),
        )
        before.end += end
        after.start = min(after.start + start, after.end)


def splice(pieces: Sequence[Piece], rate: int, fade_s: float) -> Rendering:
    """Each fade is centred on its join, except into silence, where it is within the piece."""
    lengths = [piece.end - piece.start for piece in pieces]
    places = np.cumsum([0, *lengths]).tolist()
    samples = np.zeros(places[-1], np.float32)
    fade, silence_fade = to_samples(fade_s / 2, rate), to_samples(SILENCE_FADE_S, rate)
    spacing = to_samples(MARK_SPACING_S, rate)
    reaches = [
        min(fade, lengths[n] // 2, lengths[n + 1] // 2) if a.take and b.take else None
        for n, (a, b) in enumerate(pairwise(pieces))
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


@kernel(nogil=True)
def _tilted(pcm: np.ndarray, scale: float, centre: int, reach: int) -> np.ndarray:
    """The samples within `reach` of `centre`, with silence beyond the recording's ends.
    Pre-emphasized, so that the formants have a say beside the fundamental."""
    out, first = np.zeros(2 * reach, np.float32), centre - reach
    for at in range(max(first, 1), min(centre + reach, len(pcm))):
        out[at - first] = scale * (pcm[at] - 0.8 * pcm[at - 1])
    return out


@cache
def _ramp(length: int) -> np.ndarray:
    return ((np.arange(length) + 0.5) / max(length, 1)).astype(np.float32)


def _spaced(marks: np.ndarray, spacing: int) -> np.ndarray:
    gaps = np.diff(marks, prepend=-spacing, append=marks[-1:] + spacing)
    around = np.minimum(np.append(gaps[:1], gaps[:-2]), gaps[1:])
    return np.asarray(gaps[:-1] >= CLOSEST_MARKS * around)


@kernel(nogil=True, fastmath=True)
def _best_cut(
    before: np.ndarray, after: np.ndarray, width: int, step: int, stride: int, penalty: float
) -> tuple[int, int]:
    """How far from their centres two windows of `width` correlate best, less `penalty` for each
    sample that they move. The window in `before` moves by whole steps, and the other by strides
    and then, around the best of those, by samples."""
    freedom, reach = (len(before) - width) // 2, (len(after) - width) // 2
    powers = np.zeros(len(after) + 1)
    for index in range(len(after)):
        powers[index + 1] = powers[index] + after[index] * after[index]
    best, highest, step = (0, 0), -np.inf, max(step, 1)
    for end in range(-(freedom // step) * step, freedom + 1, step):
        pattern = before[freedom + end : freedom + end + width]
        power = 1e-12
        for index in range(width):
            power += pattern[index] * pattern[index]
        # Moving the two further apart would change the length of the phone too much.
        low, high = max(0, reach + end - 3 * step), min(2 * reach, reach + end + 3 * step)
        peak, nearest = -np.inf, low
        for spacing in (stride, 1):
            for shift in range(low, high + 1, spacing):
                window, product = after[shift : shift + width], np.float32(0)
                for index in range(width):
                    product += pattern[index] * window[index]
                match = 2 * product / (power + powers[shift + width] - powers[shift])
                match -= penalty * (abs(end) + abs(shift - reach - end))
                if match > peak:
                    peak, nearest = match, shift
            low, high = max(low, nearest - stride + 1), min(high, nearest + stride - 1)
        if peak > highest:
            best, highest = (end, nearest - reach), peak
    return best
