"""What the scoring of answers knows of a language: its words, their sounds and their readings."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from corpusdb.errors import CorpusError
from corpusdb.text.english import cmu
from corpusdb.text.english.language import is_homograph
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.language import Lexicon
from corpusdb.text.languages import is_english
from corpusdb.text.letters import latin_letters, without_accents
from corpusdb.text.records import Pronunciation
from corpusdb.text.tables import base_language
from corpusdb.text.tokens import Token, plain_marks
from synth.evaluation import english_variants
from synth.evaluation.typing_slips import is_slip

Sound = tuple[str, ...]
"""Phones and tones, with no stress."""

_UNSPACED = "\u0e00-\u0eff\u3007\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
"""Scripts with no spaces between words, which are scored by the character."""
_LETTER = rf"[^\s\d.,$£€%&#@+={_UNSPACED}]"
_WORDS = re.compile(rf"\d+(?:[.,]\d+)*(?:(?:st|nd|rd|th)\b)?|{_LETTER}+|[^\s.,]")
_PINYIN_WORDS = re.compile(rf"[a-zü]+[0-5](?!\d)|{_WORDS.pattern}")
_SYMBOLS = "$£€%&#@+="
_BRACKETS = str.maketrans(dict.fromkeys("<>[]{}()", " "))
_LONGEST_WORD = 40


class Term(NamedTuple):
    """A word as it is compared."""

    written: str
    spelling: str
    sounds: frozenset[Sound]


class Stretch(NamedTuple):
    """What the front end reads as one, such as "$5": as it is written, and as it is said."""

    written: list[str]
    said: list[Term]


class Vocabulary:
    def __init__(self, lang: str, lexicon: Lexicon | None) -> None:
        self.is_english = base_language(lang.strip()) == "en"
        self._has_cmudict = is_english(lang)
        self._is_mandarin = base_language(lang.strip()) == "zh"
        self._front_end: FrontEnd | None = None
        self.warnings: tuple[str, ...] = ()
        try:
            front_end = FrontEnd(lang, lexicon)
            if self._is_mandarin and not front_end.has_whole_dictionary:
                front_end.transcript("一")
            self._front_end = front_end
        except CorpusError as error:
            self.warnings = (f"homophones and digits count as wrong words: {error}",)
        self._lexicon = self._front_end.lexicon if self._front_end else {}
        self._knows_words = self.is_english or bool(
            self._front_end and self._front_end.has_whole_dictionary
        )
        self.term = lru_cache(maxsize=20_000)(self._term)
        self._guessed = lru_cache(maxsize=20_000)(self._pronounced)

    def split(self, text: str) -> list[str]:
        """Words, numbers and symbols, in lower case and without punctuation."""
        plain = plain_marks(latin_letters(text) if self.is_english else text)
        kept = (
            c if unicodedata.category(c)[0] in "LMN" or c in "'.," + _SYMBOLS else " "
            for c in unicodedata.normalize("NFKC", plain).lower().replace("ʼ", "'")
            if unicodedata.category(c) != "Cf"
        )
        found = (_PINYIN_WORDS if self._is_mandarin else _WORDS).findall("".join(kept))
        return [word.strip("'") for word in found if word.strip("'")]

    def of_spoken(self, word: str, form: Pronunciation = ()) -> list[Term]:
        """One term, or one for each character. `form` is how it was said, if that is known."""
        parts = self.split(word)
        if not re.search(f"[{_UNSPACED}]", word):
            parts = [word.lower()] if parts else []
        forms = [(syllable,) for syllable in form] if len(parts) > 1 else [form]
        if not form or len(forms) != len(parts):
            return [self.term(part) for part in parts]
        terms = []
        for part, own in zip(parts, forms, strict=True):
            term = self.term(part)
            if self._has_cmudict and is_homograph(part):
                # "Led" is no homophone of the "lead" in "they lead".
                term = term._replace(sounds=frozenset({_sound(own)}))
            elif not (self._has_cmudict and term.sounds):
                # In English this would add reduced forms, and "and" would pass for "an".
                term = term._replace(sounds=term.sounds | {_sound(own)})
            terms.append(term)
        return terms

    def of_text(self, text: str) -> list[Stretch]:
        """As a voice reads it, SSML included."""
        if self._front_end:
            with suppress(CorpusError):
                found = []
                for token, readings in groupby(self._front_end.readings(text), lambda r: r.token):
                    said = [(r.text, r.pronunciations[0]) for r in readings if r.pronunciations]
                    found.append(self._stretch(token.raw, said))
                return found
        words = [word for word in self.split(text) if word not in _SYMBOLS]
        return [Stretch([word], [self.term(word)]) for word in words]

    def of_answer(self, answer: str) -> list[Stretch]:
        """Nothing in it is markup, or a note to leave out."""
        if self._front_end:
            # What cannot be encoded, and control characters, would stop a native library.
            text = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in answer)
            with suppress(CorpusError):
                found = []
                sentences = self._front_end.transcript_sentences(text.translate(_BRACKETS))
                for tokens, words, owners in sentences:
                    said: dict[Token, list[tuple[str, Pronunciation]]] = {t: [] for t in tokens}
                    for word, owner in zip(words, owners, strict=True):
                        is_guessed = self._has_cmudict and word.source == "lts"
                        said[owner].append(
                            (word.text, () if is_guessed else word.pronunciations[0])
                        )
                    found += [self._stretch(token.raw, said[token]) for token in tokens]
                return found
        return [Stretch(self.split(answer), [])]

    def _stretch(self, raw: str, said: Iterable[tuple[str, Pronunciation]]) -> Stretch:
        terms = [term for word, form in said for term in self.of_spoken(word, form)]
        return Stretch(self.split(raw), terms)

    def readings(self, word: str) -> list[list[Term]]:
        """What a typed word may stand for. A symbol may also stand for nothing."""
        found = english_variants.readings(word) if self.is_english else []
        if word.isdecimal() and not self.is_english:
            found = [self._said(word), self._said(" ".join(word))]
        spoken = [
            [t for own in text.split() for t in self.of_spoken(own)] for text in found if text
        ]
        return spoken + [[]] * (word in _SYMBOLS)

    def number(self, words: Sequence[str]) -> str | None:
        return english_variants.as_digits(words) if self.is_english else None

    def is_misspelling(self, typed: Term, word: Term) -> bool:
        letters = typed.spelling
        if not letters.isalpha() or len(letters) > _LONGEST_WORD or self._is_word(typed):
            return False
        if letters.isascii() and letters == without_accents(word.spelling):
            return True
        if not self._knows_words or self._is_mandarin:
            return False
        if not word.sounds.isdisjoint(map(_sound, self._guessed(letters))):
            return True
        syllables = max(map(len, self._guessed(word.written)), default=0)
        return is_slip(letters, word.spelling, syllables, self.is_english)

    def _is_word(self, term: Term) -> bool:
        # The dictionary has some common slips, as surnames.
        if self.is_english and term.spelling in english_variants.spellings("slip"):
            return False
        return any(
            own in self._lexicon or (self.is_english and cmu.look_up(own))
            for own in (term.written, term.spelling)
        )

    def _term(self, word: str) -> Term:
        spelling = "".join(self.split(word)).replace("'", "").casefold().replace("ё", "е")
        if self.is_english:
            spelling = english_variants.american(without_accents(spelling))
        forms: list[Pronunciation] = []
        if self._has_cmudict:
            for own in {word, spelling}:
                forms += cmu.look_up(own, True)
            # "Are" and "or" share a weak form, and are no homophones for that.
            forms = [form for form in forms if not _is_weak(form)] or forms
            if word in self._lexicon:
                forms += self._pronounced(word)
        else:
            forms += self._pronounced(word)
        return Term(word, spelling, frozenset(map(_sound, forms)))

    def _pronounced(self, word: str) -> tuple[Pronunciation, ...]:
        """By the front end, which guesses where it has no entry."""
        if self._front_end and len(word) <= _LONGEST_WORD and not word.isdecimal():
            with suppress(CorpusError):
                if len(words := self._front_end.transcript(word).words) == 1:
                    return words[0].pronunciations
        return ()

    def _said(self, text: str) -> str:
        if self._front_end and len(text) <= _LONGEST_WORD:
            with suppress(CorpusError):
                return " ".join(word.text for word in self._front_end.transcript(text).words)
        return ""


def _is_weak(form: Pronunciation) -> bool:
    return not any(syllable.stress or syllable.tone for syllable in form)


def _sound(form: Pronunciation) -> Sound:
    """ARPAbet's "ax" is "ah" without stress."""
    return tuple(
        "ah" if phone == "ax" else phone
        for syllable in form
        for phone in (*syllable.phones, *[str(syllable.tone)] * bool(syllable.tone))
    )
