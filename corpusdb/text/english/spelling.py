"""Runs of letters: which are words, and which are said letter by letter."""

import re
from collections.abc import Callable
from itertools import groupby

from corpusdb.text.english import numbers as say
from corpusdb.text.english.context import TokenInContext
from corpusdb.text.english.tagger import listed_tag
from corpusdb.text.english.word_lists import abbreviations, word_class
from corpusdb.text.letters import without_accents

DOTTED_LETTERS = r"(?:[A-Za-z]\.)+[A-Za-z]"
_CAMEL_CASE = r"[A-Z]{2,}s\b|[A-Z]+(?![a-z])|[A-Z]?[a-z']+"
_CLUMSY = r"^(?![^aeiou][lrh]|s[ckmnptw])[^aeiouy]{2}|[^aeiouy]{3}$|^[aeiou][^aeiouy]{3}"
_AFTER_NO_ARTICLE = ("is", "was", "are", "and", "or", "has", "equals", "stands", "comes", "as")


def spell(text: str) -> str:
    """Character by character."""
    names = abbreviations("symbol") | abbreviations("mark")
    return " ".join(
        say.digits(c) if c.isdecimal() else names.get(c) or without_accents(c).upper() for c in text
    )


class Speller:
    def __init__(self, is_known: Callable[[str], bool], is_given: Callable[[str], bool]) -> None:
        """A word that `is_given` by the user's lexicon is never spelt."""
        self.is_known, self.is_given = is_known, is_given

    def word(self, text: str) -> str:
        """A run of letters and apostrophes."""
        lower = text.lower()
        if len(text) == 1:
            return lower if text.isascii() else abbreviations("symbol").get(lower, lower)
        if self.is_given(text):
            return lower
        stem = text.removesuffix("s").removesuffix("'")
        ending = "'s" * (stem != text)
        if stem.isupper() and stem.isalpha() and stem.isascii() and (len(stem) > 1 or "'" in text):
            is_spelled = len(stem) == 1 or self._is_acronym(stem)
            return spell(stem) + ending if is_spelled else lower
        if stem in word_class("spelled-as-written"):
            return spell(stem) + ending
        if self.is_known(lower):
            return lower
        if not (plain := without_accents(lower)).isascii():
            return self._scripts(text)
        if self.is_chemical(text):
            return spell(text)
        if text.isascii() and len(parts := re.findall(_CAMEL_CASE, text)) > 1 and "'" not in text:
            is_surname = parts[0] in ("Mc", "Mac")
            return lower if is_surname else " ".join(map(self.part, parts))
        return lower if any(vowel in plain for vowel in "aeiouy'") else spell(plain)

    def part(self, text: str) -> str:
        """Of a longer token, where a single letter is no word."""
        return text.upper() if len(text) == 1 and text.isascii() else self.word(text)

    def _scripts(self, text: str) -> str:
        """Parts Latin letters from those that have no reading, which would take them along."""
        runs = groupby(text, lambda letter: without_accents(letter.lower()).isascii())
        parts = [(is_latin, "".join(run).strip("'")) for is_latin, run in runs]
        if not any(is_latin and part for is_latin, part in parts):
            return text.lower()
        return " ".join(
            self.part(part) if is_latin or len(part) == 1 else part.lower()
            for is_latin, part in parts
            if part
        )

    def is_chemical(self, text: str) -> bool:
        """As "NaCl" and "H2SO4"."""
        symbols = re.findall(r"[A-Z][a-z]?", text)
        if len(symbols) < 2 or not re.fullmatch(r"(?:[A-Z][a-z]?\d{0,2})+", text):
            return False
        is_plain = text.isupper() and len(re.findall(r"\d+", text)) < 2
        has_word = is_plain and any(self.is_known(w.lower()) for w in re.findall("[A-Z]{3,}", text))
        return not (has_word or (is_plain and text.isalpha())) and word_class("element") >= {
            *symbols
        }

    def _is_acronym(self, capitals: str) -> bool:
        lower = capitals.lower()
        if lower in word_class("spelled") or not any(vowel in lower for vowel in "aeiouy"):
            return True
        if self.is_known(lower) or lower in word_class("acronym-word"):
            return False
        return len(lower) <= 3 or (len(lower) <= 6 and re.search(_CLUMSY, lower) is not None)

    def capitals(self, place: TokenInContext, is_all_capitals: bool) -> str:
        """A word in capitals. In a sentence that is all capitals, they mark no initialism."""
        text = place.token().text
        lower, before = text.lower(), place.word(-1)
        has_article = before in ("the", "a", "an")
        if (
            len(text) == 2
            and place.word(1) == "&"
            and re.fullmatch("[A-HJ-Z]", place.token(2).text)
        ):
            is_spelled = True
        elif lower == "who":
            is_asking = "?" in place.tokens[-1].post
            is_name = not before or listed_tag(before) == "prep"
            is_spelled = has_article or (is_name and not (is_asking or is_all_capitals))
        elif lower in word_class("spelled-after-article"):
            is_usual = lower in word_class("spelled")
            is_noun = has_article or (lower == "us" and place.at == 0)
            is_spelled = (is_noun and is_usual) if is_all_capitals else (is_noun or is_usual)
        elif is_all_capitals:
            is_spelled = lower in word_class("spelled") or (
                1 < len(text) < 4 and not self.is_known(lower)
            )
        else:
            return self.word(text)
        return spell(text) if is_spelled else self.word(lower)


def is_letter_a(place: TokenInContext, is_all_capitals: bool) -> bool:
    """Whether "a" or "A" is the letter, and not the article."""
    token, before, after = place.token(), place.word(-1), place.word(1)
    following = place.token(1).text
    if before in ("letter", "vitamin") and (not after or listed_tag(after) or token.text == "A"):
        is_article = after and listed_tag(after) in ("adj", "adv", "noun")
        return not is_article
    if (
        before == "an"
        or after in _AFTER_NO_ARTICLE
        or after in ("=", "+", "<", ">", "*", "×", "/", "≤", "≥", "≠")
    ):
        return True
    is_letter_next = len(following) == 1 and following.isalpha() and following != "I"
    is_series = is_letter_next and (following in "bB" or token.post or len(place.word(2)) == 1)
    if is_series and following.isupper() == token.text.isupper():
        return True
    if after == "to" and len(place.word(2)) == 1:
        return True
    if token.pre.endswith(("(", '"', "'")) and token.post[:1] in (")", '"', "'") and token.post:
        return True
    if token.text == "a" or is_all_capitals:
        is_taken_away = bool(before) and place.token(-1).raw.endswith(("-", "−"))
        return (before in ("=", "+", "<", ">", "*") or is_taken_away) and not after
    is_inside = before and not token.pre and not following.istitle()
    return bool(is_inside or token.is_dotted or (is_letter_next and following.isupper()))
