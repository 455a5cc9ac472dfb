"""Finding what someone edited in a transcription, and making that edit in a newer one."""

import re
from bisect import bisect_left
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.formats.labels.tiers import Tier, span, with_pauses
from corpusdb.formats.records import Interval, Labels
from corpusdb.formats.transcription import Transcription
from corpusdb.text.records import PAUSE
from corpusdb.timing import SAME_TIME_S

Token = Any
"""A time, or what is said between two times."""
Edit = tuple[int, int, tuple[Token, ...]]
"""A range of tokens, and what takes its place."""


class CollisionError(CorpusError):
    """Two edits change the same thing. The message says where."""


def words_of(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def same_labels(given: Labels, stored: Labels, duration_s: float) -> bool:
    """Whether `given` is `stored` as a format gives it back, perhaps without some tiers."""
    return all(_same_tier(name, given, stored, duration_s) for name in _TIERS)


def distance(given: Transcription, other: Transcription) -> int:
    """In words, phones and boundaries, as far as `given` has them."""
    pairs = [(other.text.split(), given.text.split())] if given.text else []
    if given.labels:
        known = _tokens("phones", other.labels or Labels())
        pairs.append((known, _snapped(_tokens("phones", given.labels), known)))
    return sum(max(end - start, len(new)) for pair in pairs for start, end, new in _edits(*pair))


def merge_text(base: str, given: str, current: str) -> str:
    old, edited, newer = base.split(), given.split(), current.split()
    if edited in (old, newer):
        return current
    if old == newer:
        return given
    merged = _merge(old, edited, newer)
    if merged is None:
        raise CollisionError(f"its transcript is now {current[:80]!r}")
    return " ".join(merged)


def merge_labels(base: Labels, given: Labels, current: Labels, duration_s: float) -> Labels:
    """`current`, with the edits that lead from `base` to `given`. It lacks the tiers that `given`
    lacks, so that they follow the phones."""
    tiers = {}
    for name in _TIERS:
        if not (getattr(given, name) and getattr(base, name)):
            tiers[name] = getattr(given, name)
        elif _same_tier(name, given, base, duration_s):
            tiers[name] = getattr(current, name)
        elif _same_tier(name, base, current, duration_s):
            tiers[name] = getattr(given, name)
        else:
            old = _tokens(name, base)
            newer = _snapped(_tokens(name, current), old)
            edited = _snapped(_tokens(name, given), old + newer)
            if (tier := _intervals(name, _merge(old, edited, newer))) is None:
                raise CollisionError(f"its {name} {_place(old, edited, newer)} have been corrected")
            tiers[name] = tier
    return Labels(**tiers)


_TIERS = ("phones", "words", "syllables")


def _same_tier(name: str, given: Labels, stored: Labels, duration_s: float) -> bool:
    new, old = getattr(given, name), getattr(stored, name)
    by_label = name == "phones" or (name == "words" and any(word.label for word in new))
    if name != "phones" and not new:
        return True
    if name == "phones" and len(new) == len(old) + 1 and not new[-1].label:
        new = new[:-1]
    if name == "words" and by_label:
        new, old = ([word for word in tier if word.label] for tier in (new, old))

    def agree(a: Interval, b: Interval) -> bool:
        times = zip(span(a), span(b), strict=True)
        return (
            a.end_s is not None
            and all(abs(min(x, duration_s) - min(y, duration_s)) <= SAME_TIME_S for x, y in times)
            and (not by_label or (a.label or PAUSE) == (b.label or PAUSE))
            and a.stress in (None, b.stress)
            and a.tone in (None, b.tone)
        )

    return len(new) == len(old) and all(map(agree, new, old))


def _tokens(name: str, labels: Labels) -> list[Token]:
    """Times and labels by turns. Between two words or syllables that do not meet is a None."""
    tier: Tier = getattr(labels, name)
    tokens: list[Token] = []
    for interval in with_pauses(tier) if name == "phones" else tier:
        start_s, end_s = span(interval)
        if not tokens:
            tokens.append(float(start_s))
        elif start_s - tokens[-1] > SAME_TIME_S:
            tokens += [None, float(start_s)]
        said: dict[str, Hashable] = {
            "phones": interval.label or PAUSE,
            "words": interval.label,
            "syllables": (interval.stress, interval.tone),
        }
        tokens += [said[name], float(end_s)]
    return tokens


def _intervals(name: str, tokens: list[Token] | None) -> Tier | None:
    """None unless they still are rising times and labels by turns."""
    if tokens is None or len(tokens) % 2 == 0:
        return None
    if any(isinstance(token, float) == bool(at % 2) for at, token in enumerate(tokens)):
        return None
    tier = []
    for said, (start_s, end_s) in zip(tokens[1::2], pairwise(tokens[::2]), strict=True):
        if end_s <= start_s:
            return None
        if said is not None and name == "syllables":
            tier.append(replace(Interval("", start_s, end_s), stress=said[0], tone=said[1]))
        elif said is not None:
            tier.append(Interval(said, start_s, end_s))
    return tuple(tier)


def _snapped(tokens: list[Token], known: list[Token]) -> list[Token]:
    """Formats round their times."""
    times = sorted(token for token in known if isinstance(token, float))

    def snap(time_s: float) -> float:
        at = bisect_left(times, time_s - SAME_TIME_S)
        return times[at] if at < len(times) and times[at] <= time_s + SAME_TIME_S else time_s

    return [snap(token) if isinstance(token, float) else token for token in tokens]


def _edits(old: Sequence[Token], new: Sequence[Token]) -> Iterator[Edit]:
    for kind, a, a_end, b, b_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind != "equal":
            yield a, a_end, tuple(new[b:b_end])


def _merge(old: list[Token], edited: list[Token], newer: list[Token]) -> list[Token] | None:
    """None if they differ on a token, or insert different ones at one place."""
    edits = sorted({*_edits(old, edited), *_edits(old, newer)}, key=lambda edit: edit[:2])
    if any(b[0] < a[1] or a[:2] == b[:2] for a, b in pairwise(edits)):
        return None
    merged = list(old)
    for start, end, tokens in reversed(edits):
        merged[start:end] = tokens
    return merged


def _place(old: list[Token], edited: list[Token], newer: list[Token]) -> str:
    ours, theirs = ([start for start, *_ in _edits(old, other)] or [0] for other in (edited, newer))
    at = min(ours, key=lambda start: min(abs(start - other) for other in theirs))
    return f"near {old[min(at, len(old) - 1) // 2 * 2]:.3f} s"
