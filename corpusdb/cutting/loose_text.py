"""A text that a recording roughly follows: its phones in a row, and where it may be cut."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.text.frontend import FrontEnd
from corpusdb.text.tokens import token_places

UNPUNCTUATED_WORDS = 80
"""With no more than one full stop in this many words, each line is taken for a sentence."""


class Break(IntEnum):
    """What lies before a word. The higher, the better a place to cut."""

    NONE = 0
    """It is written as one with the word before, as the two of "$5" are."""
    SPACE = 1
    COMMA = 2
    CLAUSE = 3
    """Heavy punctuation, or the end of a subtitle."""
    SENTENCE = 4
    TURN = 5
    """Another speaker, or an end of the text."""


class Spelling(NamedTuple):
    phones: np.ndarray
    """[P] int16: places in the list of phones that the texts of one speaker share."""
    word_starts: np.ndarray
    """[W + 1] int32: places in `phones`."""
    breaks: np.ndarray
    """[W + 1] int8: the `Break` before each word, and after the last."""


@dataclass(frozen=True)
class LooseText:
    text: str
    spelling: Spelling
    places: np.ndarray
    """[W + 1] int32: the character at which each word's writing starts, with its opening marks."""
    is_punctuated: bool

    @property
    def words(self) -> int:
        return len(self.places) - 1

    def written(self, first: int, end: int) -> tuple[int, str]:
        """The first character of these words, and their text on one line."""
        text = self.text[self.places[first] : self.places[end]]
        return int(self.places[first]) + len(text) - len(text.lstrip()), " ".join(text.split())


def read_loosely(
    text: str, front_end: FrontEnd, phone_ids: dict[str, int], edges: Mapping[int, Break]
) -> LooseText:
    """`phone_ids` gains the phones that it lacks. `edges` has breaks that the text does not show,
    by the character before which they lie."""
    phones, word_starts = array("h"), array("i", [0])
    breaks, places = array("b", [Break.TURN]), array("i", [0])
    for said, end, after in _words(text, front_end):
        phones.extend(phone_ids.setdefault(phone, len(phone_ids)) for phone in said)
        word_starts.append(len(phones))
        breaks.append(after)
        places.append(end)
    breaks[-1] = Break.TURN
    is_punctuated = len(breaks) < UNPUNCTUATED_WORDS * breaks.count(Break.SENTENCE)
    line_ends = () if is_punctuated else re.finditer("\n", text)
    for place, edge in (*((end.start(), Break.SENTENCE) for end in line_ends), *edges.items()):
        word = bisect_right(places, place) - 1
        breaks[word] = max(breaks[word], edge)
    spelling = Spelling(np.array(phones), np.array(word_starts), np.array(breaks))
    return LooseText(text, spelling, np.array(places), is_punctuated)


def _words(text: str, front_end: FrontEnd) -> Iterator[tuple[tuple[str, ...], int, Break]]:
    """Each word's phones, the end of its writing, and the break after it."""
    end_of = token_places(text)
    for tokens, words, owners in front_end.transcript_sentences(text):
        ends = {token: end_of(token) for token in tokens}
        # Tokens that say nothing go with the word before them.
        last_before = {after: ends[token] for token, after in pairwise(tokens)}
        for index, (word, token) in enumerate(zip(words, owners, strict=True)):
            if index + 1 == len(words):
                is_cut_short = not (tokens[-1].ends_paragraph or tokens[-1].post)
                end = _sentence_end(text, ends[tokens[-1]])
                yield word.phones, end, Break.SPACE if is_cut_short else Break.SENTENCE
            elif owners[index + 1] is token:
                yield word.phones, ends[token], Break.NONE
            else:
                yield word.phones, last_before[owners[index + 1]], _break_at(word.punctuation)


def _sentence_end(text: str, end: int) -> int:
    """Of marks that stand apart, a dash opens the next sentence and a French quote ends this."""
    if dash := re.search(r"[.?!…]\S?(\s+[-–—]+)$", text[max(0, end - 12) : end]):
        return end - len(dash[1])
    quote = re.match(r"[^\S\n]*»(?!\w)", text[end : end + 4])
    return end + len(quote[0]) if quote else end


def _break_at(marks: str) -> Break:
    if any(mark in marks for mark in (";", ":", "--", ".", "?", "!")):
        return Break.CLAUSE
    return Break.COMMA if marks else Break.SPACE
