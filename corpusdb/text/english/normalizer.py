"""English as it is written, turned into the words that are said.

A reading is words between spaces. A capital is a letter's name, and a comma is a pause.
"""

import re
import unicodedata
from collections.abc import Callable

from corpusdb.text.english import arithmetic, measures, numerals
from corpusdb.text.english import numbers as say
from corpusdb.text.english.context import NOWHERE, TokenInContext, street_follows
from corpusdb.text.english.phrases import regrouped
from corpusdb.text.english.roman import read_roman
from corpusdb.text.english.short_forms import abbreviation, place_name, short_forms
from corpusdb.text.english.spelling import DOTTED_LETTERS, Speller, is_letter_a, spell
from corpusdb.text.english.word_lists import abbreviations, word_class
from corpusdb.text.tokens import Span, Token, tokenize

_LETTER = r"[^\W\d_²³¹¼-¾⁰-₉]"
_PIECES = (
    rf"\d+(?:st|nd|rd|th)\b|\d{{1,3}}(?:,\d{{3}})+|\d+(?:\.\d+)?|{_LETTER}+(?:'{_LETTER}+)*|\S"
)
_JOINED_LETTERS = r"([A-Z]{1,3}&[A-Z]|[A-Z]{1,2}&[A-Z]{2}|[a-z]{1,2}&[a-z])('?s)?"
_SILENT_INSIDE_WORDS = "-_.'\"()[]{}|~^!?"
_LOWERED_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class Normalizer:
    def __init__(self, is_known: Callable[[str], bool], is_given: Callable[[str], bool]) -> None:
        self._speller = Speller(is_known, is_given)

    def read(self, place: TokenInContext, is_all_capitals: bool) -> str:
        """`is_all_capitals` is of the sentence: capitals then mark no acronym."""
        token = place.token()
        if token.markup.say_as:
            return self._read_as(token)
        if "-" in token.post and (arithmetic.is_subtraction(place) or _is_grade(place)):
            token.post = token.post.replace("-", "", 1)
            is_letters = token.text.isalpha()
            return f"{spell(token.text) if is_letters else self._token(place, False)} minus"
        if token.pre.endswith(".") and not token.pre.endswith("..") and _is_dotted_name(token):
            token.pre = token.pre[:-1]
            return self._address("." + token.text)
        return self._token(place, is_all_capitals)

    def read_part(self, text: str) -> str:
        """Of a word with hyphens."""
        return " ".join(map(self._part, text.split("-")))

    def _token(self, place: TokenInContext, is_all_capitals: bool) -> str:
        token = place.token()
        text, lower = token.text, token.text.lower()
        if " " in text:
            return self._phrase(text)
        if len(text) < 3 and (said := arithmetic.operator(place)):
            return said
        if place.token(-1).text[-1:].isnumeric() and (said := _after_number(place)):
            return said
        if text.isupper() and (said := place_name(place)):
            return said
        if lower in short_forms() and (said := abbreviation(place)):
            return said
        if text[0] in "IVXLCDMivxl" and (
            said := read_roman(place, is_all_capitals, self._speller.is_known)
        ):
            return said
        if lower == "a" and is_letter_a(place, is_all_capitals):
            return "A"
        if text.isalpha() and text.isascii():
            if text.isupper():
                return self._speller.capitals(place, is_all_capitals)
            if token.pre.endswith("'") and lower in ("em", "tis", "twas", "til"):
                return "'" + lower
            return self._speller.word(text)
        if any(map(str.isnumeric, text)) and (said := numerals.read_numeral(text, place)):
            return said
        has_word = is_all_capitals and re.search("[A-Z]{4}|'(?!S$)|^(?:IT|HE|WHO|LET|SHE)'", text)
        return self._mixed(lower if has_word else text.replace("'S", "'s"), place)

    def _read_as(self, token: Token) -> str:
        kind, order = token.markup.say_as, token.markup.say_as_format
        if kind == "characters":
            return spell(token.text)
        return numerals.read_as(token.text, kind, order) or self._phrase(token.text, True)

    def _phrase(self, text: str, is_as_written: bool = False) -> str:
        tokens = list(tokenize([Span(text)]))
        if is_as_written:
            tokens = regrouped(tokens, lambda _: False)
        return " ".join(self.read(TokenInContext(tokens, at), False) for at in range(len(tokens)))

    def _mixed(self, text: str, place: TokenInContext) -> str:
        """A token of letters, digits and symbols together."""
        if text in abbreviations("symbol") and text != "#":
            return abbreviations("symbol")[text]
        if text.replace("'", "").isalpha():
            return self._speller.word(text.strip("'"))
        if dotted := re.fullmatch(rf"({DOTTED_LETTERS}|Ph\.D)(\.?'s|\.s(?<=[A-Z]\.s))?", text):
            return spell(dotted[1].replace(".", "")) + "'s" * bool(dotted[2])
        if letters := re.fullmatch(_JOINED_LETTERS, text):
            return spell(letters[1]) + "'s" * bool(letters[2])
        if model := re.fullmatch(r"([A-Z][A-Za-z]{0,3}-?\d+)s", text):
            return say.plural(self._part(model[1]).strip())
        if text[0] in "~≈" and text[1:] and place.word(-1) in word_class("roughly"):
            return numerals.read_numeral(text[1:], place) or self._part(text[1:])
        if _is_address(text):
            return self._address(text)
        is_numbering = place.word(1)[:1].isdecimal() or place.word(1) == "of"
        if text == "#" and is_numbering and place.word(-1) != "press":
            return "number"
        if text[0] in "#~" and text[1:2].isalnum():
            return ("hashtag " if text[0] == "#" else "about ") + self._part(text[1:])
        if text[0] in "<>≤≥≈~" and (said := numerals.read_numeral(text[1:], place)):
            return f"{abbreviations('symbol').get(text[0], 'about')} {said}"
        if said := self._keys(text) or _letter_range(text, place):
            return said
        if "/" in text and len(text) > 3 and (said := measures.unit(text, True)):
            return said
        is_difference = re.fullmatch(r"[a-z]-\d+", text) and arithmetic.is_in_equation(place)
        if is_difference or arithmetic.is_formula(text):
            return arithmetic.read_formula(text.translate(_LOWERED_DIGITS), self._piece)
        return self._compound(text.translate(_LOWERED_DIGITS), place)

    def _compound(self, text: str, place: TokenInContext) -> str:
        head, _, rest = text.partition("-")
        is_plain = rest.isalpha() and rest.isascii() and not rest.isupper()
        if (
            is_plain
            and head.lower() in ("re", "de", "un", "pre", "non", "co", "e")
            and head != "UN"
        ):
            return text.lower()
        amount, _, per = text.rpartition("/")
        if per.isalpha() and (said := numerals.read_numeral(amount, place)):
            return f"{said} per {abbreviations('unit').get(per) or self._speller.word(per)}"
        if re.fullmatch(r"[$£€][\d.,]+(?:/[$£€][\d.,]+)+", text):
            return " , ".join(map(self._part, text.split("/")))
        if rest and head:
            return " ".join(map(self._part, filter(None, text.split("-"))))
        is_code = self._speller.is_chemical(text) or re.fullmatch(r"[A-Z]{2}\d+", text)
        pieces = re.findall(_PIECES, text)
        return " ".join(spell(p) if is_code and p.isalpha() else self._piece(p) for p in pieces)

    def _keys(self, text: str) -> str | None:
        """As "Ctrl+C" and "⌘⇧P"."""
        names = abbreviations("key")
        keys = re.findall(r"\w+|[^-+\w]|(?<=[-+])[-+]$", text)
        if len(keys) < 2 or keys[0].lower() not in word_class("modifier-key"):
            return None
        if "-" in text and keys[0].lower() not in names and len(keys[-1]) > 2:
            return None
        return " ".join(
            names.get(key.lower()) or (spell(key) if len(key) == 1 else self._part(key))
            for key in keys
        )

    def _part(self, text: str) -> str:
        if len(text) == 1 and text.isalpha() and text.isascii() and text != "a":
            return text.upper()
        return self._token(TokenInContext([Token(text, "", text, "")], 0), False)

    def _piece(self, piece: str) -> str:
        if piece in abbreviations("symbol"):
            return abbreviations("symbol")[piece]
        if piece[0].isdecimal():
            is_code = piece.isdecimal() and len(piece) > 2 and not piece.endswith("00")
            return (not is_code and numerals.read_numeral(piece, NOWHERE)) or say.digits(piece)
        if piece[0].isalpha():
            return self._speller.part(piece)
        if unicodedata.name(piece[0], "").startswith("VULGAR"):
            return numerals.read_numeral(piece, NOWHERE) or piece
        return "," if piece in ",;:" else "" if piece in _SILENT_INSIDE_WORDS else piece

    def _address(self, text: str) -> str:
        said: list[str] = []
        for piece in re.findall(r"[^\W\d_]+|.", text.rstrip("/")):
            lower = piece.lower()
            is_ending = lower in word_class("domain") - word_class("web-word")
            if (
                not piece.isalpha()
                or len(piece) == 1
                or (is_ending and said[-1:] == ["dot"])
                or (piece.isupper() and lower in word_class("spelled"))
            ) and not (len(piece) > 1 and self._speller.is_given(piece)):
                said.append(spell(piece))
            else:
                said.append(abbreviations("name").get(lower) or self._speller.word(lower))
        return " ".join(said)


def _after_number(place: TokenInContext) -> str | None:
    text = place.token().text
    if not place.word(-1) or (text in abbreviations("compass") and street_follows(place)):
        return None
    if text.lower() in ("am", "pm"):
        return spell(text)
    if text in ("bn", "mn", "mln"):
        return abbreviations("scale")[text]
    return measures.unit_after_number(place)


def _is_grade(place: TokenInContext) -> bool:
    """As "B-" and "AA-"; but not in "A- and B-list"."""
    token = place.token()
    is_waiting = place.token(1).text in ("and", "or") and re.search(r"-\w", place.token(2).text)
    return (
        re.match(r"\W*(?:[A-DFO]|AB|AAA?|BBB?)[-−–](?![-\w])", token.raw) is not None
        and not is_waiting
    )


def _letter_range(text: str, place: TokenInContext) -> str | None:
    """As "A-Z"; but "A-B test" and "X-Y plane" are none."""
    if not re.fullmatch("[A-Z]-[A-Z]|[a-z]-[a-z]", text) or text[0] >= text[2]:
        return None
    is_listed = place.word(-1).endswith("s") and len(place.word(-1)) > 3
    is_range = is_listed or place.word(-1) == "from" or text[2] in "Zz" or text[0] in "Aa"
    is_pair = ord(text[2]) - ord(text[0]) == 1 and not is_listed
    return f"{text[0].upper()} to {text[2].upper()}" if is_range and not is_pair else None


def _is_dotted_name(token: Token) -> bool:
    """As ".NET" and ".gitignore"; but a dot may also stray from the sentence before."""
    is_listed = token.text.lower() in word_class("domain") | word_class("dot-name")
    return is_listed and "." + token.text in token.raw


def _is_address(text: str) -> bool:
    """Of the web or mail, or a file's name."""
    if "://" in text or text.lower().startswith("www.") or re.search(r"\w@\w+[-.]\w", text):
        return True
    if re.fullmatch(r"[a-z_]{2,}(?:\.[a-z_]{2,}){2,}", text):
        return True
    names = (part.rpartition(".") for part in re.split(r"[/\\]", text))
    return any(name and ending.lower() in word_class("domain") for name, _, ending in names)
