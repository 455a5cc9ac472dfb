"""Which code serves each language. It is imported when the language is first asked for."""

from functools import cache

from corpusdb.text.language import Language, Lexicon
from corpusdb.text.notation import Notation
from corpusdb.text.tables import base_language, language_code

_ENGLISH = ("en", "en-us")
_MANDARIN = ("zh", "zh-cn", "zh-tw")


def is_english(lang: str) -> bool:
    """Whether our own English reads it, in ARPAbet."""
    return language_code(lang.strip()) in _ENGLISH


def open_language(lang: str, lexicon: Lexicon) -> Language:
    code = language_code(lang.strip())
    if code in _ENGLISH:
        from corpusdb.text.english.language import English

        return English(lexicon)
    if code in _MANDARIN:
        from corpusdb.text.mandarin import Mandarin

        return Mandarin(lexicon)
    from corpusdb.text.other_languages import OtherLanguage

    return OtherLanguage(notation_of(code), lexicon)


@cache
def notation_of(lang: str) -> Notation:
    if language_code(lang) in _ENGLISH:
        from corpusdb.text.english.arpabet import EnglishNotation

        return EnglishNotation(lang)
    if base_language(lang) in _MANDARIN:
        from corpusdb.text.mandarin_notation import MandarinNotation

        return MandarinNotation(lang)
    return Notation(lang)
