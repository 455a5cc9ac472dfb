"""HTK master label files: many utterances, each a quoted name, its labels and a full stop."""

import re
from pathlib import Path, PurePosixPath

from corpusdb.errors import InputError
from corpusdb.formats.labels.htk import parse_htk
from corpusdb.formats.labels.label_format import LabelSet

_NAME = re.compile(r'"(.+\.\w+)"|"(.*/.+)"')


def is_mlf(lines: list[tuple[int, str]]) -> bool:
    return bool(lines) and lines[0][1] == "#!MLF!#"


def parse_mlf(path: Path, lines: list[tuple[int, str]]) -> LabelSet:
    found: LabelSet = {}
    entries: list[tuple[str, int, list[tuple[int, str]]]] = []
    for number, line in lines:
        if line == "#!MLF!#":
            continue
        closed = not entries or [text for _, text in entries[-1][2][-1:]] == ["."]
        if closed and not re.fullmatch(r'".+"|\S+\.\w+', line):
            raise InputError(path, 'expected a file name in quotes, such as "*/a1.lab"', number)
        if closed or _NAME.fullmatch(line):
            pattern = line.strip('"').replace("\\", "/").removeprefix("*/")
            entries.append((pattern.removesuffix(PurePosixPath(pattern).suffix), number, []))
        else:
            entries[-1][2].append((number, line))
    for name, number, body in entries:
        try:
            if name in found:
                raise InputError(path, f"{name!r} has labels twice", number)
            if not body or body[-1][1] != ".":
                raise InputError(path, f"the labels of {name!r} lack their closing '.'", number)
            found[name] = parse_htk(path, body[:-1])
        except InputError as error:
            found[name] = error
    return found
