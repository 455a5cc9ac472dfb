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


def language_code(lang: str) -> str:
    """In one spelling: "en-us" for "en_US"."""
    return lang.lower().replace("_", "-")


def base_language(lang: str) -> str:
    """The language without its region: "en" for "en_US"."""
    return language_code(lang).partition("-")[0]
