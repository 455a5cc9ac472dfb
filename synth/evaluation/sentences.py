"""Seeded English sentences for tests of intelligibility. See docs/test-material.md."""

import hashlib
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from corpusdb.arguments import integer, text
from corpusdb.errors import UsageError
from corpusdb.text.tables import read_table

Item = TypeVar("Item")

MOST_SENTENCES = 100_000
CARRIER = "Please say {} again."
"""A vowel on either side of the test word leaves its first and last consonants clear."""
STRUCTURES = (
    "{article} {noun} {intransitive} {preposition} {article} {adjective} {noun}.",
    "{article} {adjective} {noun} {past} {article} {noun}.",
    "{adverb} {verb} {article} {noun} {conjunction} {article} {noun}.",
    "{question} {auxiliary} {article} {noun} {verb} {article} {adjective} {noun}?",
    "{article} {noun} {past} {article} {noun} that {intransitive}.",
)
"""Benoît, Grice and Hazan's: intransitive, transitive, imperative, question and relative."""
STREETS = ("{street}", "{street}", "{compass} {street}", "{compass} {ordinal}")
"""An ordinal never follows the house's number, with which it would run together."""
PLACES = ("{unit} {unit-number}, {town} {town-kind}", "{town} {town-kind}, {state}")


def make_sentences(kind: str, count: int, *, seed: int = 0) -> dict[str, str]:
    """Texts by their ids, of the kind "sus", "rhyme" or "address". A seed gives the same ones
    everywhere, and a larger count only adds to them."""
    if text(kind, "kind") not in _MAKERS:
        raise UsageError(f"kind must be one of {', '.join(_MAKERS)}, not {kind!r}")
    count, seed = integer(count, "count"), integer(seed, "seed")
    most = sum(map(len, rhyme_sets())) if kind == "rhyme" else MOST_SENTENCES
    if not 1 <= count <= most:
        raise UsageError(f"there are {most:,} {kind} sentences: ask for 1 to {most:,}, not {count}")
    made, distinct = _MAKERS[kind](_Dealer(seed)), dict[str, None]()
    while len(distinct) < count:
        distinct[next(made)] = None
    return {f"{kind}-{seed}-{number:04}": own for number, own in enumerate(distinct, 1)}


@cache
def word_list(name: str) -> list[str]:
    return [word for row in _rows(name) for word in row]


def rhyme_sets() -> list[list[str]]:
    """The words of each differ only in their first consonant, or only in their last."""
    return _rows("rhyme-first") + _rows("rhyme-last")


def _rows(name: str) -> list[list[str]]:
    return [words.split() for own, words in read_table("sentence_words.tsv") if own == name]


class _Dealer:
    """Chance from a hash, since `random` may shuffle otherwise in another version of Python."""

    def __init__(self, seed: int) -> None:
        self._seed, self._draws = seed, itertools.count()
        self._left: dict[str, list[str]] = {}

    def below(self, limit: int) -> int:
        digest = hashlib.sha256(f"{self._seed} {next(self._draws)}".encode()).digest()
        return int.from_bytes(digest[:8], "big") % limit

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        left = list(items)
        return [left.pop(self.below(len(left))) for _ in items]

    def word(self, name: str, used: Sequence[str]) -> str:
        """None comes again until the list is used up, nor twice in a sentence."""
        left = self._left.get(name) or self.shuffled(word_list(name))
        word = next(word for word in left if word not in used)
        left.remove(word)
        self._left[name] = left
        return word


def _filled(pattern: str, dealer: _Dealer) -> str:
    used: list[str] = []

    def fill(slot: re.Match[str]) -> str:
        name = slot[1]
        if name in _DRAWN:
            return _DRAWN[name](dealer)
        used.append(dealer.word("transitive" if name in ("verb", "past") else name, used))
        return used[-1].split("/")[name == "past"]

    return re.sub(r"\{(.+?)\}", fill, pattern)


def _unpredictable(dealer: _Dealer) -> Iterator[str]:
    while True:
        for structure in dealer.shuffled(STRUCTURES):
            sentence = re.sub(r"\ba(?= [aeiou])", "an", _filled(structure, dealer))
            yield sentence.capitalize()


def _rhymes(dealer: _Dealer) -> Iterator[str]:
    """Each set gives one word before any gives another."""
    for words in zip(*map(dealer.shuffled, rhyme_sets()), strict=True):
        yield from map(CARRIER.format, dealer.shuffled(words))


def _addresses(dealer: _Dealer) -> Iterator[str]:
    while True:
        for street, place in dealer.shuffled(list(itertools.product(STREETS, PLACES))):
            yield _filled(f"{{house}} {street} {{street-kind}}, {place}.", dealer)


def _house(dealer: _Dealer) -> str:
    lowest = 10 ** (1 + dealer.below(3))
    return str(lowest + dealer.below(9 * lowest))


def _ordinal(dealer: _Dealer) -> str:
    n = 1 + dealer.below(99)
    return f"{n}{'th' if n // 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(n % 10, 'th')}"


_DRAWN: dict[str, Callable[[_Dealer], str]] = {
    "article": lambda dealer: "the" if dealer.below(4) else "a",
    "house": _house,
    "ordinal": _ordinal,
    "unit-number": lambda dealer: str(1 + dealer.below(99)),
}
_MAKERS = {"sus": _unpredictable, "rhyme": _rhymes, "address": _addresses}
