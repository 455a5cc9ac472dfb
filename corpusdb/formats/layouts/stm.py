"""NIST's segment time marks: `file channel speaker start end <labels> text`."""

import re

from corpusdb.formats.tables.transcripts import Entry

_ROW = re.compile(r"(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)(.*)")
_UNSPOKEN = re.compile(
    r"<[^<>\s]*>|\{[A-Z]+\}|\[[^\[\]]*\]|(?<=\w)\(\d\)|(?i:ignore_time_segment_in_scoring)"
)


def parse_stm(lines: list[tuple[int, str]]) -> list[Entry]:
    """Stretches in which nothing is said are left out."""
    rows = {number: _ROW.fullmatch(line) for number, line in lines if not line.startswith(";;")}
    has_channels = len({row[2] for row in rows.values() if row}) > 1
    entries = []
    for number, row in rows.items():
        if not row:
            fault = "expected a file, a channel, a speaker, two times and a text"
            entries.append(Entry(number, "", fault=fault))
        elif text := _UNSPOKEN.sub(" ", row[6]).strip():
            others = {"audio": row[1], "speaker": row[3], "start_s": row[4], "end_s": row[5]}
            if has_channels:
                others["channel_from_1"] = row[2]
            entries.append(Entry(number, row[1], text, others))
    return entries
