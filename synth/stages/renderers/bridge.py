"""The pitch-synchronous join of vub-2009, 2.3: PSOLA from one recording into another."""

import numpy as np

from synth.speaker.recordings import Take
from synth.stages.renderers.pieces import Piece


def bridge(before: Piece, end: int, after: Piece, start: int, periods: int) -> Piece:
    """Shortens two recorded pieces to pitchmarks, and gives what is played between them.

    The marks numbered `end` and `start` in their takes coincide. The bridge has `periods` periods
    around them, or as many as there is room for, which leaves half of `after` to its own end.
    """
    ending, starting = before.take, after.take
    assert ending is not None and starting is not None
    room_before = end - int(ending.marks.searchsorted(before.start))
    room_after = int(starting.marks.searchsorted((after.start + after.end) // 2, "right")) - 1
    lead = max(0, min((periods + 1) // 2, room_before, start))
    trail = max(0, min(periods - lead, room_after - start, len(ending.marks) - 1 - end))
    old, new = (slice(mark - lead, mark + trail + 1) for mark in (end, start))
    samples, marks = overlap_periods(ending, ending.marks[old], starting, starting.marks[new])
    is_late = 2 * np.arange(len(marks)) >= len(marks)
    voiced = np.where(is_late, starting.voiced[new], ending.voiced[old])
    before.end = max(before.start, int(ending.marks[old][0]))
    after.start = min(after.end, int(starting.marks[new][-1]))
    # The half-phone that opened `after` now starts where the two marks meet.
    starts = [int(marks[lead])] * bool(after.starts)
    piece = Piece(Take(samples, 1.0, 1.0, marks, voiced), after.first, starts, 0, len(samples))
    after.first, after.starts = after.first + len(starts), after.starts[1:]
    return piece


def overlap_periods(
    ending: Take, old: np.ndarray, starting: Take, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The samples and marks [K + 1] that lead from the mark old[0] to the mark new[K].

    The sound around each pair of marks is mixed and put at one mark, so the two recordings never
    beat. The mix and the period both move from the old recording's to the new one's.
    """
    count = len(old) - 1
    shares = np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
    old_gaps, new_gaps = np.diff(old), np.diff(new)
    gaps = np.rint(old_gaps + (new_gaps - old_gaps) * (shares[:-1] + shares[1:]) / 2)
    marks = np.append(0, gaps.cumsum()).astype(np.int64)
    samples = np.zeros(marks[-1], np.float32)
    for take, own, weights in (
        (ending, old.tolist(), 1 - shares),
        (starting, new.tolist(), shares),
    ):
        for k in range(count):
            period = samples[marks[k] : marks[k + 1]]
            # A longer window would bring in the recording's next pulse.
            width = min(len(period), own[k + 1] - own[k])
            rise = np.sin(np.pi / 2 * np.arange(width) / width) ** 2
            period[:width] += weights[k] * (1 - rise) * take.cut(own[k], own[k] + width)
            period[len(period) - width :] += (
                weights[k + 1] * rise * take.cut(own[k + 1] - width, own[k + 1])
            )
    return samples, marks
