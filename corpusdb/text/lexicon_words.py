"""The word of an entry: how it is stored, and whether a text can hold it."""

import re

from corpusdb.errors import CorpusError
from corpusdb.text.letters import plain_letters
from corpusdb.text.tokens import Span, plain_marks, tokenize

MAX_WORD_CHARS = 100


def entry_word(written: str) -> str:
    """In lower case, and with accents, hyphens and apostrophes in the form that tokens have."""
    written = written.strip()
    return (written if written.isascii() else plain_letters(plain_marks(written))).lower()


def why_unmatchable(word: str) -> str | None:
    """Of an `entry_word`. Only a dot or an apostrophe may stand at its edges."""
    if word.isalnum() and len(word) <= MAX_WORD_CHARS:
        return None
    if len(word) > MAX_WORD_CHARS:
        return f"it has over {MAX_WORD_CHARS} characters"
    if re.search("[\0-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]", word):
        return "it has a character that cannot be printed"
    texts = [token.text for token in tokenize([Span(word)])]
    if not texts:
        return "punctuation alone is not spoken" if word else "it is empty"
    if len(texts) > 1:
        return f"an entry is for one word, so add {' and '.join(map(repr, texts))} one by one"
    if not re.fullmatch(rf"['.]?{re.escape(texts[0])}|{re.escape(texts[0])}['.]", word):
        return f"the punctuation around a word is no part of it, so write {texts[0]!r}"
    return None


def checked_word(written: str) -> str:
    if reason := why_unmatchable(word := entry_word(written)):
        raise CorpusError(f"{written[:MAX_WORD_CHARS]!r} cannot have an entry: {reason}")
    return word
