"""HTK label files, `[start end] name [score] [word]`, and their kin in seconds or samples."""

import re
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.hts import from_contexts, is_full_context
from corpusdb.formats.labels.tiers import is_silence, ordered, parse_time, span, with_pauses
from corpusdb.formats.records import Interval, Labels

HTK_UNITS_PER_S = 10_000_000
TIMIT_RATE = 16_000

_NUMBER = r"[-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
_TIMED = re.compile(rf"({_NUMBER})\s+({_NUMBER})(?:\s+(.*))?")


def is_htk(lines: list[tuple[int, str]]) -> bool:
    """False for a transcript, even one that starts with numbers."""
    timed = [match for _, line in lines if (match := _TIMED.fullmatch(line))]
    if len(timed) > 1 or (timed and re.search(r"[.,]\d|\d{5}", timed[0][2])):
        return True
    if any(is_full_context(line) for _, line in lines[:3]):
        return True
    names = [line for _, line in lines]
    is_column = len(names) > 1 and all(len(name.split()) == 1 for name in names)
    return is_column and sum(map(len, names)) <= 3 * len(names)


def parse_htk(path: Path, lines: list[tuple[int, str]]) -> Labels:
    # "///" starts a less likely alternative.
    lines = lines[: next((at for at, (_, line) in enumerate(lines) if line == "///"), None)]
    matches = [(number, _TIMED.fullmatch(line)) for number, line in lines]
    timed = [(number, match) for number, match in matches if match]
    if not timed:
        return from_contexts(tuple(Interval(_names(line)[0]) for _, line in lines))
    for number, match in matches:
        if not match:
            raise InputError(path, "expected a start time, an end time and a label", number)
    times = [(parse_time(path, m[1], line), parse_time(path, m[2], line)) for line, m in timed]
    units = _units_per_s(path, times, any(re.search(r"[.,]", m[2]) for _, m in timed))
    entries: list[tuple[int, Interval]] = []
    words: list[tuple[int, Interval]] = []
    model, in_word = "", False
    by_state = re.match(r"s\d+\s+(\S+\s+)?[^-\d\s]", timed[0][1][3] or "")
    for (number, match), (start, end) in zip(timed, times, strict=True):
        name, *above = _names(match[3] or "")
        # HVite names the model, then the word, on the first line that belongs to each.
        if by_state:
            model = above.pop(0) if above else model
            name = f"{model}[{name[1:]}]"
        elif above and name.startswith(f"{above[0]}["):
            above.pop(0)
        interval = Interval(name, start / units, end / units)
        entries.append((number, interval))
        if above:
            if in_word := not is_silence(above[0]):
                words.append((number, replace(interval, label=above[0])))
        elif in_word and not is_silence(name.partition("[")[0]):
            words[-1] = (words[-1][0], replace(words[-1][1], end_s=interval.end_s))
    if path.suffix.lower() == ".wrd":
        entries = _without_shared_phones(entries)
    labels = from_contexts(ordered(path, entries))
    return Labels(
        with_pauses(labels.phones), ordered(path, words) or labels.words, labels.syllables
    )


def parse_audacity(path: Path, lines: list[tuple[int, str]]) -> tuple[Interval, ...] | None:
    """A label track, `start<tab>end<tab>text` in seconds, or None if this is not one."""
    entries = []
    for number, line in lines:
        if match := re.fullmatch(r"(\d+[.,]\d+)\t(\d+[.,]\d+)(?:\t(.*))?", line):
            start, end = (parse_time(path, time, number) for time in match.group(1, 2))
            entries.append((number, Interval((match[3] or "").strip(), start, end)))
        elif not line.startswith("\\"):  # a frequency range
            return None
    return ordered(path, entries) or None


def _without_shared_phones(words: list[tuple[int, Interval]]) -> list[tuple[int, Interval]]:
    """TIMIT gives the one phone of "had your" to both words. The first keeps it, if the second
    has another, and a word that is left with none is dropped."""
    kept: list[tuple[int, Interval]] = []
    for line, word in words:
        (start, end), (first, last) = span(word), span(kept[-1][1]) if kept else (0.0, 0.0)
        if first <= start < last < end:
            word = replace(word, start_s=last)
        elif first < start < end == last:
            kept[-1] = (kept[-1][0], replace(kept[-1][1], end_s=start))
        elif start == end or first <= start < end <= last:
            continue
        kept.append((line, word))
    return kept


def _units_per_s(path: Path, times: list[tuple[float, float]], fractional: bool) -> int:
    mean = sum(abs(end - start) for start, end in times) / len(times)
    if fractional and mean < 1000:
        return 1
    if mean >= HTK_UNITS_PER_S / 500 or mean == 0:
        return HTK_UNITS_PER_S
    if path.suffix.lower() in (".phn", ".wrd"):
        return TIMIT_RATE
    cause = "the times are too small for HTK's units of 100 ns; write those, or decimal seconds"
    raise InputError(path, cause)


def _names(text: str) -> list[str]:
    """The names of a line without their scores, quotes and octal escapes."""
    first, *others = re.findall(r'"[^"]*"(?!\S)|\S+', text) or [""]
    names = [first, *(name for name in others if not re.fullmatch(_NUMBER, name))]
    return [_unescape(re.sub(r"""^(["'])(.*)\1$""", r"\2", name)) for name in names]


def _unescape(name: str) -> str:
    if "\\" not in name:
        return name
    raw = re.sub(rb"\\([0-3][0-7]{2})", lambda code: bytes([int(code[1], 8)]), name.encode())
    try:
        return re.sub(r"""\\(["'])""", r"\1", raw.decode())
    except UnicodeDecodeError:
        return name
