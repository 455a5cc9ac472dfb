"""Pronunciations of unlisted English words that are made from listed ones."""

import re
from collections.abc import Callable, Iterator

from corpusdb.text.english.arpabet import ARPABET
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable

LookUp = Callable[[str, bool], Pronunciation]
"""The pronunciation of a listed word, as a verb or not. Empty for any other word."""

_SUFFIXES = {
    **{"'ll": "ax0 l", "'ve": "ax0 v", "'re": "er0", "'d": "d", "ing": "ih0 ng", "in'": "ih0 n"},
    **{"ness": "n ax0 s", "less": "l ax0 s", "ment": "m ax0 n t", "ful": "f ax0 l", "ly": "l iy0"},
    **{"able": "ax0 b ax0 l"},
}
_PREFIXES = {
    **{"un": "ax0 n", "re": "r iy0", "de": "d iy0", "pre": "p r iy0", "non": "n aa2 n"},
    **{"mis": "m ih0 s", "dis": "d ih0 s", "sub": "s ah2 b", "co": "k ow2", "e": "iy1"},
    **{"anti": "ae2 n t iy0", "multi": "m ah2 l t iy0", "semi": "s eh2 m iy0"},
}
_MIN_STEM_LETTERS = 4
"""Shorter entries are mostly names and abbreviations, which fit by chance."""
_NO_COMPOUND_ENDINGS = (*"aiou", "ion", "man", "mann", "ley", "son", "sen", "ton", "ly", "ic", "al")


def derive(word: str, look_up: LookUp) -> Pronunciation:
    """Empty where the word is no inflection, derivative or compound of listed words."""
    return (
        _suffixed(word, look_up)
        or _prefixed(word, look_up)
        or _compound(word, look_up)
        or _suffixed(word, lambda stem, _: _prefixed(stem, look_up))
        or _suffixed(word, lambda stem, _: _compound(stem, look_up), ("'s", "s"))
    )


def _suffixed(
    word: str, look_up: LookUp, suffixes: tuple[str, ...] = ("'s", "s", "es", "ed", *_SUFFIXES)
) -> Pronunciation:
    for suffix in filter(word.endswith, suffixes):
        for stem in stems_before(word.removesuffix(suffix), suffix):
            if found := look_up(stem, suffix in ("ed", "ing", "able")):
                return with_suffix(found, suffix)
    return ()


def _prefixed(word: str, look_up: LookUp) -> Pronunciation:
    for prefix in filter(word.startswith, _PREFIXES):
        stem = word.removeprefix(prefix)
        is_likely = len(stem) > _MIN_STEM_LETTERS and prefix not in ("co", "e", "de")
        is_verb = prefix in ("re", "pre", "de", "mis")
        if (is_likely or stem.startswith("-")) and (found := look_up(stem.lstrip("-"), is_verb)):
            return ARPABET.parse(_PREFIXES[prefix]) + found
    return ()


def _compound(word: str, look_up: LookUp) -> Pronunciation:
    if word.endswith(_NO_COMPOUND_ENDINGS):
        return ()
    cuts = range(_MIN_STEM_LETTERS, len(word) - _MIN_STEM_LETTERS + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        # An English word seldom ends in these vowels, or joins the next with a vowel.
        if word[cut - 1] in "aiou" or word[cut] in "aeiy":
            continue
        if (first := look_up(word[:cut], False)) and (second := look_up(word[cut:], False)):
            return (*first, *(Syllable(s.phones, 2 if s.stress else 0) for s in second))
    return ()


def stems_before(rest: str, suffix: str) -> Iterator[str]:
    if "'" in suffix[0]:
        yield rest
        return
    if len(rest) < _MIN_STEM_LETTERS - 1 or (suffix == "s" and rest.endswith("s")):
        return
    if rest.endswith("i") and suffix not in ("s", "ing"):
        yield rest[:-1] + "y"
    if suffix == "es":
        if rest.endswith(("s", "x", "z", "ch", "sh", "o")):
            yield rest
        return
    if suffix[0] in "aei":
        if rest[-1] == rest[-2] and rest[-1] not in "lsf":
            yield rest[:-1]
        elif re.search(r"([^aeiou]|qu)[aeiouy][^aeiouwxy]$|[cguv]$|[^l]l$|[^s]s$|th$", rest):
            yield rest + "e"
    yield rest
    if suffix[0] in "aei":
        yield rest + "e"


def with_suffix(stem: Pronunciation, suffix: str) -> Pronunciation:
    phones = [phone for syllable in stem for phone in syllable.phones]
    stresses: list[int | None] = [
        syllable.stress if phone_set("en").features(phone).is_vowel else None
        for syllable in stem
        for phone in syllable.phones
    ]
    last = phone_set("en").features(phones[-1])
    if suffix in ("'s", "s", "es"):
        added = ["ih", "z"] if last.is_sibilant else ["z" if last.is_voiced else "s"]
    elif suffix == "ed":
        added = ["ih", "d"] if phones[-1] in ("t", "d") else ["d" if last.is_voiced else "t"]
    else:
        added = _SUFFIXES[suffix].replace("0", "").split()
        added = added[added[0] == phones[-1] == "l" :]
    return phone_set("en").syllabify(phones + added, stresses + [None] * len(added))
