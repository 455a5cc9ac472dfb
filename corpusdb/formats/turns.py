"""Transcripts that give each turn a speaker and a time, as Otter, Rev, Zoom and ELAN save them."""

import re
from itertools import pairwise
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.clock import clock_seconds
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.records import Cue
from corpusdb.formats.subtitles import Caption, is_subtitles, spoken_cues
from corpusdb.formats.textfile import numbered_lines

Lines = list[tuple[int, str]]

_TIME = r"(?P<time>\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,]\d+)?)"
_NAME = r"(?P<name>[^\W\d_][\w.'’-]{0,30}(?: [\w.'’-]{1,30}){0,3})"
_HEADS = [
    re.compile(pattern)
    for pattern in (
        rf"{_NAME} +{_TIME}$",
        rf"(?:{_NAME}:? *)?[(\[]{_TIME}[)\]](?::|$)",
        rf"{_NAME}: *[(\[]{_TIME}[)\]]",
        rf"\[{_NAME}\] {_TIME}$",
        rf"[(\[]?{_TIME}[)\]]?(?: -)? {_NAME}:(?!\S)",
        rf"{_TIME}$",
    )
]
_CREDIT = re.compile(r"Transcribed by \S+")
_ELAN_ROW = re.compile(r"([^\t]+)\t([^\t]*)\t((?:\d[\d:.,]*\t){2,12})([^\t]*)\t*")
_TITLE_LINES = 10
_SLOW_LETTERS_PER_S = 8
_HOUR_S = 3600


def parse_turns(path: Path, text: str) -> list[Cue]:
    """Empty for any other text."""
    if not re.search(r"\d:\d\d|\t\d", text) or is_subtitles(text):
        return []
    lines = [row for row in numbered_lines(text) if not _CREDIT.fullmatch(row[1])]
    return spoken_cues(_annotations(path, text) or _headed_turns(lines))


def _headed_turns(lines: Lines) -> list[Caption]:
    """Only starts are given, so each turn lasts until the next."""
    heads = {at: head for at, (_, line) in enumerate(lines) if (head := _head(line))}
    if not heads or min(heads) > _TITLE_LINES or not _are_turns(list(heads.values())):
        return []
    above = [line for _, line in lines[: min(heads)]]
    if any(line.endswith((".", "?", "!")) for line in above):
        return []  # More than a title would be lost.
    starts = [clock_seconds(head["time"]) or 0.0 for head in heads.values()]
    if starts[0] >= _HOUR_S:  # The time of day, or an editor's timeline.
        starts = [start_s - starts[0] for start_s in starts]
    turns, speaker = [], None
    for (at, following), (start_s, next_s) in zip(
        pairwise([*heads, len(lines)]), pairwise([*starts, 0.0]), strict=True
    ):
        speaker = heads[at].groupdict().get("name") or speaker
        said = [lines[at][1][heads[at].end() :], *(line for _, line in lines[at + 1 : following])]
        end_s = next_s if next_s > start_s else start_s + len("".join(said)) / _SLOW_LETTERS_PER_S
        turns.append(Caption(lines[at][0], start_s, end_s, said, speaker))
    # A list of departures has names and times too, but nothing under them.
    return turns if 2 * sum(any(turn.lines) for turn in turns) > len(turns) else []


def _head(line: str) -> re.Match[str] | None:
    head = next(filter(None, (pattern.match(line) for pattern in _HEADS)), None)
    words = (head.groupdict().get("name") or "").split() if head else []
    is_phrase = bool(words) and (words[0].islower() or words[-1].islower())
    return None if is_phrase else head


def _are_turns(heads: list[re.Match[str]]) -> bool:
    """Unlike "John 3:16" or "Lunch (12:30):", a recording's times start near zero."""
    names = [head.groupdict().get("name") for head in heads]
    times = [clock_seconds(head["time"]) or 0.0 for head in heads]
    first = heads[0]
    is_marked = first["time"].count(":") == 2 or "  " in first[0]
    is_elapsed = times[0] < 60 or (is_marked and len(heads) > 1)
    is_in_order = 10 * sum(a > b for a, b in pairwise(times)) < len(times)
    return bool(names[0] or 2 * sum(map(bool, names)) > len(names)) and is_elapsed and is_in_order


def _annotations(path: Path, text: str) -> list[Caption]:
    """ELAN's rows: tier, participant, start, end and duration in several formats, and text."""
    lines = {n: own for n, own in enumerate(text.split("\n"), 1) if own.strip()}
    rows = {number: row for number, own in lines.items() if (row := _ELAN_ROW.fullmatch(own))}
    tiers = {row[1]: row[2] for row in rows.values()}
    has_ids = len(tiers) == len(rows) and all(re.search(r"\d", tier) for tier in tiers)
    has_files = any(without_audio_suffix(own) != own for own in (*tiers, *tiers.values()))
    if 2 * len(rows) <= len(lines) or has_ids or has_files:
        return []
    # Above the rows, only lines that name the media or head the columns may stand.
    body = (n for n, own in lines.items() if n > min(rows) or re.search(r"\t\d", own))
    if odd := [number for number in body if number not in rows]:
        raise InputError(path, "expected a tier, a participant, times and a text", odd[0])
    spans = {
        number: _span(path, row[3].replace(",", ".").split(), number)
        for number, row in rows.items()
    }
    speakers = {tier: participant or tier for tier, participant in tiers.items()}
    if len(set(speakers.values())) < len(tiers) or 3 * len(set(spans.values())) <= 2 * len(spans):
        cause = f"the tiers {', '.join(map(repr, tiers))} annotate the same speech"
        raise InputError(path, f"{cause}; export only those that transcribe it")
    are_ms = all(row[3].split()[0].isdigit() for row in rows.values())
    per_s = 1000 if are_ms and max(end - start for start, end in spans.values()) > 150 else 1
    return [
        Caption(n, spans[n][0] / per_s, spans[n][1] / per_s, [row[4]], speakers[row[1]])
        for n, row in rows.items()
    ]


def _span(path: Path, cells: list[str], line: int) -> tuple[float, float]:
    """The end is the first time that is not the start in another format."""
    start, *later = (
        float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else clock_seconds(cell) for cell in cells
    )
    if start is not None:
        for time in later:
            if time is not None and time != start and time != round(1000 * start):
                return start, max(start, time)
    raise InputError(path, "expected a start and an end, in seconds or as hh:mm:ss.ms", line)
