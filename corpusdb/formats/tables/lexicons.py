"""The rows of a lexicon file, still as text."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from corpusdb.formats.tables.cells import split_line
from corpusdb.formats.textfile import checked_lines, read_table

_WORD_HEADING = re.compile(r"(head)?words?|spelling|orthography|graphemes?|term|entry|token")
_PHONE_HEADING = re.compile(r"pron(?!oun$).*|phon.*|(ipa|arpabet|transcription|pinyin|sampa).*")
_WEIGHT_HEADING = re.compile(r"prob.*|weight|freq.*|count")
_TAG_HEADING = re.compile(r"pos|(pos.?)?tags?|part.of.speech|(word.?)?class|category")
_VARIANT_NUMBER = re.compile(r"(?<=\S) ?\(\d+\)$")
_OUTPUT_SYMBOL = re.compile(r"\[([^\s\]]*)\]\s+(?=[^\s\[/])")
_MAX_TITLE_LINES = 10
_NOT_AN_ENTRY = re.compile(r'"?(;;;|#+ |//|sep=).*|```\w*|[-#,;|\s"]*')
_COMMENT = re.compile(r"\s#(?:\s|$|\d+$)")
_SEPARATED = re.compile(r'(?:"(?:[^"]|"")*"|[^\s,;|]+) *([,;|])')
_SPACED = re.compile(r"(?:\S*[^\s,;|]  +|\d+,\d{3}\S* +|[,;|]\S* +)[^,;|]*")
"""As in CMUdict, whose words may hold any punctuation."""
_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE]-?\d+)?"
_PROBABILITIES = re.compile(rf"(?:(?:(?=\d+[.,eE]){_NUMBER}|[01])\s+)+")


class LexiconRow(NamedTuple):
    line: int
    word: str
    weight: float | None
    """Its probability, or anything else that is higher for a likelier variant."""
    cells: dict[int, str]
    """Those that may hold phones, by their column from 1."""
    tag: str = ""
    """Its part of speech."""


class LexiconTable(NamedTuple):
    rows: list[LexiconRow]
    is_headed: bool
    notes: list[str]
    """On columns that were left unused."""


def read_lexicon_table(path: Path | str, lang: str, warn: Callable[[str], None]) -> LexiconTable:
    lines = [
        (number, _cells(line))
        for number, line in checked_lines(Path(path), read_table(path, lang, warn))
        if not _NOT_AN_ENTRY.fullmatch(line)
    ]
    for at, (_, cells) in enumerate(lines[:_MAX_TITLE_LINES]):
        if _columns(cells, _WORD_HEADING) and _columns(cells, _PHONE_HEADING):
            return _headed(cells, lines[at + 1 :])
    lines = _without_output_symbols(lines)
    is_numbered = all(
        len(cells) > 2 and cells[0].isdecimal() and cells[2] and not _is_number(cells[1])
        for _, cells in lines
    )
    unused = {1} if is_numbered else set()
    rows = [_row(number, cells, int(is_numbered), unused) for number, cells in lines]
    notes = [f"column {column} holds numbers, and was left unused" for column in sorted(unused)]
    return LexiconTable(rows, False, notes)


def without_variant_number(word: str) -> str:
    return _VARIANT_NUMBER.sub("", word) if word.endswith(")") else word


def _without_output_symbols(lines: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """HTK's "KETTLE [KETTLE] k eh t ax l" has in brackets what its recognizer prints, not IPA."""
    found = {
        number: match
        for number, cells in lines
        if len(cells) > 1 and (match := _OUTPUT_SYMBOL.match(" ".join(cells[1:])))
    }
    shown = sum(
        match[1].lower() in ("", cells[0].lower())
        and (not match[1].islower() or " " in match.string[match.end() :])
        for number, cells in lines
        if (match := found.get(number))
    )
    if 2 * shown < len(found):
        return lines
    return [
        (number, [cells[0], own.string[own.end() :]] if (own := found.get(number)) else cells)
        for number, cells in lines
    ]


def _columns(headings: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    return [at for at, heading in enumerate(headings) if pattern.fullmatch(heading.lower())]


def _headed(headings: list[str], lines: list[tuple[int, list[str]]]) -> LexiconTable:
    word, weights = _columns(headings, _WORD_HEADING)[0], _columns(headings, _WEIGHT_HEADING)[:1]
    phones, tags = _columns(headings, _PHONE_HEADING), _columns(headings, _TAG_HEADING)
    rows = []
    for number, cells in lines:
        if cells != headings:
            cells = cells + [""] * (len(headings) - len(cells))
            weight = next((_value(cells[at]) for at in weights if _is_number(cells[at])), None)
            given = {at + 1: cells[at] for at in phones if cells[at]}
            # Under the last heading, a sheet may give each phone a cell of its own.
            more = list(filter(None, cells[phones[-1] :]))
            is_last = not any(headings[phones[-1] + 1 :])
            if is_last and len(more) > 1 and all(len(cell) <= 3 for cell in more):
                given[phones[-1] + 1] = " ".join(more)
            tag = cells[tags[0]] if tags else ""
            rows.append(LexiconRow(number, cells[word], weight, given, tag))
    used = {word, *weights, *phones}
    unused = [heading for at, heading in enumerate(headings) if heading and at not in used]
    return LexiconTable(rows, True, [f"the column {name!r} was left unused" for name in unused])


def _row(number: int, cells: list[str], first: int, unused: set[int]) -> LexiconRow:
    """Kaldi and the Montreal Forced Aligner put a probability, and three for silence, first."""
    weight = None
    given: dict[int, str] = {}
    for column, cell in enumerate(cells[first + 1 :], first + 2):
        if not cell[:1].isdecimal():
            given |= {column: cell} if cell else {}
        elif _is_number(cell):
            if weight is None and _value(cell) <= 1:
                weight = _value(cell)
            elif weight is None or given:
                unused.add(column)
        elif numbers := _PROBABILITIES.match(cell):
            weight = _value(cell.split()[0]) if weight is None else weight
            given[column] = cell[numbers.end() :]
        else:
            given[column] = cell
    return LexiconRow(number, cells[first], weight, given)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(_NUMBER, cell))


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _cells(line: str) -> list[str]:
    line = line if line.isascii() else re.sub(r"[^\S\t]", " ", line)
    line = _COMMENT.split(line)[0] if "#" in line else line
    if "\t" in line and not re.match(r"[^\t]+[,;|]\t", line):
        is_quoted = '"' in line and line.count('"') % 2 == 0
        return split_line(line, "\t") if is_quoted else list(map(str.strip, line.split("\t")))
    if not _SPACED.fullmatch(line) and (
        match := _SEPARATED.match(line) or re.search(r"([,;|])(?=(?:'[-=+@])?\w)", line)
    ):
        return split_line(line, match[1])
    return line.split(maxsplit=1)
