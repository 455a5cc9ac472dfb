"""Pronunciations of unlisted English words that are made from listed ones."""

from collections.abc import Callable, Iterator

from corpusdb.text.lexicon import parse_pronunciation
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable

LookUp = Callable[[str], tuple[Pronunciation, ...]]

_SUFFIXES = {
    **{"'ll": "ax0 l", "'ve": "ax0 v", "'re": "er0", "'d": "d", "ing": "ih0 ng", "in'": "ih0 n"},
    **{"ness": "n ax0 s", "less": "l ax0 s", "ment": "m ax0 n t", "ful": "f ax0 l", "ly": "l iy0"},
    **{"er": "er0", "est": "ax0 s t", "ish": "ih0 sh", "able": "ax0 b ax0 l"},
}
_PREFIXES = {
    **{"un": "ax0 n", "re": "r iy0", "de": "d iy0", "pre": "p r iy0", "non": "n aa2 n"},
    **{"mis": "m ih0 s", "dis": "d ih0 s", "sub": "s ah2 b", "co": "k ow2", "e": "iy1"},
    **{"anti": "ae2 n t iy0", "multi": "m ah2 l t iy0", "semi": "s eh2 m iy0"},
}
_MIN_STEM_LETTERS = 4
"""Shorter entries are mostly names and abbreviations, which fit by chance."""


def derive(word: str, look_up: LookUp, depth: int = 2) -> Pronunciation:
    """Empty where the word is no inflection, derivative or compound of listed words."""

    def find(stem: str) -> Pronunciation:
        if found := look_up(stem):
            return found[0]
        return derive(stem, look_up, depth - 1) if depth > 1 else ()

    for suffix in ("'s", "s", "es", "ed", *_SUFFIXES):
        if word.endswith(suffix):
            for stem in _stems(word.removesuffix(suffix), suffix):
                if found := find(stem):
                    return with_suffix(found, suffix)
    for prefix, phones in _PREFIXES.items():
        stem = word.removeprefix(prefix)
        is_marked = stem.startswith("-")
        is_likely = len(stem) > _MIN_STEM_LETTERS and prefix not in ("co", "e", "de")
        if stem != word and (is_marked or is_likely) and (found := find(stem.lstrip("-"))):
            return parse_pronunciation(phones, "en") + found
    cuts = range(_MIN_STEM_LETTERS, len(word) - _MIN_STEM_LETTERS + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        if (first := look_up(word[:cut])) and (second := look_up(word[cut:])):
            weaker = (Syllable(s.phones, 2 if s.stress else 0) for s in second[0])
            return (*first[0], *weaker)
    return ()


def _stems(rest: str, suffix: str) -> Iterator[str]:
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
        elif rest[-2] in "aeiou" or rest[-1] in "cgvu":
            yield rest + "e"
    yield rest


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
