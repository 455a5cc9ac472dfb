"""SRT, WebVTT and SBV subtitles, as the words that are spoken and their rough times."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.clock import clock_seconds
from corpusdb.formats.records import Cue
from corpusdb.formats.textfile import checked_lines, read_text

SUBTITLE_SUFFIXES = (".srt", ".vtt", ".sbv")

_TIMING = re.compile(r"(\S{1,40}?)\s*[-–—]+ ?>\s*(\S*).*")
_LIKE_TIMING = re.compile(r"[\d:.,\s]*-->|-?\d\w*:\w\S*\s*[-–—]+ ?>|\d+:\d\d:\d\d[.,]\d{3}\b")
_SBV_TIMING = re.compile(r"(?m)^ *(\d+:\d\d:\d\d\.\d+),(\d+:\d\d:\d\d\.\d+) *$")
_NOT_A_CUE = re.compile(r"WEBVTT\b.*|NOTE(\s.*)?|STYLE|REGION")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]*)>")
_LINE_BREAK = re.compile(r"<br\s*/?>|\\N", re.I)
_MARKUP = re.compile(
    r"<rt\b[^<>]*>[^<>]*|</?[a-z][^<>]*>|<\d[\d:.]*>|\{(\\[^{}]*|/?[biu])\}|[\u200e\u200f]", re.I
)
_SOUND = re.compile(r"\[[^\[\]]*\]|【[^【】]*】|[♪♫]+[^♪♫]*[♪♫]+|^[-\s]*[♪♫].*|[♪♫]", re.M)
_ASIDE = re.compile(r"[(（]([^()（）]*)[)）]|^\*([^*\n]*)\*$", re.M)
_SOUND_WORD = re.compile(
    r"\b(applau|laugh|chuckl|sigh(s|ing)?\b|cough|music\b|cheer(s|ing)|gasp|inaudible|indistinct"
    r"|crosstalk|clears throat)",
    re.I,
)
_TURN_MARK = re.compile(r"^\s*[-–—‐](?![-\d])\s*|>>+|(?<=[.?!] )- ")
_NAME = re.compile(r"([^\W\d_][\w.'’ -]{0,40}):(?:\s+|$)")
_ROLLING_GAP_S = 0.1


@dataclass(frozen=True, slots=True)
class Caption:
    """A cue as it is shown."""

    line: int
    start_s: float
    end_s: float
    lines: list[str]
    speaker: str | None = None


def read_cues(path: Path, lang: str | None = None) -> list[Cue]:
    """In the order of their times. Cues in which nothing is said are left out."""
    return parse_cues(path, read_text(path, lang))


def is_subtitles(text: str) -> bool:
    first = _with_arrows(text[:2000]).lstrip().split("\n")[:6]
    return first[0].startswith("WEBVTT") or any(
        (timing := _TIMING.fullmatch(line.strip())) and clock_seconds(timing[1]) is not None
        for line in first
    )


def parse_cues(path: Path, text: str) -> list[Cue]:
    checked_lines(path, text)
    captions = list(_captions(path, _with_arrows(text)))
    if not captions:
        raise InputError(path, "found no subtitle: expected times, as in 00:01.000 --> 00:02.500")
    return spoken_cues(captions)


def spoken_cues(captions: list[Caption]) -> list[Cue]:
    captions = sorted(captions, key=lambda caption: caption.start_s)
    turns = _unrolled([turn for caption in captions for turn in _turns(caption)])
    return [
        Cue(" ".join(turn.lines), turn.start_s, turn.end_s, turn.line, turn.speaker)
        for turn in _named(turns)
        if turn.lines
    ]


def _with_arrows(text: str) -> str:
    return _SBV_TIMING.sub(r"\1 --> \2", text)


def _captions(path: Path, text: str) -> Iterator[Caption]:
    lines = _without_notes(text)
    timings = [at for at, line in enumerate(lines) if _LIKE_TIMING.match(line)]
    is_numbered = bool(timings) and "".join(lines[: timings[0]]).isdigit()
    is_vtt = text.lstrip().startswith("WEBVTT")
    for at, following in pairwise([*timings, len(lines)]):
        body = lines[at + 1 : following]
        if following < len(lines):
            body = _without_id(body, is_numbered, is_vtt)
        for number, (before, line) in enumerate(pairwise(body), at + 3):
            if not before and line.isdigit() and any(body[: number - at - 2]):
                cause = f"subtitle {line} has no times; expected 00:00:01,000 --> 00:00:02,500"
                raise InputError(path, cause, number)
        yield Caption(at + 1, *_times(path, lines[at], at + 1), body)


def _without_notes(text: str) -> list[str]:
    """The stripped lines, with WebVTT's header, notes and styles emptied."""
    lines: list[str] = []
    is_skipped, is_vtt = False, text.lstrip().startswith("WEBVTT")
    for line in map(str.strip, text.split("\n")):
        if not line or _LIKE_TIMING.match(line):
            is_skipped = False
        elif is_vtt and not (lines and lines[-1]) and _NOT_A_CUE.fullmatch(line):
            is_skipped = True
        lines.append("" if is_skipped else line)
    return lines


def _without_id(body: list[str], is_numbered: bool, is_vtt: bool) -> list[str]:
    """The lines between two timings may end with the number or name of the second."""
    filled = [at for at, line in enumerate(body) if line]
    if not filled:
        return []
    last = filled[-1]
    is_apart, is_next_to_times = last > 0 and not body[last - 1], last == len(body) - 1
    if body[last].isdigit():
        is_id = is_next_to_times or (is_numbered and is_apart)
    else:
        is_id = is_vtt and is_apart and is_next_to_times
    return body[:last] if is_id else body


def _times(path: Path, timing: str, line: int) -> tuple[float, float]:
    match = _TIMING.fullmatch(timing)
    # Some editors write a colon before the milliseconds.
    written = [re.sub(r":(\d{3})$", r".\1", time) for time in match.groups()] if match else ["", ""]
    start_s, end_s = map(clock_seconds, written)
    if start_s is None or end_s is None:
        cause = f"expected times such as 00:00:01,000 --> 00:00:02,500, not {timing[:60]!r}"
        raise InputError(path, cause, line)
    if end_s < start_s:
        raise InputError(path, f"the subtitle ends at {written[1]}, before it starts", line)
    return start_s, end_s


def _turns(caption: Caption) -> Iterator[Caption]:
    """One for each voice, with its lines as plain words."""
    first, *rest = _VOICE.split(_LINE_BREAK.sub("\n", "\n".join(caption.lines)))
    for speaker, text in [(caption.speaker or "", first), *zip(rest[::2], rest[1::2], strict=True)]:
        text = html.unescape(_MARKUP.sub("", text)).replace("\\h", " ")
        text = _ASIDE.sub(_unless_sound, _SOUND.sub(" ", text).strip())
        lines = (" ".join(_TURN_MARK.sub(" ", line).split()) for line in text.split("\n"))
        if said := [line for line in lines if re.search(r"\w", line)]:
            yield replace(caption, lines=said, speaker=html.unescape(speaker).strip() or None)


def _unless_sound(aside: re.Match[str]) -> str:
    """Parentheses hold "(door slams)", but also words that the reader of a book says."""
    inside = aside[1] or aside[2] or ""
    before = aside.string[: aside.start()].rpartition("\n")[2].strip("-–—> ")
    after = aside.string[aside.end() :].lstrip()
    stands_alone = not before and not after[:1].islower() and not inside.endswith((".", "?", "!"))
    is_shouted = inside.isupper() and (len(inside) > 5 or not before)
    is_sound = stands_alone or is_shouted or _SOUND_WORD.search(inside)
    return " " if is_sound and len(inside.split()) <= 5 else aside[0]


def _unrolled(captions: list[Caption]) -> list[Caption]:
    """Rolling captions show each line again above the next."""
    pairs = list(pairwise(captions))
    repeats = [_repeated_words(*pair) for pair in pairs]
    # "No." after "No." is said twice, unless the file's other captions roll.
    rolls = sum(bool(n) and a.lines != b.lines for n, (a, b) in zip(repeats, pairs, strict=True))
    if 3 * rolls < len(pairs) or not rolls:
        return captions
    unrolled = captions[:1]
    for caption, count in zip(captions[1:], repeats, strict=True):
        if words := " ".join(caption.lines).split()[count:]:
            unrolled.append(replace(caption, lines=[" ".join(words)]))
    return unrolled


def _repeated_words(earlier: Caption, later: Caption) -> int:
    if later.start_s - earlier.end_s > _ROLLING_GAP_S or later.speaker != earlier.speaker:
        return 0
    words = " ".join(later.lines).split()
    tails = (" ".join(earlier.lines[first:]).split() for first in range(len(earlier.lines)))
    return next((len(tail) for tail in tails if words[: len(tail)] == tail), 0)


def _named(captions: list[Caption]) -> Iterator[Caption]:
    """`ANN: Hello` names a speaker. So does `Ann Lee: Hello`, where most cues start like that."""
    names = Counter(match[1] for own in captions if (match := _NAME.match(own.lines[0])))
    is_habit = names.total() > max(1, 0.8 * len(captions))
    for caption in captions:
        turn = replace(caption, lines=[])
        for at, line in enumerate(caption.lines):
            name = _NAME.match(line)
            if name and ((is_habit and at == 0) or _is_in_capitals(name[1], line[name.end() :])):
                yield turn
                turn, line = replace(caption, lines=[], speaker=name[1]), line[name.end() :]
            turn.lines.extend(filter(None, [line]))
        yield turn


def _is_in_capitals(name: str, said: str) -> bool:
    is_heading = re.match(r"(CHAPTER|PART|BOOK|SECTION|NOTE|WARNING|STEP)\b", name)
    return name.isupper() and len(name.split()) <= 3 and not said.isupper() and not is_heading
