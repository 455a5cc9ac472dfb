"""English as it is written, turned into the words that are said.

A reading is words between spaces. A capital is a letter's name, and a comma is a pause.
"""

import re
import unicodedata
from collections.abc import Callable

from corpusdb.text.english import numbers as say
from corpusdb.text.english import numerals
from corpusdb.text.english.numerals import TokenInContext
from corpusdb.text.english.word_lists import abbreviations, word_class
from corpusdb.text.language import is_initial
from corpusdb.text.tokens import Span, Token, tokenize

_LETTER_SPELLINGS = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i"}
)
_DOTTED_LETTERS = r"(?:[A-Za-z]\.)+[A-Za-z]"
_PIECES = r"\d+(?:st|nd|rd|th)\b|\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?|[^\W\d_]+(?:'[^\W\d_]+)*|\S"
_CAMEL_CASE = r"[A-Z]{2,}s\b|[A-Z]+(?![a-z])|[A-Z]?[a-z']+"
_SILENT_INSIDE_WORDS = "-_.'\"()[]{}|~^!?"
_KINDS_WITH_CONTEXT = ("title", "dotted-title", "street", "plain", "dotted", "numbered", "weekday")


def without_accents(word: str) -> str:
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFKD", word.translate(_LETTER_SPELLINGS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def is_abbreviation(before: Token, token: Token, after: Token) -> bool:
    """Whether the dot after `token` leaves the sentence running."""
    text, lower = token.text, token.text.lower()
    starts_sentence = after.text[0].isupper() and after.text.lower() in word_class(
        "sentence-starter"
    )
    if is_initial(token, after):
        is_pronoun = text == "I" and not (len(after.text) == 1 and after.is_dotted)
        is_next_initial = len(after.text) == 1 and after.is_dotted
        return not is_pronoun and (is_next_initial or not starts_sentence)
    if lower in ("e.g", "i.e", "vs", "v", "cf", "viz"):
        return True
    if lower in abbreviations("numbered") and after.text[0].isdecimal():
        return True
    if text[0].isupper() and (
        lower in abbreviations("title") or lower in abbreviations("dotted-title")
    ):
        return lower not in abbreviations("street") or not starts_sentence
    if lower in abbreviations("weekday") and _date_follows(after):
        return True
    if "." in text and re.fullmatch(_DOTTED_LETTERS, text) and text.isupper():
        return not starts_sentence
    is_short_form = (
        any(lower in abbreviations(kind) for kind in ("street", "plain", "dotted", "month"))
        or (text in abbreviations("unit") and before.text[-1:].isdecimal())
        or ("." in text and re.fullmatch(r"[\d:]*" + _DOTTED_LETTERS, text) is not None)
    )
    is_whole_word = lower in ("may", "ok") or "/" in lower
    goes_on = not after.text[0].isupper() or token.post[1:2] == ","
    goes_on = goes_on or (
        lower in abbreviations("street") and after.text in abbreviations("compass")
    )
    return is_short_form and not is_whole_word and goes_on


def _date_follows(after: Token) -> bool:
    return bool(numerals.month_name(after)) or after.text[:1].isdecimal()


def spell(text: str) -> str:
    """Character by character."""
    names = abbreviations("symbol") | abbreviations("mark")
    return " ".join(
        say.digits(c) if c.isdecimal() else names.get(c) or without_accents(c).upper() for c in text
    )


class Normalizer:
    def __init__(self, is_known: Callable[[str], bool]) -> None:
        self._is_known = is_known
        self._needs_context = frozenset(
            written for kind in (*_KINDS_WITH_CONTEXT, "month") for written in abbreviations(kind)
        )

    def read(self, place: TokenInContext, is_all_capitals: bool) -> str:
        """`is_all_capitals` is of the sentence: capitals then mark no acronym."""
        token = place.token()
        text = token.text
        if token.markup.say_as:
            return self._read_as(token)
        if token.post == "-" and _is_subtraction(place):
            token.post = ""
            return self.read(place, is_all_capitals) + " minus"
        if place.token(-1).text[-1:].isdigit() and (said := self._after_number(place)) is not None:
            return said
        if text.lower() in self._needs_context and (said := _abbreviation(place)):
            return said
        if text.isalpha() and text.isascii():
            if text.isupper():
                return _capitals_in_context(place, is_all_capitals) or self._word(
                    text.lower() if is_all_capitals else text
                )
            if token.pre.endswith("'") and text.lower() in ("em", "tis", "twas", "til"):
                return "'" + text.lower()
            return self._word(text)
        if any(map(str.isnumeric, text)) and (said := numerals.read_numeral(text, place)):
            return said
        return self._mixed(text.lower() if is_all_capitals else text, place)

    def _read_as(self, token: Token) -> str:
        kind, order = token.markup.say_as, token.markup.say_as_format
        if kind == "characters":
            return spell(token.text)
        if said := numerals.read_as(token.text, kind, order):
            return said
        tokens = list(tokenize([Span(token.text)]))
        return " ".join(self.read(TokenInContext(tokens, at), False) for at in range(len(tokens)))

    def _after_number(self, place: TokenInContext) -> str | None:
        token, amount = place.token(), place.word(-1)
        if not amount:
            return None
        if token.text.lower() in ("am", "pm"):
            return spell(token.text)
        if numerals.is_scale(token.text.lower()) and re.fullmatch(numerals.MONEY, amount.upper()):
            return ""  # Said already, ahead of the currency.
        if token.text == "x" and place.word(1)[:1].isdecimal():
            return "by"
        if token.text == "in" and not (token.is_dotted and token.post[:1] != "."):
            return None
        if token.text == "W" and numerals.street_follows(place):
            return None
        is_attribute = place.word(-2) in ("a", "an") and place.word(1)
        is_fraction = "/" in amount and not place.word(-2).isdecimal()
        return numerals.unit(token.text, not (amount == "1" or is_attribute or is_fraction))

    def _word(self, text: str) -> str:
        """A run of letters and apostrophes."""
        lower = text.lower()
        if len(text) == 1:
            return lower
        stem = text.removesuffix("s").removesuffix("'")
        if stem.isupper() and stem.isalpha() and (len(stem) > 1 or "'" in text):
            if not self._is_acronym(stem):
                return lower
            return spell(stem) + "'s" * (stem != text)
        if self._is_known(lower) or not (plain := without_accents(lower)).isascii():
            return lower
        if text.isascii() and len(parts := re.findall(_CAMEL_CASE, text)) > 1 and "'" not in text:
            is_surname = parts[0] in ("Mc", "Mac")
            return lower if is_surname else " ".join(map(self._word, parts))
        return lower if any(vowel in plain for vowel in "aeiouy'") else spell(plain)

    def _is_acronym(self, capitals: str) -> bool:
        lower = capitals.lower()
        if lower in word_class("spelled") or not any(vowel in lower for vowel in "aeiouy"):
            return lower.isascii()
        if self._is_known(lower) or not lower.isascii():
            return False
        clumsy = r"^(?![^aeiou][lrh]|s[ckmnptw])[^aeiouy]{2}|[^aeiouy]{3}$|^[aeiou][^aeiouy]{3}"
        return len(lower) <= 3 or (len(lower) <= 6 and re.search(clumsy, lower) is not None)

    def _mixed(self, text: str, place: TokenInContext) -> str:
        """A token of letters, digits and symbols together."""
        if text.replace("'", "").isalpha() and text not in abbreviations("symbol"):
            return self._word(text)
        if re.fullmatch(_DOTTED_LETTERS, text):
            return spell(text.replace(".", ""))
        if _is_address(text):
            return self._address(text)
        if text == "#" and place.word(1)[:1].isdecimal() and place.word(-1) != "press":
            return "number"
        if text[0] in "#~" and text[1:2].isalnum():
            return ("hashtag " if text[0] == "#" else "about ") + self._part(text[1:])
        head, _, rest = text.partition("-")
        if rest.isalpha() and head.lower() in ("re", "de", "un", "pre", "non", "co", "e"):
            return text.lower()
        amount, _, per = text.rpartition("/")
        if per.isalpha() and (said := numerals.read_numeral(amount, place)):
            return f"{said} per {abbreviations('unit').get(per) or self._word(per)}"
        for names in (abbreviations("weekday"), abbreviations("month")):
            if head.istitle() and head.lower() in names and rest.lower() in names:
                return f"{names[head.lower()]} to {names[rest.lower()]}"
        if rest and head:
            return " ".join(map(self._part, filter(None, text.split("-"))))
        return " ".join(map(self._piece, re.findall(_PIECES, text)))

    def _part(self, text: str) -> str:
        if len(text) == 1 and text.isalpha() and text != "a":
            return text.upper()
        return self.read(TokenInContext([Token(text, "", text, "")], 0), False)

    def _piece(self, piece: str) -> str:
        if piece in abbreviations("symbol"):
            return abbreviations("symbol")[piece]
        if piece[0].isdecimal():
            is_code = piece.isdecimal() and len(piece) > 2 and not piece.endswith("00")
            said = None if is_code else numerals.read_numeral(piece, TokenInContext([], 0))
            return said or say.digits(piece)
        if piece[0].isalpha():
            return piece.upper() if len(piece) == 1 and piece.isascii() else self._word(piece)
        return "," if piece in ",;:" else "" if piece in _SILENT_INSIDE_WORDS else piece

    def _address(self, text: str) -> str:
        said: list[str] = []
        for piece in re.findall(r"[^\W\d_]+|.", text.rstrip("/")):
            lower = piece.lower()
            is_ending = lower in word_class("domain") - word_class("web-word")
            if not piece.isalpha() or len(piece) == 1 or (is_ending and said[-1:] == ["dot"]):
                said.append(spell(piece))
            else:
                said.append(self._word(lower) if lower != "www" else spell(lower))
        return " ".join(said)


def _is_subtraction(place: TokenInContext) -> bool:
    """As in "5 - 3 = 2". With no equals sign, the dash may as well be a pause."""
    has_equals = any(place.token(offset).text == "=" for offset in (-1, 2, 3, 4))
    return has_equals and numerals.is_number(place.token(1).text)


def _is_address(text: str) -> bool:
    """Of the web or mail, or a file's name."""
    if "://" in text or text.lower().startswith("www.") or re.search(r"\w@\w+[-.]\w", text):
        return True
    name, _, ending = text.partition("/")[0].rpartition(".")
    return bool(name) and ending.lower() in word_class("domain")


def _abbreviation(place: TokenInContext) -> str | None:
    token, before, after = place.token(), place.token(-1), place.token(1)
    text, lower = token.text, token.text.lower()
    is_title_case = text.istitle()
    name_follows = after.text[:1].isupper() and bool(place.word(1))
    if lower in abbreviations("street") and (is_title_case or token.is_dotted):
        is_named = before.text[:1].isdecimal() or (before.text[:1].isupper() and place.at > 1)
        follows_name = place.word(-1) and (is_named or not name_follows)
        is_title = lower in abbreviations("title") and name_follows
        has_number = any(place.token(-back).text[:1].isdecimal() for back in (1, 2, 3))
        if follows_name and (not is_title or (has_number and is_named)):
            return abbreviations("street")[lower]
    if lower in ("mr", "mrs") or (lower == "dr" and (token.is_dotted or is_title_case)):
        return abbreviations("title")[lower]
    if lower in abbreviations("title") and (is_title_case or (token.is_dotted and name_follows)):
        return abbreviations("title")[lower]
    if token.is_dotted and name_follows and lower in abbreviations("dotted-title"):
        return abbreviations("dotted-title")[lower]
    needs_dot = lower in ("no", "art", "fig", "p", "c", "ca", "est", "chap")
    is_numbered = place.word(1)[:1].isdecimal() and (token.is_dotted or not needs_dot)
    if is_numbered and lower in abbreviations("numbered"):
        return abbreviations("numbered")[lower]
    is_also_a_word = lower in ("sun", "sat", "wed") and not token.is_dotted
    is_dated = numerals.month_name(place.token(2)) if is_also_a_word else _date_follows(after)
    if (
        lower in abbreviations("weekday")
        and is_title_case
        and (is_dated or numerals.month_name(after))
    ):
        return abbreviations("weekday")[lower]
    if after.text[:1].isdecimal() or before.text[:1].isdecimal() or token.is_dotted:
        is_name = lower in ("jan", "mar") and token.post[:1] == "." and not before.text.isdecimal()
        if not is_name and (month := numerals.month_name(token)):
            return month
    if token.is_dotted and lower in abbreviations("dotted") and not text.isupper():
        return abbreviations("dotted")[lower]
    return abbreviations("plain").get(lower)


def _capitals_in_context(place: TokenInContext, is_all_capitals: bool) -> str | None:
    """Roman numerals, states, points of the compass, and the letter A."""
    token, before, after = place.token(), place.token(-1), place.token(1)
    text, cue = token.text, place.word(-1)
    if value := say.roman_value(text):
        is_pronoun = text == "I" and place.word(1) and not before.text[:1].isupper()
        is_letter = text in ("C", "D", "L", "M")
        if cue in word_class("numbered-part") and not is_pronoun and not is_letter:
            return say.cardinal(value)
        is_ruler = cue in word_class("numbered-ruler") and (text != "I" or not place.word(1))
        is_initial_letter = len(text) == 1 and token.is_dotted and not token.post
        if value < 40 and is_ruler and not is_initial_letter:
            return f"the {say.ordinal(value)}"
        if value < 40 and len(text) > 1 and text not in ("IV", "XX", "XXX") and not is_all_capitals:
            return say.cardinal(value)
    if text in abbreviations("state") and not is_all_capitals:
        has_zip = re.fullmatch(r"\d{5}(-\d{4})?", after.text)
        is_also_a_word = text in ("OK", "ID", "MD", "HI", "OH", "ME", "OR", "IN", "MS", "MA", "PA")
        if has_zip or (before.post == "," and before.text.istitle() and not is_also_a_word):
            return abbreviations("state")[text]
    if text in abbreviations("compass") and (
        (cue.isdecimal() and numerals.street_follows(place)) or cue in abbreviations("street")
    ):
        return abbreviations("compass")[text]
    if text == "A" and not is_all_capitals:
        is_inside = cue and not token.pre and not after.text.istitle()
        if is_inside or token.is_dotted or (len(after.text) == 1 and after.text.isupper()):
            return "A"
    return None
