"""English sounds in ordinary letters, as in "shih-VAWN": for those who know no phone set."""

import re
from functools import lru_cache
from itertools import islice, pairwise, product

from corpusdb.text.english import cmu
from corpusdb.text.english.everyday_words import is_everyday
from corpusdb.text.english.from_ipa import to_arpabet
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable

_CONSONANTS = {
    **{letter: letter for letter in "bdfgklmnprstvwyz"},
    **{pair: pair for pair in ("ch", "dh", "ng", "sh", "th", "zh")},
    **{"h": "hh", "j": "jh", "c": "k", "q": "k", "x": "k s", "ck": "k", "kh": "k", "gh": "g"},
    **{"ph": "f", "wh": "w", "qu": "k w", "tch": "ch", "nk": "ng k"},
}
_VOWELS = {
    **{"a": "ae", "e": "eh", "i": "ih", "o": "aa", "u": "ah", "y": "ay"},
    **{"ah": "aa", "eh": "eh", "ih": "ih", "oh": "ow", "uh": "ah", "aa": "aa", "uu": "uh"},
    **{"ay": "ey", "ai": "ey", "ey": "ey", "ee": "iy", "ea": "iy", "igh": "ay", "eye": "ay"},
    **{"aw": "ao", "au": "ao", "ow": "aw", "ou": "aw", "oa": "ow", "oo": "uw", "ew": "uw"},
    **{"oy": "oy", "oi": "oy", "er": "er", "ur": "er", "ir": "er", "ar": "aa r", "or": "ao r"},
    **{"air": "eh r", "eer": "ih r", "oor": "uh r", "arr": "ae r", "err": "eh r", "irr": "ih r"},
}
_OPEN_VOWELS = {"a": "ah", "e": "iy", "i": "iy", "o": "ow", "u": "uw"}
"""Where no consonant follows, at the end of a word."""
_LONG_VOWELS = {"a": "ey", "e": "iy", "i": "ay", "y": "ay", "o": "ow", "u": "uw"}
"""Before a consonant and a silent e."""
_SPELLINGS = {
    **{"aa": "ah aa", "ae": "a", "ah": "uh u", "ax": "uh u", "ao": "aw au", "aw": "ow ou"},
    **{"ay": "y eye igh", "eh": "e eh", "er": "ur er", "ey": "ay ai", "ih": "i ih", "iy": "ee ea"},
    **{"ow": "oh oa", "oy": "oy oi", "uh": "uu", "uw": "oo ew", "hh": "h", "jh": "j"},
}
"""The plainest first."""
_DOUBLED = {"ch": "tch", "k": "ck", **{letter: letter * 2 for letter in "bdfglmnprtvz"}}
_SPELLINGS_TRIED = 32
_SHORT_VOWELS = ("eh", "ih", "ah", "uh")
_CLOSING = frozenset({*_DOUBLED, "dh", "jh", "s", "sh", "th", "zh"})


def _longest_first(spellings: dict[str, str]) -> str:
    return "|".join(sorted(spellings, key=len, reverse=True))


_CONSONANT = re.compile(_longest_first(_CONSONANTS))
_SYLLABLE = re.compile(
    rf"((?:qu|[^aeiouy])*(?:y(?=[aeiou](?!$)|[aiou]$)|^y(?=e))?)({_longest_first(_VOWELS)})"
    r"([^aeiouy]*)(e?)"
)
_ONSET = r"(?:s?[ptkc]h?|[bdfg]|[stz]h)[lrwy]?|s[lmnw]|[hjlmnrsvwz]y?|y|s?qu|wh|dh"
_CODA = r"[lr]?(?:ng|[mn])?(?:tch|ck|[cdkpstz]h|ft|s[pkt]|[pk]t|([bdfgklmnprstvz])\1?|[cjx])?[sz]?"
_IN_KEY = re.compile(rf"(?:{_ONSET})?(?:[aeiouy]|[aeiou]h|a[wy]|ee(?!r)|o[owuy]|uu|igh)(?:{_CODA})")
"""A syllable as the manual's key writes it: "von", but not "yacht" or "knee"."""
_SYLLABIC = re.compile(r"(s?[ptk]|[bcdfgjsvz]|[cdstz]h|ck|ss|tt|)([lmnr][sz]?|nt|[ln]d)")


@lru_cache(maxsize=20_000)
def read_piece(letters: str, is_alone: bool) -> Pronunciation:
    """A word of the dictionary, else one made-up syllable. Empty for anything else.

    Among other pieces, only an everyday word comes before the key: the dictionary also has
    surnames and abbreviations, such as "shi", "mon" and "ave".
    """
    listed, sounded = cmu.look_up(letters), _sounded_out(letters, is_alone)
    is_plain = _IN_KEY.fullmatch(letters) or re.fullmatch("[aeiou][^aeiouy]e", letters)
    if not is_alone and sounded and is_plain and not is_everyday(letters):
        return sounded
    # It says some abbreviations, such as "uv", letter by letter.
    is_sayable = sounded and re.match(f"(?:{_ONSET})?[aeiouy]", letters)
    is_word = listed and (not is_sayable or len(listed[0]) == 1 or letters.endswith("e"))
    # These have one plain reading, where it has a name's or a dialect's: "jahn", "raw", "karr".
    is_respelt = sounded and re.search("[aeiu]h|uu|aw|arr$|^ow$", letters)
    return listed[0] if is_word and not is_respelt else sounded


def read_consonants(letters: str, may_be_syllable: bool) -> Pronunciation:
    """The "kl" of "MY-kl" is a syllable, and the "st" of "st-EEV" is not. Empty if no word
    could have them."""
    if may_be_syllable and (parts := _SYLLABIC.fullmatch(letters)):
        rhyme = " ".join(["ax", *_consonants(parts[2])]).replace("ax r", "er").split()
        return (Syllable((*_consonants(parts[1]), *rhyme)),)
    if len(letters) > 1 and re.fullmatch(f"{_ONSET}|{_CODA}", letters):
        return (Syllable(tuple(_consonants(letters))),)
    return ()


def at_edge(letters: str, form: Pronunciation, is_last: bool, is_main: bool) -> Pronunciation:
    """A piece that ends in one vowel letter: the "ka" of "MON-i-ka" is weak, and the "i" of
    "NIK-i" is long."""
    if len(form) > 1 or not re.fullmatch("[^aeiou]*[aiu]", letters):
        return form
    if letters[-1] == "a" and not is_main:
        sound = "ax"
    elif is_last and form[0].phones[-1] in ("ih", "ah"):
        sound = _OPEN_VOWELS[letters[-1]]
    else:
        return form
    return (Syllable((*form[0].phones[:-1], sound), form[0].stress),)


def _sounded_out(letters: str, is_alone: bool) -> Pronunciation:
    if not (re.fullmatch("[a-z]+", letters) and (parts := _SYLLABLE.fullmatch(letters))):
        return ()
    onset, vowel, coda, silent_e = parts.groups()
    sound = _VOWELS[vowel]
    if silent_e and coda:
        if len(coda) > 1 and coda.endswith(("l", "r")):
            return ()
        sound = _LONG_VOWELS.get(vowel, sound) if _CONSONANT.fullmatch(coda) else sound
        coda = re.sub("d?g$", "j", re.sub("c$", "s", coda))
    elif silent_e:
        sound = {"ar": "eh r", "er": "ih r", "ir": "ay er"}.get(vowel) or _LONG_VOWELS.get(
            vowel, sound
        )
    elif not coda and (is_alone or vowel == "o"):
        sound = _OPEN_VOWELS.get(vowel, sound)
    if vowel[0] in "eiy":
        onset = re.sub("c$", "s", onset)
    phones = [*_consonants(onset), *sound.split(), *_consonants(coda)]
    return (Syllable(tuple(phones), 1),)


def _consonants(letters: str) -> list[str]:
    single = re.sub(r"(.)\1", r"\1", letters)
    return [phone for found in _CONSONANT.findall(single) for phone in _CONSONANTS[found].split()]


def respell(pronunciation: Pronunciation, word: str = "") -> str:
    """With the main stress in capitals, if there are several syllables."""
    syllables = to_arpabet(pronunciation, word)
    phones = [list(own.phones) for own in syllables]
    for at, (own, following) in enumerate(pairwise(phones)):
        # A short vowel reads as short only before a consonant: "PAD-ing".
        is_short = own[-1] == "ae" or (own[-1] in _SHORT_VOWELS and syllables[at].stress)
        if is_short and len(following) > 1 and following[0] in _CLOSING:
            own.append(following.pop(0))
    main = next((at for at, own in enumerate(syllables) if own.stress == 1), None)
    spelt = [_spelling(tuple(own), len(phones) == 1) for own in phones]
    return "-".join(s.upper() if at == main and spelt[1:] else s for at, s in enumerate(spelt))


@lru_cache(maxsize=20_000)
def _spelling(phones: tuple[str, ...], is_alone: bool) -> str:
    """One that reads back as these phones, if there is one: "low" will not do for "louder"."""
    choices = [_SPELLINGS.get(phone, phone).split() for phone in phones]
    if phones[-1] in ("eh", "ih"):
        choices[-1] = [phones[-1]]
    elif phones[-1] == "s" and len(phones) > 1:
        is_after_vowel = phone_set("en").features(phones[-2]).is_vowel
        choices[-1] = ["ss"] if is_after_vowel else ["s", "ss"]
    elif len(phones) > 1 and phones[-1] in _DOUBLED:
        choices[-1].append(_DOUBLED[phones[-1]])
    if phones[0] == "ay":
        choices[0] = ["eye"]
    elif phones[0] == "g":
        choices[0] = ["g", "gh"]
    spellings = ["".join(letters) for letters in islice(product(*choices), _SPELLINGS_TRIED)]
    wanted = [phone.replace("ax", "ah") for phone in phones]

    def reads_back(letters: str) -> bool:
        read = read_piece(letters, is_alone)
        return [p.replace("ax", "ah") for s in read for p in s.phones] == wanted

    return next(filter(reads_back, spellings), spellings[0])
