"""Other ways to write the same English words: digits, abbreviations and British spellings."""

import re
from collections.abc import Sequence
from functools import cache

from corpusdb.text.english import cmu
from corpusdb.text.english import numbers as say
from corpusdb.text.english.everyday_words import is_everyday
from corpusdb.text.english.word_lists import abbreviations
from corpusdb.text.tables import read_table

_ABBREVIATED = (
    *("title", "dotted-title", "street", "plain", "dotted", "weekday", "month"),
    *("compass", "symbol"),
)
_SCALES = {"thousand": 10**3, "million": 10**6, "billion": 10**9}
_NUMERAL = re.compile(r"([0-9]{1,12})(st|nd|rd|th)?")


@cache
def spellings(kind: str) -> dict[str, str]:
    """One part of english_spellings.tsv."""
    return {row[1]: row[2] for row in read_table("english_spellings.tsv") if row[0] == kind}


def american(word: str) -> str:
    """A rule changes only a word that the dictionary lacks, so "tour" never becomes "tor"."""
    for stem, usual in spellings("stem").items():
        if word.startswith(stem) and word[len(stem) :] in ("", "s", "ed", "ing", "y"):
            return usual + word[len(stem) :]
    if cmu.look_up(word):
        return word
    changed = word
    for pattern, usual in spellings("rule").items():
        changed = re.sub(pattern, usual, changed)
        if cmu.look_up(changed):
            return changed
    return word


def readings(word: str) -> list[str]:
    """All that a number, a symbol or an abbreviation may stand for, whatever its neighbours."""
    numeral = _NUMERAL.fullmatch(word.replace(",", ""))
    if not numeral:
        return _abbreviations().get(word, [])
    digits, n = numeral[1], int(numeral[1])
    found = [say.ordinal(n)] if numeral[2] else [say.digits(digits)]
    if not numeral[2] and digits[0] != "0":
        found += [say.cardinal(n), say.in_pairs(n)]
    found += [own.replace("zero", "oh") for own in found]
    found += [re.sub(r"(hundred|thousand) (?!.*(hundred|thousand))", r"\1 and ", f) for f in found]
    found += [re.sub("^one (?=hundred|thousand|million)", "a ", own) for own in found]
    return list(dict.fromkeys(found))


@cache
def _abbreviations() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for table in (*map(abbreviations, _ABBREVIATED), spellings("short")):
        for written, said in table.items():
            # "Sat" and "no" are abbreviations only where the front end takes them for such.
            if not is_everyday(written.lower()):
                found.setdefault(written.lower(), []).append(said.lower())
    for written, said in abbreviations("state").items():
        found.setdefault(written.lower(), []).append(said)
    return found


def as_digits(words: Sequence[str]) -> str | None:
    """Gives "221" for "two twenty one", "two hundred and twenty one" and "2 21". An ordinal
    ends in "th". None unless all the words are of one number."""
    *rest, last = words
    numeral = _NUMERAL.fullmatch(last)
    ordinal = numeral[1] if numeral and numeral[2] else _ordinals().get(last)
    words = [*rest, ordinal or last]
    digits, total, group, room = "", 0, 0, 0
    # `room` is what the next word must be less than, to add to the number before it.
    for at, word in enumerate(words):
        value, after = _values().get(word), words[at + 1 : at + 2]
        if word == "and" and room >= 100 and after and after[0] in _values():
            continue
        if word == "a" and after and after[0] in ("hundred", *_SCALES):
            value = 1
        if word == "hundred" and 0 < group < 100:
            group, room = group * 100, 100
        elif word in _SCALES and group and not total % (1000 * _SCALES[word]):
            total, group, room = total + group * _SCALES[word], 0, 1000
        elif value and value < room:
            group, room = group + value, 10 * (value >= 20)
        else:
            digits += str(total + group or "")
            total, group, room = 0, value or 0, 10 * ((value or 0) >= 20)
            if value is None and not re.fullmatch(r"[0-9]+(,[0-9]{3})*", word):
                return None
            digits += word.replace(",", "") if value is None else "0" * (value == 0)
    return digits + str(total + group or "") + "th" * bool(ordinal)


@cache
def _values() -> dict[str, int]:
    named = {say.cardinal(n): n for n in (*range(20), *range(20, 100, 10))}
    return named | {"oh": 0, "o": 0, "nought": 0}


@cache
def _ordinals() -> dict[str, str]:
    numbers = (*range(1, 20), *range(20, 101, 10), 1000)
    return {say.ordinal(n).split()[-1]: say.cardinal(n).split()[-1] for n in numbers}
