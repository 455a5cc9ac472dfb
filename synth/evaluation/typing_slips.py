"""Whether letters that are no word are a slip for a word, and not the spelling of another sound."""

from functools import lru_cache
from itertools import groupby

from corpusdb.text.english import cmu

LETTERS_FOR_TWO_SLIPS = 9


def is_slip(typed: str, word: str, syllables: int, is_english: bool) -> bool:
    """Two letters may change places and any may be doubled. A letter may be missing, added or
    wrong only in a word of several syllables, or where the result cannot be said."""
    if _undoubled(typed) == _undoubled(word) or typed in _swaps(word):
        return True
    if not _is_within(typed, word, 1 + (len(word) >= LETTERS_FOR_TWO_SLIPS)):
        return False
    return (syllables > 1 and len(word) > 4) or (is_english and len(word) > 2 and _is_odd(typed))


def _undoubled(word: str) -> list[str]:
    """But for "ee" and "oo", which are other vowels than "e" and "o"."""
    return [own * min(len(list(run)), 1 + (own in "eo")) for own, run in groupby(word)]


def _swaps(word: str) -> list[str]:
    return [word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1)]


def _is_within(a: str, b: str, slips: int) -> bool:
    if abs(len(a) - len(b)) > slips:
        return False
    at = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if at is None or not slips:
        return at is None
    a, b = a[at:], b[at:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
    rests += [(a[2:], b[2:])] * (a[:2] == b[1::-1])
    return any(_is_within(*rest, slips - 1) for rest in rests)


@lru_cache(maxsize=5000)
def _is_odd(typed: str) -> bool:
    """It has no vowel, or three letters in a row that no word has. A word's edge counts as one."""
    line = f"\n{typed} ".encode()
    runs = (line[at : at + 3] for at in range(len(line) - 2))
    return set(typed).isdisjoint("aeiouy") or any(r not in cmu.dictionary_bytes() for r in runs)
