"""Letter-to-sound, learnt from a lexicon (vub-2009, 2.2).

Each letter stands for no, one or several phones. The model is an n-gram over those pairs,
from the end of the word to its start, since endings decide stress.
"""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation

Entry = tuple[str, Sequence[tuple[str, int | None]]]
"""A word, and its phones with their stresses."""

EDGE = 0
"""The pair that stands before and after every word."""

_BEAM = 24
_NO_SINGLE_STRESS_COST = 4.0


class LetterToSound(NamedTuple):
    """N-gram `i` is node `i + 1` of a trie whose root is node 0."""

    letters: np.ndarray
    """(pairs,) the letter of each pair, sorted."""
    sounds: np.ndarray
    """(pairs,) its phones between spaces, each followed by its stress digit."""
    primaries: np.ndarray
    """(pairs,) how many primary stresses it holds."""
    keys: np.ndarray
    """(n-grams,) parent node * pairs + last pair, sorted."""
    costs: np.ndarray
    """(n-grams,) minus the log probability of the last pair after the parent."""
    back_off_costs: np.ndarray
    """(nodes,) for dropping the node's oldest pair."""
    shorter: np.ndarray
    """(nodes,) the node that is left after dropping it."""

    def pronounce(self, word: str, lang: str) -> Pronunciation:
        """Empty where the word has a letter that the lexicon lacks."""
        states, _ = self._step(np.zeros(1, np.int64), np.array([EDGE]))
        costs, primaries = np.zeros(1), np.zeros(1, np.int64)
        paths = np.zeros((1, 0), np.int64)
        for letter in reversed(spelling(word)):
            options = np.flatnonzero(self.letters == letter)
            if not len(options):
                if letter.isalpha():
                    return ()
                continue
            origins = np.repeat(np.arange(len(states)), len(options))
            pairs = np.tile(options, len(states))
            states, added = self._step(states[origins], pairs)
            costs, primaries = costs[origins] + added, primaries[origins] + self.primaries[pairs]
            kept = np.argsort(costs + _NO_SINGLE_STRESS_COST * (primaries > 1), kind="stable")
            kept = kept[:_BEAM]
            states, costs, primaries = states[kept], costs[kept], primaries[kept]
            paths = np.column_stack([pairs[kept], paths[origins[kept]]])
        costs += self._step(states, np.full(len(states), EDGE))[1]
        costs += _NO_SINGLE_STRESS_COST * (primaries != 1) * self.primaries.any()
        for path in paths[np.argsort(costs, kind="stable")]:
            if sounds := " ".join(self.sounds[path]).split():
                phones, stresses = [s[:-1] for s in sounds], [int(s[-1]) for s in sounds]
                return phone_set(lang).syllabify(phones, stresses)
        return ()

    def _step(self, states: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The node that each state reaches by its pair, and the cost."""
        states, costs = states.astype(np.int64), np.zeros(len(states))
        waiting = np.arange(len(states))
        while len(waiting):
            wanted = (states[waiting] * len(self.letters) + pairs[waiting]).astype(self.keys.dtype)
            at = np.minimum(self.keys.searchsorted(wanted), len(self.keys) - 1)
            is_found = self.keys[at] == wanted
            found, waiting = waiting[is_found], waiting[~is_found]
            costs[found] += self.costs[at[is_found]]
            states[found] = at[is_found] + 1
            costs[waiting] += self.back_off_costs[states[waiting]]
            states[waiting] = self.shorter[states[waiting]]
        return states, costs


def spelling(word: str) -> str:
    """Accents and the parts of a Hangul block count as letters of their own."""
    return unicodedata.normalize("NFD", word)
