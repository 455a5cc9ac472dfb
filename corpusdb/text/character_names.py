"""Characters by name, as a screen reader says them."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby

from corpusdb.text.tables import base_language, read_table
from corpusdb.text.tokens import Markup, Span

LANGUAGES = ("en", "de", "es", "fr", "ru", "zh")
"""The columns of character_names.tsv."""
MOST_REPEATS = 3
"""A longer run of one character is counted."""
_SPELLED = Markup(say_as="characters")
_SHAPING = "[\ufe0e\ufe0f\u200d]"
"""They only choose how an emoji is drawn."""


def is_lone(text: str) -> bool:
    """Whether it is one character, or has no letter or digit."""
    text = unicodedata.normalize("NFC", text.strip())
    return len(text) == 1 or not any(map(str.isalnum, text))


def named(text: str, lang: str, can_say: Callable[[list[Span]], bool]) -> list[Span]:
    """White space has a name only where there is nothing else."""
    lang, spans = base_language(lang), []
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", text))
    marks = "".join(text.split())
    marks = re.sub(_SHAPING, "", marks) or marks or text.strip("\n") or text
    for character, run in groupby(marks):
        name = next(filter(can_say, _names(character, lang)), [Span(unspoken=character)])
        if character.isupper() and can_say(capital := _term("capital", lang)):
            name = capital + name
        count = len(list(run))
        spans += name * count if count <= MOST_REPEATS else [Span(f" {count} "), *name]
    return spans


def _names(character: str, lang: str) -> Iterator[list[Span]]:
    """The best first. A language with no name of its own reads the English one, or the code."""
    # A full-width mark has the name of the plain one.
    forms = (character, unicodedata.normalize("NFKC", character))
    codes = [f"U+{ord(form):04X}" for form in forms if len(form) == 1]
    yield from (_words(_table(lang)[code]) for code in codes if code in _table(lang))
    # English spelling drops accents.
    if character.isalnum() and (character.isascii() or lang != "en"):
        yield [Span(character.lower(), _SPELLED)]
    yield from (_words(_table("en")[code]) for code in codes if code in _table("en"))
    name = unicodedata.name(character, "").lower()
    if name and not re.search(r"\d", name):
        yield _words(re.sub(r"^latin |\b(?:small |capital )?letter ", "", name))
    number = Span(str(ord(character)), Markup(say_as="digits"))
    yield [*_term("character", lang), number]


def _term(english: str, lang: str) -> list[Span]:
    return _words(_table(lang).get(english, english))


def _words(name: str) -> list[Span]:
    """In English, the "a" of "a with acute" would be the article."""
    return [Span(word, _SPELLED) if word == "a" else Span(f" {word} ") for word in name.split()]


@cache
def _table(lang: str) -> dict[str, str]:
    if lang not in LANGUAGES:
        return {}
    column = 1 + LANGUAGES.index(lang)
    return {row[0]: row[column] for row in read_table("character_names.tsv") if row[column] != "-"}
