"""The letter-to-sound model that is learnt from CMUdict."""

from collections.abc import Iterable
from functools import cache

from corpusdb.text.english import cmu
from corpusdb.text.letter_to_sound.cache import cached_model
from corpusdb.text.letter_to_sound.model import Entry, LetterToSound


@cache
def english_model() -> LetterToSound:
    def entries() -> Iterable[Entry]:
        return (entry for entry in cmu.entries() if entry[0].replace("'", "").isalpha())

    return cached_model(cmu.dictionary_bytes(), entries)
