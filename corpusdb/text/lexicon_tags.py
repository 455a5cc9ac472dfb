"""Parts of speech that only a space parts from the phones, as in "kettle N K EH1 T AH0 L"."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from corpusdb.text.english import cmu

FIRST, LAST = 0, -1

_TAG = re.compile(
    r"([nva]|nn(s|ps?)?|vb[dgnpz]?|jj[rs]?|rb[rs]?|prp|dt|n[rstz]|v[int]|nil|noun|name|verb|adj"
    r"|adjective|adv|adverb|det|art|prep|adp|conj|cconj|pron|propn|num|aux|intj|interj|abbr)\.?",
    re.IGNORECASE,
)
_SPELLINGS = {"v": "vwfp", "s": "scxz", "k": "kcq"}
"""The letters that may spell a phone, where there are others than its own."""
_LETTER_TAGS = "nvajrsdp"
_ARPABET = re.compile(r"(?=.*\b[AEIOU][AEHORWXY][012]?\b)[A-Z012 .-]+")
_LEAST_TAGGED_ROWS = 4
_LETTERS_AT_AN_EDGE = 4


class Entry(NamedTuple):
    word: str
    text: str


class Strays(NamedTuple):
    """The entries, by their place, whose first or last label seems to be no phone."""

    tags: list[int]
    words: list[int]
    """It is the second word of a phrase, as in "vitamin d V AY1 T AH0 M IH0 N D IY1"."""
    doubts: list[int]


@lru_cache(maxsize=1024)
def is_tag(label: str) -> bool:
    return bool(_TAG.fullmatch(label))


def split_edge(text: str, edge: int) -> tuple[str, str]:
    """The label at that edge, and the others."""
    if edge == FIRST:
        label, _, rest = text.partition(" ")
    else:
        rest, _, label = text.rpartition(" ")
    return label, rest.strip()


def find_strays(entries: Sequence[Entry], edge: int, is_english: bool) -> Strays:
    """N and V are phones too, but not at one end of nearly every word, against its spelling."""
    possible, unspelt, sure, words, doubts, labels = [], [], [], [], [], set()
    for at, (word, text) in enumerate(entries):
        label, rest = split_edge(text, edge)
        if not rest or not (is_tag(label) or (is_english and len(label) == 1)):
            continue
        is_odd = _is_unlike(label, rest, edge, is_english)
        is_unspelt = _is_unspelt(word, label, edge, is_english)
        may_be_tag = is_tag(label) or is_odd or label.lower() in _LETTER_TAGS
        if not (may_be_tag or (is_unspelt and edge == FIRST)):
            continue
        if is_english and (is_odd or is_unspelt) and _is_listed(word, text):
            continue
        if may_be_tag:
            possible.append(at)
            labels.add(label)
            unspelt += [at] * (is_unspelt or is_odd)
        is_extra = is_english and is_unspelt and text.isascii()
        # "a" is far more often a word, as in "vitamin a", than a file's only tag.
        is_plain_tag = is_tag(label) and (
            label not in "Aa" or not is_english or _is_listed(word, rest)
        )
        if is_plain_tag and (is_odd or (is_extra and _is_listed(word, rest))):
            sure.append(at)
        elif edge == FIRST and is_english and is_odd and text.isascii():
            words.append(at)
        elif is_english and (is_odd or (is_extra and _may_be_stray(word, label, rest, edge))):
            doubts.append(at)
    is_varied = len(labels) > 1 and (is_english or len(possible) >= _LEAST_TAGGED_ROWS)
    is_shown = is_varied or (is_english and (bool(sure) or len(possible) >= _LEAST_TAGGED_ROWS))
    is_column = len(possible) >= 0.8 * len(entries) and 2 * len(unspelt) > len(possible)
    if is_shown and is_column and any(label not in "Aa" for label in labels if is_tag(label)):
        tagged = [at for at in possible if not (is_english and _is_listed(*entries[at]))]
        return Strays(tagged, [], [])
    return Strays(sure, words, doubts)


def _is_unlike(label: str, rest: str, edge: int, is_english: bool) -> bool:
    """By its form alone."""
    is_enclosed = rest[0] in "/[(" and (edge == FIRST or rest[-1] in "/]")
    if is_tag(label) and (len(label) > 2 or is_enclosed):
        return True
    if not is_english:
        return edge == FIRST and label.islower() and rest.isupper()
    if len(label) == 2:
        return bool(_ARPABET.fullmatch(rest.upper()))
    if label.islower():
        return bool(_ARPABET.fullmatch(rest))
    return label.isupper() and label.isascii() and rest.islower()


def _is_unspelt(word: str, label: str, edge: int, is_english: bool) -> bool:
    if not is_english:
        # Too many languages end words in sounds that their spelling hides.
        return edge == FIRST and label[0].lower() not in word[:3].lower()
    letters = word[: _LETTERS_AT_AN_EDGE - 1] if edge == FIRST else word[-_LETTERS_AT_AN_EDGE:]
    spellings = _SPELLINGS.get(label.lower(), label.lower())
    is_spelt = any(letter in spellings for letter in letters.lower())
    return word.isalpha() and label.isalpha() and not is_spelt


def _may_be_stray(word: str, label: str, rest: str, edge: int) -> bool:
    if label in "NnVv":
        return True
    return edge == FIRST and any(
        own.split()[:3] == _bare(rest).split()[:3] for own in _listed(word)
    )


def _is_listed(word: str, text: str) -> bool:
    return _bare(text) in _listed(word)


def _listed(word: str) -> list[str]:
    forms = cmu.look_up(word.lower(), with_variants=True)
    return [_bare(" ".join(phone for s in form for phone in s.phones)) for form in forms]


def _bare(text: str) -> str:
    return " ".join(re.sub("[012]", "", text.lower()).replace("ax", "ah").split())
