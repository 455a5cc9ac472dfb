"""The words and phones of a lexicon file, still as text."""

import re
from collections.abc import Iterator
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.cells import split_line
from corpusdb.formats.textfile import read_lines

_WORD_HEADINGS = ("word", "words", "spelling", "orthography", "grapheme", "term", "entry")
_PHONE_HEADINGS = ("pron", "phon", "ipa", "arpabet", "transcription", "pinyin")
_NOT_SPEECH = ("spn", "sil", "nsn")
_MAX_TITLE_LINES = 5
_NOT_AN_ENTRY = re.compile(r'(;;;|# |//|sep=).*|```\w*|[,;\t"]*')


def lexicon_rows(path: Path | str, lang: str) -> Iterator[tuple[int, str, str]]:
    """The line number, word and phones of each pronunciation."""
    lines = [
        (number, _cells(line))
        for number, line in read_lines(path, lang)
        if not _NOT_AN_ENTRY.fullmatch(line)
    ]
    columns: list[int] = []
    for at, (_, cells) in enumerate(lines[:_MAX_TITLE_LINES]):
        words = [i for i, cell in enumerate(cells) if cell.lower() in _WORD_HEADINGS]
        phones = [i for i, cell in enumerate(cells) if cell.lower().startswith(_PHONE_HEADINGS)]
        if words and phones:
            columns, lines = [words[0], *phones], lines[at + 1 :]
            break
    for number, cells in lines:
        word, *rest = ["".join(cells[i : i + 1]) for i in columns] or cells
        # The Montreal Forced Aligner puts probabilities ahead of the phones.
        rest = [re.sub(r"^((\d+[.,]\d+(e-?\d+)?|[01])(\s+|$))+", "", cell) for cell in rest]
        rest = list(filter(None, rest))
        if not word or not rest:
            raise InputError(
                path, f"expected a word and then its phones, not {word[:80]!r}", number
            )
        if len(word.split()) > 1:
            raise InputError(path, f"an entry is for one word, not for {word[:80]!r}", number)
        # Some sheets give each phone a cell of its own.
        if not columns and all(" " not in cell and cell[0] not in "/[" for cell in rest):
            rest = [" ".join(rest)]
        yield from ((number, word, cell) for cell in rest if cell.lower() not in _NOT_SPEECH)


def _cells(line: str) -> list[str]:
    line = re.split(r"\s#(?:\s|$)", line)[0]
    separated = r'(?:"[^"]*"|[^\s,;|]+) *([\t,;|])'
    if match := re.match(separated, line) or re.search(r"(\t|[,;](?=\w))", line):
        return split_line(line, match[1])
    return line.split(maxsplit=1)
