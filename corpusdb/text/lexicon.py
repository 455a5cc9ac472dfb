"""Lexicon files, and pronunciations written as text."""

import re
from pathlib import Path

from corpusdb.errors import CorpusError, InputError
from corpusdb.text.languages import notation_of
from corpusdb.text.notation import SYLLABLE_BREAK
from corpusdb.text.phonetics import base_phones
from corpusdb.text.records import Pronunciation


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
    from corpusdb.formats.tables.lexicons import lexicon_rows

    notation = notation_of(lang)
    rows = [(n, word, notation.labels(text)) for n, word, text in lexicon_rows(path, lang)]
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
