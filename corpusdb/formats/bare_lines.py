"""Lines to speak that no separator parts from their ids, numbers or time codes."""

import re
from collections.abc import Callable
from itertools import pairwise

from corpusdb.formats.clock import without_time_codes
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.tables.transcripts import Entry

_NUMBER = re.compile(r"[#(]?([0-9]{1,6})(?:[.):](?!\d)\s*|\s+[-–]\s+|、|(\s+))(?=\S)")
_ID = re.compile(r"([A-Za-z0-9][\w.-]*?)(?::\s*|\s+[-–=]\s+|\s+)(\S.*)")
_LEAST_SHARE = 0.6


def bare_entries(lines: list[tuple[int, str]], warn: Callable[[str], None]) -> list[Entry]:
    """Nothing is taken from a line unless the others start in the same way."""
    if texts := without_time_codes([line for _, line in lines]):
        warn("the time codes are not spoken")
        return [Entry(row[0], "", text) for row, text in zip(lines, texts, strict=True) if text]
    if numbered := _numbered(lines):
        warn("the numbers that start the lines are not spoken")
        return [Entry(number, "", numbered.get(number, line)) for number, line in lines]
    if named := _named(lines):
        warn(f"the first word of each line, such as {named[0].name!r}, is taken as its id")
        return named
    return [Entry(number, "", line) for number, line in lines]


def _numbered(lines: list[tuple[int, str]]) -> dict[int, str]:
    matches = {number: match for number, line in lines if (match := _NUMBER.match(line))}
    texts = {number: match.string[match.end() :] for number, match in matches.items()}
    steps = list(pairwise(int(match[1]) for match in matches.values()))
    in_order = sum(after == before + 1 for before, after in steps)
    if len(matches) < _LEAST_SHARE * len(lines) or in_order < max(1, _LEAST_SHARE * len(steps)):
        return {}
    # "1 apple", "2 apples" count something.
    unmarked = [texts[number] for number, match in matches.items() if match[2]]
    if any(
        text[0].islower() or (len(text.split()) < 3 and text[-1].isalnum()) for text in unmarked
    ):
        return {}
    return texts


def _named(lines: list[tuple[int, str]]) -> list[Entry]:
    """`a01 Hello` and `welcome.wav: Hello`, unlike `R2D2 is here`."""
    entries = [Entry(n, match[1], match[2]) for n, line in lines if (match := _ID.fullmatch(line))]
    names = [entry.name for entry in entries]
    if len(entries) < len(lines) or len(set(names)) < len(names):
        return []
    shapes = {re.sub(r"(?<=_)[a-z]?\d+|\d+", "0", name) for name in names}
    is_series = len(names) > 1 and len(shapes) == 1 and re.search(r"[a-z_-].*\d|\d_", names[0])
    are_capital = not any(entry.text[0].islower() for entry in entries)
    is_plain = all(re.search(r"_|\d{3}", name) for name in names)
    are_files = all(without_audio_suffix(name) != name for name in names)
    is_coded = len(names) > 1 and len(shapes) == 1 and re.search(r"\D0\d|^00\d", names[0])
    return entries if are_files or is_coded or (is_series and (are_capital or is_plain)) else []
