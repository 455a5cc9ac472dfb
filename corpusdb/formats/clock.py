"""Times as a clock shows them."""

import re

_CLOCK = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,5}):([0-5]?[0-9](?:[.,][0-9]+)?)")
FRAME_CODE = re.compile(r"(\d\d?)[:;](\d\d)[:;](\d\d)[:;](\d\d)\b")
_LEADING_FRAME_CODES = re.compile(rf'(?:[-–>\s\[(",;|]*{FRAME_CODE.pattern}){{1,3}}(?=.*\w)')
_TIME = r"(?:\d+[:;]\d\d[:;]\d\d[:;]\d\d\b|\d+:\d\d(?::\d\d)?(?:[.,]\d+)?)"
_SPAN = rf"{_TIME}(?: ?(?:-->|[-–,]) ?{_TIME})?"
_TIME_CODE = re.compile(rf"\s*(?:[\[(]{_SPAN}[\])]|{_SPAN})(?:\s*[-–:]\s+|\s*)")
_TIME_OF_DAY = re.compile(r"0?[1-9]\d?:\d\d")


def clock_seconds(text: str) -> float | None:
    """Of `1:02:03.5` or `02:03,5`. None for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or (match[1] and int(match[2]) >= 60):
        return None
    minutes = 60 * int(match[1] or 0) + int(match[2])
    return round(60 * minutes + float(match[3].replace(",", ".")), 9)


def as_clock_time(code: str) -> str:
    """Right to within a second, since the rate of the frames is not known."""
    return FRAME_CODE.sub(r"\1:\2:\3.\4", code)


def with_clock_times(line: str) -> str:
    """The frame time codes that start it become clock times."""
    codes = _LEADING_FRAME_CODES.match(line)
    return as_clock_time(codes[0]) + line[codes.end() :] if codes else line


def without_time_codes(lines: list[str]) -> list[str] | None:
    """None unless they start many of the lines, as in a transcript from a video site."""
    codes = [_TIME_CODE.match(line) for line in lines]
    found = [code[0].strip() for code in codes if code]
    # Times of day are words, and so are the numbers of verses.
    if 3 * len(found) < sum(map(bool, lines)) or all(map(_TIME_OF_DAY.fullmatch, found)):
        return None
    texts = [line[code.end() :] if code else line for line, code in zip(lines, codes, strict=True)]
    return texts if any(texts) and (len(found) > 1 or found[0].startswith("[")) else None
