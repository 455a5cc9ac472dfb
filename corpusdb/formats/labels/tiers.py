"""What all label formats share: pauses, times, and the rule that labels follow one another."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.clock import clock_seconds
from corpusdb.formats.records import Interval, Labels

Tier = tuple[Interval, ...]

ROUNDING_S = 0.0011
"""Neighbours may miss each other by this much: times are often written to the millisecond."""

MAX_TIME_S = 1e6

_SILENCES = frozenset(
    ("", "sil", "sp", "pau", "ssil", "h#", "#", "_", "<p:>", "<p>", "<sil>", "[sil]", "!sil",
     "<eps>", "<s>", "</s>", "!enter", "!exit", "sent-start", "sent-end")
)  # fmt: skip


def is_silence(label: str) -> bool:
    """Whether a label marks a pause in a tier of any kind."""
    return label.lower() in _SILENCES


def parse_time(path: Path, token: str, line: int) -> float:
    try:
        time = float(token.replace(",", "."))
    except ValueError:
        time = math.nan if (clock := clock_seconds(token)) is None else clock
    if not math.isfinite(time):
        raise InputError(path, f"{token[:40]!r} is not a time", line)
    return time + 0.0  # turns -0 into 0


def span(interval: Interval) -> tuple[float, float]:
    """The times of an interval that is known to have them."""
    return interval.start_s or 0.0, interval.end_s or 0.0


def ordered(
    path: Path, intervals: Iterable[tuple[int | None, Interval]], slack_s: float = ROUNDING_S
) -> Tier:
    """Check timed intervals, each given after its line, and close gaps that are only rounding."""
    tier: list[Interval] = []
    previous_end = 0.0
    for line, interval in intervals:
        start, end = span(interval)
        label = f"the label {interval.label[:40]!r} from {start:g} to {end:g} s"
        if end < start:
            raise InputError(path, f"{label} runs backward", line)
        if not (start >= -slack_s and end < MAX_TIME_S):
            raise InputError(path, f"{label} lies outside any recording", line)
        if start < previous_end - slack_s:
            cause = f"{label} overlaps the one before, which ends at {previous_end:g} s"
            raise InputError(path, cause, line)
        if start < previous_end or (tier and previous_end < start <= previous_end + slack_s < end):
            start = previous_end
            interval = replace(interval, start_s=start)
        if end > start:
            tier.append(interval)
            previous_end = end
        elif not is_silence(interval.label):
            raise InputError(path, f"{label} has no duration", line)
    return tuple(tier)


def with_pauses(phones: Tier) -> Tier:
    """Fill the gaps between phones with pauses."""
    filled: list[Interval] = []
    for phone in phones:
        if filled and span(filled[-1])[1] < span(phone)[0]:
            filled.append(Interval("", filled[-1].end_s, phone.start_s))
        filled.append(phone)
    return tuple(filled)


def spoken(tier: Iterable[Interval], phones: Tier = ()) -> Tier:
    """Without pauses. "pau" and "sil" are words too, where `phones` shows speech under them."""
    return tuple(
        interval
        for interval in tier
        if not is_silence(interval.label)
        or (interval.label.isalpha() and len(spoken(within(phones, *span(interval)))) > 1)
    )


def within(tier: Tier, start_s: float, end_s: float) -> Tier:
    """The labels whose middle lies in a stretch, and the pauses that reach into it, cut to fit."""
    if tier and tier[0].end_s is None:
        return tier
    kept = []
    first = bisect_right(tier, start_s, key=lambda interval: span(interval)[1])
    last = bisect_left(tier, end_s, key=lambda interval: span(interval)[0])
    for interval in tier[first:last]:
        start, end = span(interval)
        if start_s <= (start + end) / 2 < end_s or is_silence(interval.label):
            if start < start_s or end > end_s:
                interval = Interval(
                    interval.label, max(start, start_s), min(end, end_s), (),
                    interval.stress, interval.tone,
                )  # fmt: skip
            kept.append(interval)
    return tuple(kept)


def clip(labels: Labels, start_s: float, end_s: float) -> Labels:
    tiers = (labels.phones, labels.words, labels.syllables)
    return Labels(*(within(tier, start_s, end_s) for tier in tiers))


def shift(labels: Labels, by_s: float) -> Labels:
    def moved(interval: Interval) -> Interval:
        if interval.end_s is None:
            return interval
        start, end = span(interval)
        states = tuple(time + by_s for time in interval.state_ends_s)
        return replace(interval, start_s=start + by_s, end_s=end + by_s, state_ends_s=states)

    tiers = (labels.phones, labels.words, labels.syllables)
    return Labels(*(tuple(map(moved, tier)) for tier in tiers))


def extent(labels: Labels) -> tuple[float, float] | None:
    """From the first label to the last, leaving out pauses. None without times."""
    speech = (*spoken(labels.phones), *labels.words, *labels.syllables)
    spans = [span(interval) for interval in speech if interval.end_s is not None]
    return (min(spans)[0], max(end for _, end in spans)) if spans else None


def guess_level(tier: Tier) -> str:
    """Tell "phones", "words" and "utterances" apart where nothing names the tier."""
    labels = spoken(tier)
    if not labels or any(" " in interval.label for interval in labels):
        return "utterances"
    mean_s = sum(end - start for start, end in map(span, labels)) / len(labels)
    if mean_s < 0.2 and sum(len(interval.label) for interval in labels) < 2.8 * len(labels):
        return "phones"
    return "words" if mean_s < 1 else "utterances"
