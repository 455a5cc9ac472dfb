"""The front end's tables, which lie in the data package."""

from functools import cache
from pathlib import Path

import corpusdb.data


@cache
def read_table(name: str) -> tuple[tuple[str, ...], ...]:
    """The rows of a tab-separated file, less its header."""
    # importlib.resources would cost more to import than the first sentence takes.
    text = Path(corpusdb.data.__file__).with_name(name).read_text(encoding="utf-8")
    return tuple(tuple(line.split("\t")) for line in text.splitlines()[1:])


@cache
def alphabet(name: str) -> dict[str, str]:
    """The IPA for each phone of arpabet, festvox-ru, pinyin or sampa."""
    return {phone: ipa for owner, phone, ipa in read_table("phone_alphabets.tsv") if owner == name}


def base_language(lang: str) -> str:
    """The language without its region: "en" for "en_US"."""
    return lang.lower().replace("_", "-").partition("-")[0]


@cache
def word_class(name: str) -> frozenset[str]:
    """The English words of one part of speech, or of one list that a rule consults."""
    rows = read_table("english_word_classes.tsv")
    return frozenset(word for owner, words in rows if owner == name for word in words.split())


@cache
def abbreviations(kind: str, plural: bool = False) -> dict[str, str]:
    """What is said for each English abbreviation or symbol of one kind."""
    rows = read_table("english_abbreviations.tsv")
    return {row[1]: row[3 if plural else 2] for row in rows if row[0] == kind}
