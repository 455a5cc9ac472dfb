"""Lexicon files, and pronunciations written as text."""

import re
from collections.abc import Iterator
from pathlib import Path

from corpusdb.errors import CorpusError, InputError
from corpusdb.text.languages import notation_of
from corpusdb.text.notation import SYLLABLE_BREAK
from corpusdb.text.phonetics import base_phones
from corpusdb.text.records import Pronunciation

_WORD_HEADINGS = ("word", "words", "spelling", "orthography", "grapheme", "term", "entry")
_PHONE_HEADINGS = ("pron", "phon", "ipa", "arpabet", "transcription", "pinyin")
_NOT_SPEECH = ("spn", "sil", "nsn")
_MAX_TITLE_LINES = 5


def format_pronunciation(pronunciation: Pronunciation) -> str:
    """Each syllable and its stress, as "(hh ax)0 (l ow)1". A tone follows: "(m a)0:3"."""
    return " ".join(
        f"({' '.join(s.phones)}){s.stress}" + (f":{s.tone}" if s.tone else "")
        for s in pronunciation
    )


def parse_pronunciation(text: str, lang: str) -> Pronunciation:
    """What `format_pronunciation` wrote, or phones between spaces as a lexicon has them."""
    return notation_of(lang).parse(text)


def read_lexicon(path: Path | str, lang: str) -> dict[str, tuple[Pronunciation, ...]]:
    """Each word, in lower case, with its pronunciations in the file's order."""
    notation = notation_of(lang)
    rows = [(n, word, notation.labels(text)) for n, word, text in _rows(path, lang)]
    if not rows:
        raise InputError(path, "the lexicon has no entries")
    distinct = list({label for _, _, labels in rows for label in labels} - {SYLLABLE_BREAK})
    bases = dict(zip(distinct, base_phones(distinct, lang), strict=True))
    lexicon: dict[str, tuple[Pronunciation, ...]] = {}
    for number, word, labels in rows:
        try:
            found = notation.entry(labels, bases)
        except CorpusError as error:
            raise InputError(path, f"in the entry for '{word}': {error}", number) from error
        key = re.sub(r"(?<=.)\(\d+\)$", "", word).lower().replace("’", "'")
        if found not in lexicon.get(key, ()):
            lexicon[key] = (*lexicon.get(key, ()), found)
    return lexicon


def _rows(path: Path | str, lang: str) -> Iterator[tuple[int, str, str]]:
    """The line number, word and phones of each pronunciation."""
    from corpusdb.formats.textfile import read_lines

    lines = [
        (number, _cells(line))
        for number, line in read_lines(path, lang)
        if not line.startswith((";;;", "# ", "//", "sep=")) and line.strip(',;\t"')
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
        import csv

        cells = next(csv.reader([line], delimiter=match[1], skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return line.split(maxsplit=1)
