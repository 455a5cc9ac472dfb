"""The stretch and the channel of its audio that each row of a table means.

An audio file's header is read only where the table leaves a doubt that the file can settle.
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.clock import FRAME_CODE, clock_seconds
from corpusdb.formats.tables.headings import TIMES, base_role
from corpusdb.formats.tables.transcripts import Entry

_LEAST_SPAN = 150
"""Numbers that lie closer than this are seconds."""
_LETTERS_PER_1000 = {"s": (500, math.inf), "ms": (2.5, 60), "samples": (0.03, 2.5)}
"""How much is said in a thousand of each unit, at any sample rate."""
_UNIT_NAMES = {"ms": "milliseconds", "samples": "samples"}
_PAST_59 = re.compile(r"\d+:\d\d:[6-9]\d")
_CLIP_SLACK_S = 0.1
_FILES_TRIED = 5
_SIDES = {"l": 0, "left": 0, "a": 0, "r": 1, "right": 1, "b": 1}


@dataclass(frozen=True, slots=True)
class Segment:
    start_s: float = 0.0
    end_s: float | None = None
    channel: int | None = None


def seconds(path: Path, value: object, line: int) -> float:
    try:
        time = float(str(value).replace(",", "."))
    except ValueError:
        time = math.nan
    if not math.isfinite(time):
        raise InputError(path, f"{str(value)[:40]!r} is not a time in seconds", line)
    return time


def has_times(entry: Entry) -> bool:
    return any(
        value and base_role(role) in ("start", "end") for role, value in entry.others.items()
    )


class Segments:
    def __init__(
        self, path: Path, entries: list[Entry], audio: list[Path], warn: Callable[[str], None]
    ) -> None:
        self._path, self._entries, self._audio, self._warn = path, entries, audio, warn
        roles = {role for entry in entries for role in entry.others}
        self._roles = {base_role(role): role for role in roles}
        self._shape = cache(_shape)
        self._rows_of = Counter(audio)
        self._refuse_frames()
        self._unit = self._guessed_unit()
        self._first_channel = self._guessed_first_channel()
        if self._are_cut_already():
            warn(f"{path}: its times are not used, as each audio file is already that long")
            self._roles = {base: role for base, role in self._roles.items() if base not in TIMES}

    def at(self, row: int) -> Segment:
        start_s, end_s, duration_s = (self._time(row, time) for time in TIMES)
        is_shared = self._rows_of[self._audio[row]] > 1
        if is_shared and start_s is None and "start" in self._roles:
            raise InputError(self._path, "the row has no start time", self._entries[row].line)
        has_end = self._roles.keys() & {"end", "duration"}
        if has_end and end_s is None and duration_s is None and self._neighbour(row, +1, "start"):
            raise InputError(self._path, "the row has no end time", self._entries[row].line)
        if duration_s is not None and start_s is not None:
            end_s = round(start_s + duration_s, 9)
        elif start_s is not None and "end" not in self._roles:
            end_s = self._neighbour(row, +1, "start")
        elif end_s is not None and "start" not in self._roles:
            start_s = self._neighbour(row, -1, "end")
        return Segment(start_s or 0.0, end_s, self._channel(row))

    def _neighbour(self, row: int, step: int, time: str) -> float | None:
        """With only one column of times, a row reaches to the next row of its file."""
        if self._rows_of[self._audio[row]] > 1:
            for other in range(row + step, len(self._audio) if step > 0 else -1, step):
                if self._audio[other] == self._audio[row]:
                    return self._time(other, time)
        return None

    def _cell(self, row: int, base: str) -> str:
        return self._entries[row].others.get(self._roles.get(base, ""), "")

    def _time(self, row: int, time: str) -> float | None:
        if not (cell := self._cell(row, time)):
            return None
        if (clock := clock_seconds(cell)) is not None:
            return clock
        line, unit = self._entries[row].line, self._roles[time].partition("_")[2] or self._unit
        if own := re.fullmatch(r"([\d.,]+) ?(m?s)(ec)?", cell):
            cell, unit = own[1], own[2]
        if unit == "s":
            return seconds(self._path, cell, line)
        if unit == "min":
            return round(60 * seconds(self._path, cell, line), 9)
        if re.fullmatch(r"[1-9]\d{0,2}([,'\s]\d{3})+", cell):
            cell = re.sub(r"\D", "", cell)
        count = seconds(self._path, cell, line)
        if unit == "ms":
            return count / 1000
        rate = self._cell(row, "rate")
        return count / ((rate and seconds(self._path, rate, line)) or self._rate(row))

    def _rate(self, row: int) -> int:
        from corpusdb.formats.audio import audio_rate_and_channels

        return (self._shape(self._audio[row]) or audio_rate_and_channels(self._audio[row]))[0]

    def _refuse_frames(self) -> None:
        """Also `00:02:76`: the other times of such a table would pass for hours and minutes."""
        cells = [
            (entry.line, cell)
            for row, entry in enumerate(self._entries)
            for time in TIMES
            if (cell := self._cell(row, time))
        ]
        odd = [own for own in cells if FRAME_CODE.fullmatch(own[1]) or _PAST_59.fullmatch(own[1])]
        if len(odd) > max(1, len(cells) / 5):
            cause = (
                f"times such as {odd[0][1]!r} count frames, at a rate that the table does not "
                "give; write them in seconds or as 0:00:02.760, or export SRT subtitles"
            )
            raise InputError(self._path, cause, odd[0][0])

    def _guessed_unit(self) -> str:
        """For times whose heading gives none: seconds, unless no one speaks that slowly."""
        bare = [time for time in TIMES if self._roles.get(time) == time]
        rows = range(len(self._entries))
        cells = [cell for row in rows for time in bare if (cell := self._cell(row, time))]
        if not cells or not all(
            re.fullmatch(r"[0-9]{1,15}(\.[0-9]+|,[0-9]{1,2})?", cell) for cell in cells
        ):
            return "s"
        spans = {row: span for row in rows if (span := self._bare_span(row, bare)) > 0}
        if not spans or median(spans.values()) < _LEAST_SPAN:
            return "s"
        speed = median(1000 * _letters(self._entries[row].text) / own for row, own in spans.items())
        unit = next(
            (own for own, (low, high) in _LETTERS_PER_1000.items() if low <= speed < high), ""
        )
        if unit == "s" or not speed or self._fit_as_seconds(max(spans)):
            return "s"
        options = {
            unit: ",".join(f"{time}_{unit}=HEADING" for time in bare) for unit in _LETTERS_PER_1000
        }
        if not unit:
            cause = "the times fit the texts neither as seconds, milliseconds nor samples"
            raise InputError(self._path, f"{cause}; give their unit: --columns {options['ms']}")
        self._warn(
            f"{self._path}: the times are taken as {_UNIT_NAMES[unit]}, which fits the length of "
            f"the texts. To change that, give their unit: --columns {options['s']}"
        )
        return unit

    def _bare_span(self, row: int, bare: list[str]) -> float:
        def value(at: int, time: str) -> float:
            is_there = time in bare and at < len(self._entries)
            return float(self._cell(at, time).replace(",", ".") or 0) if is_there else 0.0

        end = value(row, "end") if "end" in self._roles else value(row + 1, "start")
        return value(row, "duration") or end - value(row, "start")

    def _fit_as_seconds(self, row: int) -> bool:
        start, end, duration = (self._cell(row, time).replace(",", ".") for time in TIMES)
        try:
            last = float(end or 0) or float(start or 0) + float(duration or 0)
        except ValueError:
            return False
        return last <= _duration_s(self._audio[row])

    def _are_cut_already(self) -> bool:
        """Some corpora say where each clip lay in the long recording that it came from."""
        if "start" not in self._roles or max(self._rows_of.values()) > 1:
            return False
        fits: list[bool] = []
        for row in range(len(self._entries)):
            try:
                own = self.at(row)
            except CorpusError:
                continue
            if own.end_s and own.start_s > 2 * _CLIP_SLACK_S:
                surplus_s = _duration_s(self._audio[row]) - (own.end_s - own.start_s)
                fits.append(abs(surplus_s) < _CLIP_SLACK_S)
            if len(fits) == _FILES_TRIED:
                break
        return 2 * sum(fits) > len(fits)

    def _numbered_channel(self, row: int) -> int | None:
        match = re.fullmatch(r"(?:ch(?:annel)? ?)?([0-9]{1,2})", self._cell(row, "channel"), re.I)
        return int(match[1]) if match else None

    def _guessed_first_channel(self) -> int:
        if (role := self._roles.get("channel")) != "channel":
            return int(role == "channel_from_1")
        rows = {self._numbered_channel(row): row for row in range(len(self._entries))}
        numbers = [number for number in rows if number is not None]
        if not numbers or 0 in numbers:
            return 0
        channels = (self._shape(self._audio[rows[max(numbers)]]) or (0, 0))[1]
        if max(numbers) < channels:
            raise InputError(
                self._path,
                "its channels may be counted from 0 or from 1; say which with "
                "--columns channel_from_0=HEADING or --columns channel_from_1=HEADING",
            )
        if channels > 1:
            self._warn(f"{self._path}: its channels are taken as counted from 1")
        return 1

    def _channel(self, row: int) -> int | None:
        cell, line = self._cell(row, "channel").lower(), self._entries[row].line
        number = self._numbered_channel(row)
        channel = _SIDES.get(cell) if number is None else number - self._first_channel
        if channel is None and cell in ("", "mono", "both", "stereo"):
            return None
        if channel is None or channel < 0:
            raise InputError(self._path, f"{cell[:40]!r} is not a channel", line)
        # A clip that was cut from one side of a call may still say which.
        return None if (self._shape(self._audio[row]) or (0, 0))[1] == 1 else channel


def _letters(text: str) -> int:
    """A Chinese character takes about as long to say as three letters."""
    return len(text) + 2 * len(re.findall("[\u3040-\ud7af]", text))


def _shape(audio: Path) -> tuple[int, int] | None:
    from corpusdb.formats.audio import audio_rate_and_channels

    try:
        return audio_rate_and_channels(audio)
    except CorpusError:
        return None


def _duration_s(audio: Path) -> float:
    from corpusdb.formats.audio import audio_duration_s

    try:
        return audio_duration_s(audio)
    except CorpusError:
        return 0.0
