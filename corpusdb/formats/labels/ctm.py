"""CTM: `utterance channel start duration label [confidence]`, of phones or of words."""

import re
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.label_format import LabelSet
from corpusdb.formats.labels.tiers import (
    Tier,
    guess_level,
    ordered,
    parse_time,
    spoken,
    with_pauses,
)
from corpusdb.formats.records import Interval, Labels

# Start and duration are each rounded to hundredths, so their sum may miss by one.
_SLACK_S = 0.0101
_ENTRY = re.compile(r"\S+\s+(\d|[A-Z])\s+\d+\.\d+\s+\d+\.\d+\s+\S")
_WORD_POSITION = re.compile(r"_[BIES]$")


def is_ctm(lines: list[tuple[int, str]]) -> bool:
    return bool(_ENTRY.match(next((line for _, line in lines if not line.startswith(";;")), "")))


def parse_ctm(path: Path, lines: list[tuple[int, str]]) -> LabelSet:
    rows: dict[str, list[tuple[int, list[str]]]] = {}
    for number, line in lines:
        if not line.startswith(";;"):
            name, *fields = line.split()
            rows.setdefault(name, []).append((number, fields))
    tiers: dict[str, Tier] = {}
    found: LabelSet = {}
    for name, entries in rows.items():
        try:
            tiers[name] = _tier(path, entries)
        except InputError as error:
            found[name] = error
    file_name = path.name.lower()
    of_phones = "phon" in file_name or (
        "word" not in file_name
        and guess_level(tuple(item for tier in tiers.values() for item in tier)) == "phones"
    )
    for name, tier in tiers.items():
        found[name] = Labels(with_pauses(tier)) if of_phones else Labels(words=spoken(tier))
    return found


def _tier(path: Path, rows: list[tuple[int, list[str]]]) -> Tier:
    entries = []
    for number, fields in rows:
        if len(fields) < 4:
            raise InputError(path, "expected utterance, channel, start, duration, label", number)
        start, duration = (parse_time(path, token, number) for token in fields[1:3])
        entries.append((number, Interval(fields[3], start, round(start + duration, 9))))
    entries.sort(key=lambda entry: entry[1].start_s or 0.0)
    tier = ordered(path, entries, _SLACK_S)
    return tuple(replace(item, label=_WORD_POSITION.sub("", item.label)) for item in tier)
