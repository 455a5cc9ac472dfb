"""ESPS xlabel, as Festival writes it: a header, "#", then `end colour label` lines."""

import re
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.tiers import ordered, parse_time
from corpusdb.formats.records import Interval, Labels

_ENTRY = re.compile(r"\d+[.,]\d+\s+-?\d{1,3}\s+\S+")


def is_xlabel(lines: list[tuple[int, str]]) -> bool:
    start = _body_start(lines)
    if start:
        return start == len(lines) or bool(re.match(r"[-.\d]\S*\s", lines[start][1]))
    return len(lines) > 1 and all(_ENTRY.fullmatch(line) for _, line in lines)


def parse_xlabel(path: Path, lines: list[tuple[int, str]]) -> Labels:
    start_s, entries = 0.0, []
    for number, line in lines[_body_start(lines) :]:
        # Festival appends features after " ; ".
        fields = re.split(r"\s;(?:\s|$)", line)[0].split()
        if len(fields) < 2 or len(fields) > 3:
            raise InputError(path, "expected an end time, a colour number and a label", number)
        end_s = parse_time(path, fields[0], number)
        label = "" if len(fields) == 2 and re.fullmatch(r"-?\d+", fields[1]) else fields[-1]
        entries.append((number, Interval(label, start_s, end_s)))
        start_s = end_s
    return Labels(ordered(path, entries))


def _body_start(lines: list[tuple[int, str]]) -> int:
    return next((at for at, (_, line) in enumerate(lines[:30], 1) if line == "#"), 0)
