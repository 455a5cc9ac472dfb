"""Readings of the English tokens that hold digits: dates, times, money, measures and the like.

A reading is words between spaces. A capital is a letter's name, and a comma is a pause.
"""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from corpusdb.text.english import numbers as say
from corpusdb.text.english.word_lists import abbreviations, word_class
from corpusdb.text.tokens import NO_TOKEN, Token

NUMBER = r"[-+±]?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|\.\d+)"
MONEY = rf"(-?)(?:US)?([$£€¥₹])({NUMBER})([kKmMbB]|bn)?"
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion", "t": "trillion"}
_MERIDIEM = r"[aApP]\.?[mM]"


class TokenInContext(NamedTuple):
    """A token among its neighbours."""

    tokens: list[Token]
    at: int

    def token(self, offset: int = 0) -> Token:
        at = self.at + offset
        return self.tokens[at] if 0 <= at < len(self.tokens) else NO_TOKEN

    def word(self, offset: int) -> str:
        """A neighbour in lower case, unless punctuation lies between."""
        passed = range(min(offset, 0), max(offset, 0))
        return "" if any(self.token(i).post for i in passed) else self.token(offset).text.lower()


def month_name(token: Token) -> str:
    name = abbreviations("month").get(token.text[:3].lower(), "")
    is_month = token.text.lower() in (name, *abbreviations("month"))
    is_also_a_word = token.text in ("may", "march", "mar")
    return name if is_month and not is_also_a_word else ""


def is_number(text: str) -> bool:
    return text[-1:].isdecimal() and re.fullmatch(NUMBER, text) is not None


def is_scale(word: str) -> bool:
    return word in _SCALES.values()


def unit(written: str, is_plural: bool) -> str | None:
    """As "km" or "km/h"."""
    if not is_plural and "/" not in written:
        return abbreviations("unit").get(written)
    first, slash, second = written.partition("/")
    head, per = abbreviations("unit", is_plural).get(first), abbreviations("unit").get(second)
    if slash:
        return head and per and f"{head} per {per}"
    return head


def street_follows(place: TokenInContext) -> bool:
    """Whether a street's name starts after this token."""
    streets = abbreviations("street")
    for offset in range(1, 5):
        word, text = place.word(offset), place.token(offset).text
        if offset > 1 and (word in streets or word in streets.values()):
            return True
        if not word or text[0].islower():
            break
    return False


def date(year: str, month: int, day: int) -> str | None:
    if not (1 <= month <= 12 and 0 <= day <= 31):
        return None
    said = list(dict.fromkeys(abbreviations("month").values()))[month - 1]
    if day:
        said += f" {say.ordinal(day)}"
    if year:
        said += f" {say.two_digits(int(year)) if len(year) == 2 else say.in_pairs(int(year))}"
    return said


def telephone(text: str) -> str:
    groups = re.findall(r"\d+", text)
    if len(groups) == 1 and len(groups[0]) in (7, 10, 11):
        whole = groups[0]
        groups = [part for part in (whole[:-10], whole[-10:-7], whole[-7:-4], whole[-4:]) if part]
    said = ["eight hundred" if group == "800" else say.digits(group) for group in groups]
    return "plus " * text.startswith("+") + " , ".join(said)


def _continues_telephone(place: TokenInContext) -> bool:
    """As each later group of "+44 20 7946 0958"."""
    for back in range(1, 6):
        if not place.word(-back).isdecimal():
            return re.fullmatch(r"\+\d{1,3}", place.word(-back)) is not None
    return False


def _country_code(match: re.Match[str], place: TokenInContext) -> str | None:
    return telephone(match[0]) if re.fullmatch(r"\d[-\d]+", place.token(1).text) else None


def _integer(match: re.Match[str], place: TokenInContext) -> str:
    text, n = match[0], int(match[0])
    before, after = place.token(-1), place.token(1)
    if 1 <= n <= 31 and len(text) <= 2:
        if month_name(before) and not before.post:
            return say.ordinal(n)
        if month_name(after) and place.word(1) and after.text[0].isupper():
            return f"{'the ' * (place.word(-1) != 'the')}{say.ordinal(n)} of"
    if _continues_telephone(place):
        return f", {say.digits(text)}"
    cue = abbreviations("numbered").get(place.word(-1), place.word(-1))
    is_zip = len(text) == 5 and before.text in abbreviations("state")
    is_area_code = len(text) == 3 and re.fullmatch(r"\d{3}-\d{4}", after.text)
    is_dialled = (cue in ("call", "dial") and n % 100) or (cue == "is" and text[0] == "0")
    if is_area_code:
        return telephone(text) + " ,"
    if len(text) in (10, 11) and n % 1000:
        return telephone(text)
    if (
        is_zip
        or (cue == "number" and len(text) > 4)
        or (len(text) > 2 and (cue in word_class("digit-cue") or is_dialled))
    ):
        return say.digits(text)
    if text[0] == "0":
        return say.digits(text)
    if len(text) in (3, 4) and (street_follows(place) or place.word(1) in ("bc", "ad", "b.c")):
        return say.in_pairs(n)
    counted = place.word(1)
    is_count = unit(after.text, True) and counted not in ("", "in")
    is_count = is_count or (counted.endswith("s") and len(counted) > 3) or counted == "people"
    is_dated = cue in word_class("year-cue") - {"of", "by", "around"} or month_name(before)
    if (1000 <= n < 2100 and is_dated) or (1100 <= n < 2100 and not is_count):
        return say.in_pairs(n)
    return say.number(text)


def _money(match: re.Match[str], place: TokenInContext) -> str:
    sign, symbol, amount, scale = match.groups()
    one, many = (abbreviations("currency", plural)[symbol] for plural in (False, True))
    said = "minus " * bool(sign)
    if scale or is_scale(place.word(1)):
        scale = _SCALES[scale.lower()] if scale else place.word(1)
        return f"{said}{say.number(amount)} {scale} {many}"
    whole, _, cents = amount.partition(".")
    if cents and (len(cents) != 2 or symbol not in abbreviations("coin")):
        return f"{said}{say.number(amount)} {many}"
    parts = []
    is_singular = whole == "1" or (place.word(-1) in ("a", "an") and place.word(1))
    if whole.strip("0") or not cents.strip("0"):
        parts.append(f"{say.number(whole or '0')} {one if is_singular else many}")
    if cents.strip("0"):
        parts.append(f"{say.cardinal(int(cents))} {abbreviations('coin', cents != '01')[symbol]}")
    return said + " and ".join(parts)


def _time(match: re.Match[str], place: TokenInContext) -> str | None:
    hour, minute, second, meridiem = match.groups()
    if int(hour) > 24 or not (minute or meridiem):
        return None
    said = say.cardinal(int(hour))
    if minute and minute != "00":
        said += f" {say.two_digits(int(minute))}"
    elif not meridiem and not re.fullmatch(_MERIDIEM, place.word(1)):
        said += " o'clock" if 1 <= int(hour) <= 12 else " hundred"
    if second and second != "00":
        said += f" and {say.cardinal(int(second))} second{'s' * (second != '01')}"
    return f"{said} {meridiem[0].upper()} M" if meridiem else said


def _numeric_date(match: re.Match[str], _: TokenInContext) -> str | None:
    month, day = int(match[1]), int(match[3])
    if month > 12 or (match[2] == "." and day <= 12):
        month, day = day, month
    is_version = match[2] == "." and len(match[4]) == 2
    return date(match[4], month, day) if day and not is_version else None


def _fraction(match: re.Match[str], place: TokenInContext) -> str | None:
    top, bottom = int(match[1]), int(match[2])
    is_day = place.word(-1) in ("on", "until", "since", "due")
    if is_day and (said := date("", top, bottom)):
        return said
    if not 0 < top < bottom or (bottom > 10 and bottom not in (16, 32, 64, 100, 1000)):
        return None
    if place.word(-1).isdecimal():
        return "and " + say.fraction(top, bottom).replace("one ", "a " if bottom != 8 else "an ")
    return say.fraction(top, bottom)


def _vulgar_fraction(match: re.Match[str], place: TokenInContext) -> str:
    top, bottom = unicodedata.normalize("NFKC", match[2]).split("⁄")
    tokens = [Token("", "", match[1] or place.word(-1), ""), place.token()]
    said = read_numeral(f"{top}/{bottom}", TokenInContext(tokens, 1))
    return f"{say.number(match[1])} {said}" if match[1] else said or ""


def _measure(match: re.Match[str], place: TokenInContext) -> str | None:
    amount, hyphen, written = match.groups()
    is_attribute = hyphen or (place.word(-1) in ("a", "an") and place.word(1))
    if written in ("k", "M", "bn"):
        return f"{say.number(amount)} {_SCALES[written.lower()]}"
    if written == "x":
        return f"{say.number(amount)} times"
    if written == "p" and amount.isdecimal() and len(amount) in (3, 4):
        return f"{say.in_pairs(int(amount))} P"
    said = unit(written, amount != "1" and not is_attribute)
    return said and f"{say.number(amount)} {said}"


def _range(match: re.Match[str], place: TokenInContext) -> str | None:
    low, high = match[1], match[2]
    if re.fullmatch(r"1[1-9]\d\d|20\d\d", low) and re.fullmatch(r"\d\d|\d{4}", high):
        end = say.in_pairs(int(high)) if len(high) == 4 else say.two_digits(int(high))
        return f"{say.in_pairs(int(low))} to {end}"
    if re.fullmatch(r"0\d+", low) or re.fullmatch(r"0\d+", high):
        return None
    if low[0] in "$£€" and is_number(high):
        low, high = low[1:], low[0] + high
    ends = [
        read_numeral(end, place if end is low else TokenInContext([], 0)) for end in (low, high)
    ]
    if month_name(place.token(-1)) and high.isdecimal() and len(high) <= 2:
        ends[1] = say.ordinal(int(high))
    return f"{ends[0]} to {ends[1]}" if all(ends) else None


def _decade(match: re.Match[str], _: TokenInContext) -> str:
    return say.plural(say.in_pairs(int(match[1].replace(",", "")))).removeprefix("one ")


def _power(match: re.Match[str], _: TokenInContext) -> str:
    base = say.number(match[1]) + ("" if match[2] == "^" else " times ten")
    return f"{base} to the power of {say.number(match[3])}"


def _dotted_time(match: re.Match[str], place: TokenInContext) -> str | None:
    return _time(match, place) if match[4] or re.fullmatch(_MERIDIEM, place.word(1)) else None


def _height(match: re.Match[str], _: TokenInContext) -> str:
    return f"{say.number(match[1])} foot {say.number(match[2])}"


def _dotted(match: re.Match[str], _: TokenInContext) -> str:
    return f"{match[1].upper()} {' dot '.join(map(say.number, match[2].split('.')))}"


def _numbered(match: re.Match[str], _: TokenInContext) -> str:
    return f"number {say.number(match[1])}"


_Rule = Callable[[re.Match[str], TokenInContext], str | None]
# The first rule that matches the whole token, and answers, has it.
_RULES: tuple[tuple[str, _Rule], ...] = (
    (r"\d{1,15}", _integer),
    (r"\+\d{7,15}|\d{3}-\d{4}(?<!000)|\d{5}-\d{4}|\d{3}-\d\d-\d{4}", lambda m, _: telephone(m[0])),
    (r"\+\d{1,3}", _country_code),
    (rf"(\d\d?)\.([0-5]\d)()({_MERIDIEM})?", _dotted_time),
    (NUMBER, lambda m, _: say.number(m[0])),
    (MONEY, _money),
    (r"(\d[\d,]{0,18})(?i:st|nd|rd|th)", lambda m, _: say.ordinal(int(m[1].replace(",", "")))),
    (r"(\d{1,3}0|1(?:,000)+)'?s", _decade),
    (rf"({NUMBER})(\^|[eE])(-?\d+)", _power),
    (rf"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)?({_MERIDIEM})?", _time),
    (r"(\d{4})[-/](\d\d)[-/](\d\d)", lambda m, _: date(m[1], int(m[2]), int(m[3]))),
    (r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", _numeric_date),
    (r"(\+?\d{1,3}[-.(]{1,2})?\d{3}[-.)]{1,2}\d{3}[-.]\d{4}", lambda m, _: telephone(m[0])),
    (r"\+?\d+(-\d+){2,}", lambda m, _: telephone(m[0])),
    (r"(\d{1,4})/(\d{1,4})", _fraction),
    (r"(\d*)([¼-¾⅐-⅞])", _vulgar_fraction),
    (r"(\d)'(\d\d?)", _height),
    (r"#(\d+)", _numbered),
    (r"\*(\d+)", lambda m, _: f"star {say.digits(m[1])}"),
    (r"(\d+):(\d+)", lambda m, _: f"{say.number(m[1])} to {say.number(m[2])}"),
    (r"(\d+)[x×](\d+)", lambda m, _: f"{say.number(m[1])} by {say.number(m[2])}"),
    (r"([vV]?)(\d+(?:\.\d+){2,})", _dotted),
    (rf"({NUMBER})(-?)(\D+)", _measure),
    (r"([$£€]?\d[^-]*)-([$£€]?\d[^-]*)", _range),
)


def read_numeral(text: str, place: TokenInContext) -> str | None:
    """None where the token fits no pattern, and must be read piece by piece."""
    for pattern, rule in _RULES:
        if (match := re.fullmatch(pattern, text)) and (said := rule(match, place)):
            return said
    return None


def read_as(text: str, kind: str, order: str) -> str | None:
    """The reading that <say-as> asks for, or None where the text is not of that kind."""
    groups = re.findall(r"\d+", text)
    if kind == "cardinal" and is_number(text):
        return say.number(text)
    if kind in ("cardinal", "ordinal"):
        plain = text.replace(",", "")
        n = int(plain) if re.fullmatch(r"\d{1,15}", plain) else say.roman_value(text)
        return (say.ordinal if kind == "ordinal" else say.cardinal)(n) if n else None
    if kind == "digits" and not any(map(str.isalpha, text)):
        return " , ".join(map(say.digits, groups))
    if kind == "telephone" and not any(map(str.isalpha, text)):
        return telephone(text)
    if kind == "date" and len(order) == len(groups) and re.fullmatch(r"[-\d/. ]{1,10}", text):
        parts = dict(zip(order, groups, strict=True))
        if order == "y":
            return say.in_pairs(int(text)) if text.isdecimal() else None
        return date(parts.get("y", ""), int(parts.get("m", 0)), int(parts.get("d", 0)))
    return None
