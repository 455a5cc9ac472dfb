"""The word errors in what a listener typed or a recognizer wrote. See docs/test-material.md."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from corpusdb.text.language import Lexicon
from synth.evaluation.vocabulary import Term, Vocabulary
from synth.evaluation.word_alignment import ERROR, Match, Reading, align

Text = str | Sequence[str]
"""As it is given to a voice, or the words that were spoken."""

LONGEST_COMPOUND = 6
"""In parts, which may be the letters of an initialism."""
LONGEST_NUMBER = 16


class Pair(NamedTuple):
    word: str
    heard: str | None
    """What stands in its place in the answer, if anything."""
    is_right: bool
    position: int
    """Among the spoken words. The characters of one Mandarin word share theirs."""


@dataclass(frozen=True)
class Score:
    pairs: tuple[Pair, ...]
    """One for each word of the text that counts."""
    insertions: tuple[str, ...] = ()

    @property
    def words(self) -> int:
        return len(self.pairs)

    @property
    def errors(self) -> int:
        """With the insertions, so there may be more than there are words."""
        return sum(not pair.is_right for pair in self.pairs) + len(self.insertions)


class Scorer:
    """
    >>> Scorer("en", forgive_spelling=True).score("Meet at 221 Baker St.", "meat at two "
    ...     "twenty one bakre road").errors
    1
    """

    def __init__(
        self, lang: str = "en", lexicon: Lexicon | None = None, *, forgive_spelling: bool
    ) -> None:
        self._vocabulary = Vocabulary(lang, lexicon)
        self._forgives_spelling = forgive_spelling
        self.warnings = self._vocabulary.warnings
        """What cannot be forgiven here, for want of an extra."""

    def test_word(self, texts: Iterable[Text]) -> int | None:
        """The place of the one word in which the sentences differ, as those of a rhyme test do.
        None for any other sentences. It is meant for `score`'s `only`."""
        spoken = {tuple(term.spelling for _, term in self._spoken(text)[0]) for text in texts}
        if len({len(words) for words in spoken}) != 1:
            return None
        places = [at for at, own in enumerate(zip(*spoken, strict=True)) if len(set(own)) > 1]
        return places[0] if len(places) == 1 else None

    def score(self, text: Text, answer: str, only: int | None = None) -> Score:
        """With `only`, just the word in that place counts, and the rest need not be typed."""
        spoken, as_written = self._spoken(text)
        words = [term for _, term in spoken]
        typed, readings = self._readings(answer)

        @cache
        def cost(term: Term, at: int) -> int:
            if self._is_same(term, words[at]):
                return 0
            # A wrong word goes with the one that it is most like.
            a, b = set(term.spelling), set(words[at].spelling)
            return ERROR + 100 * len(a ^ b) // max(len(a | b), 1) + 100 * (only not in (None, at))

        steps = align(len(words), readings, self._matches(words, as_written, typed), cost)
        pairs = [
            Pair(words[at].written, step.heard, step.is_right, spoken[at][0])
            for step in steps
            for at in step.words
        ]
        if only is None:
            return Score(tuple(pairs), tuple(s.heard for s in steps if s.heard and not s.words))
        # To type several of the rhyming words is not to have heard the right one.
        for step in steps:
            is_spare = step.heard and not step.is_right and pairs[only].is_right
            spare = self._vocabulary.term(step.heard or "")
            if is_spare and _are_rivals(spare, words[only]) and cost(spare, only):
                return Score((pairs[only]._replace(heard=step.heard, is_right=False),))
        return Score((pairs[only],))

    def _spoken(self, text: Text) -> tuple[list[tuple[int, Term]], dict[range, list[str]]]:
        """The terms with their positions, and how the text writes each run of them."""
        if not isinstance(text, str):
            of_spoken = self._vocabulary.of_spoken
            return [(at, term) for at, word in enumerate(text) for term in of_spoken(word)], {}
        terms: list[Term] = []
        as_written = {}
        for written, said in self._vocabulary.of_text(text):
            if said and "".join(written).isalpha():
                as_written[range(len(terms), len(terms) + len(said))] = written
            terms += said
        return list(enumerate(terms)), as_written

    def _readings(self, answer: str) -> tuple[list[Term], list[list[Reading]]]:
        """The typed words, and the readings that end with each."""
        typed: list[Term] = []
        readings: list[list[Reading]] = []
        for written, said in self._vocabulary.of_answer(answer):
            start = len(typed)
            for word in written:
                term = self._vocabulary.term(word)
                others = self._vocabulary.readings(word)
                readings.append([Reading(len(typed), terms) for terms in ([term], *others)])
                typed.append(term)
            if written and said and said != typed[start:]:
                readings[-1].append(Reading(start, said))
        return typed, readings

    def _is_same(self, typed: Term, word: Term) -> bool:
        if typed.spelling == word.spelling or not typed.sounds.isdisjoint(word.sounds):
            return True
        return self._forgives_spelling and self._vocabulary.is_misspelling(typed, word)

    def _matches(
        self, words: list[Term], as_written: dict[range, list[str]], typed: list[Term]
    ) -> dict[int, list[Match]]:
        places: dict[Hashable, list[range]] = {}
        for span, whole in self._keys(words):
            places.setdefault(whole, []).append(span)
        for span, written in as_written.items():
            places.setdefault(("written", "".join(written)), []).append(span)
        matches: dict[int, list[Match]] = {}
        for span, (kind, key) in self._keys(typed):
            heard = " ".join(typed[at].written for at in span)
            # With several words on both sides, "dog seat" would pass for "dogs eat".
            found = [
                s
                for s in places.get((kind, key), ())
                if kind == "number" or 1 in (len(s), len(span))
            ]
            for own in [*found, *places.get(("written", key), ())]:
                matches.setdefault(span[-1], []).append(Match(span.start, own, heard))
        return matches

    def _keys(self, terms: list[Term]) -> Iterator[tuple[range, tuple[str, Hashable]]]:
        """What each run of words is as a whole: its letters, its sounds, and its number."""
        for start in range(len(terms)):
            for stop in range(start + 1, min(start + LONGEST_NUMBER, len(terms)) + 1):
                span, run = range(start, stop), terms[start:stop]
                spellings = [term.spelling for term in run]
                if number := self._vocabulary.number(spellings):
                    yield span, ("number", number)
                if len(run) <= LONGEST_COMPOUND:
                    yield span, ("letters", "".join(spellings))
                if len(run) <= 2:
                    for sounds in product(*(sorted(term.sounds) for term in run)):
                        yield span, ("sounds", sum(sounds, ()))


def _are_rivals(a: Term, b: Term) -> bool:
    """Whether they differ only in how they start, or only in how they end."""
    return any(
        len(x) > 1 and len(y) > 1 and (x[-2:] == y[-2:] or x[:2] == y[:2])
        for x, y in product(a.sounds, b.sounds)
    )
