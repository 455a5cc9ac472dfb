"""Mandarin as lexicons write it, in pinyin, Zhuyin or IPA. All become initials and finals."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

from corpusdb.errors import CorpusError
from corpusdb.text.notation import SYLLABLE_BREAK, BasePhone, EntryReader, Notation
from corpusdb.text.pinyin import (
    FINALS,
    INITIALS,
    NEUTRAL_TONE,
    apical_final,
    split_syllable,
    syllables_of_labels,
)
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.tables import alphabet

_IPA_SIGN = re.compile("[˥-˩¹-⁵²³ʰʲʷɕʂʈʐŋəɤɥɻɲʎʔ]")
_CHAO_DIGITS = str.maketrans("¹²³⁴⁵12345", "˩˨˧˦˥" * 2)
_ONSETS = {alphabet("pinyin")[initial]: initial for initial in INITIALS} | {
    **{"tʂ": "zh", "tʂʰ": "ch", "h": "h", "ɻ": "r", "ɲ": "n", "ʎ": "l", "ʔ": "", "": ""},
}
_NUCLEI = {
    **dict.fromkeys(("ai", "aj", "aɪ"), "ai"),
    **dict.fromkeys(("au", "aw", "aʊ", "ɑu", "ɑʊ"), "ao"),
    **dict.fromkeys(("ei", "ej", "eɪ"), "ei"),
    **dict.fromkeys(("ou", "ow", "oʊ"), "ou"),
    **dict.fromkeys(("ʐ̩", "z̩", "ɻ̩", "ɹ̩", "ɨ", "ɯ", "ʅ", "ɿ"), "ii"),
    **dict.fromkeys(("m̩", "n̩"), "en"),
    **dict.fromkeys(("ŋ̍", "ŋ̩"), "eng"),
    **{"a": "a", "ɑ": "a", "o": "e", "ɔ": "e", "ɤ": "e", "ə": "e", "e": "e", "ɛ": "e", "ɚ": "er"},
    **{"i": "i", "u": "u", "ʊ": "u", "y": "v"},
}
_MEDIALS = {"j": "i", "i": "i", "ʲ": "i", "w": "u", "u": "u", "ʷ": "u", "ɥ": "v", "y": "v", "": ""}
_FINALS = {
    **{"ien": "ian", "ven": "van", "ue": "uo", "ung": "ong", "iung": "iong", "vng": "iong"},
    **{"vung": "iong", "iin": "in", "iing": "ing", "uu": "u", "vv": "v", "vvn": "vn", "iv": "v"},
    **{"ive": "ve", "iven": "van", "ieng": "ing"},
}
_SYLLABLE = re.compile(
    r" *(?P<onset>{onsets})(?P<medial>[ʲʷ]?(?: *[jwɥ](?! *[˥-˩])| *[iuy](?=[aɑoɔəeɛʊ]))?)"
    r" *(?P<nucleus>{nuclei})(?P<early>(?: *(?:[nŋmɻ](?![\u0329\u030d])))*(?= *[˥-˩]))?"
    r" *(?P<tone>[˥-˩]*)".format(
        onsets="|".join(sorted(_ONSETS, key=len, reverse=True)),
        nuclei="|".join(sorted(_NUCLEI, key=len, reverse=True)),
    )
)
_CODA = re.compile(r" *([nŋmɻ])(?![\u0329\u030dʲʷ])")
_SPLIT_FINAL = re.compile(r"([a-z]+)([1-5]) (ng|n|r)(?= *$| (?![aeiouv]))")


class MandarinNotation(Notation):
    def entry_reader(self, texts: Sequence[str]) -> EntryReader:
        is_ipa = 2 * sum(bool(_IPA_SIGN.search(text)) for text in texts) > len(texts)
        is_toned = 2 * sum(bool(re.search(r"\d", text)) for text in texts) > len(texts)

        def read(word: str, text: str) -> Pronunciation:
            if _IPA_SIGN.search(text) or (is_ipa and not re.search(r"[a-z][1-5]\b", text)):
                return _read_ipa(word, text)
            labels = self.labels(_SPLIT_FINAL.sub(_whole_final, text))
            found = tuple(map(_with_own_final, self._syllables(labels, ())))
            # A phone set of the lexicon's own shows its vowels by their tones.
            is_own = is_toned and all(len(label) <= 5 for label in labels) and text[-1].isdigit()
            if not is_own and not all(map(_is_pinyin, found)):
                raise CorpusError(f"{text[:40]!r} is not pinyin, Zhuyin or IPA")
            return found

        return read

    def is_one_label(self, text: str) -> bool:
        return text in INITIALS or bool(re.fullmatch(r"\S+[1-5˥-˩]|[^\sa-z]{1,4}|[jw]|ng", text))

    def _split(self, text: str, is_ipa: bool) -> list[str]:
        return text.split()

    def _syllables(self, labels: Sequence[str], bases: Sequence[BasePhone]) -> Pronunciation:
        return syllables_of_labels([label for label in labels if label != SYLLABLE_BREAK])


def _whole_final(parts: re.Match[str]) -> str:
    """The Montreal Forced Aligner's pinyin dictionary writes "ian3" as "ia3 n"."""
    vowel, tone, coda = parts.groups()
    return vowel + coda + tone if vowel + coda in FINALS else parts[0]


def _with_own_final(syllable: Syllable) -> Syllable:
    """It also has one "ii" for zi and zhi, and others write both as "i"."""
    onset, final = syllable.phones[0], syllable.phones[-1]
    if len(syllable.phones) != 2:
        return syllable
    if final in ("i", "ii") and apical_final(onset):
        return Syllable((onset, apical_final(onset)), 0, syllable.tone)
    return Syllable(split_syllable(onset + final) or syllable.phones, 0, syllable.tone)


def _is_pinyin(syllable: Syllable) -> bool:
    *onset, final = syllable.phones
    return final in FINALS and len(onset) <= 1 and set(onset) <= set(INITIALS)


def _read_ipa(word: str, written: str) -> Pronunciation:
    text = unicodedata.normalize("NFC", written).translate(_CHAO_DIGITS).strip("/[] ")
    text = re.sub("[\u0361\u032fːˈ]", "", text).replace(".", " ").strip()
    syllables: list[Syllable] = []
    at = character = 0
    while at < len(text):
        if not (match := _SYLLABLE.match(text, at)):
            raise CorpusError(f"{text[at:][:40].strip()!r} is no Mandarin syllable in IPA")
        at, codas = match.end(), (match["early"] or "").replace(" ", "")
        while not match["early"] and (coda := _CODA.match(text, at)):
            after = _SYLLABLE.match(text, coda.start(1))
            is_onset = after is not None and after["onset"] == coda[1]
            if after and is_onset and (codas or not _is_coda(match, after, word[character:])):
                break
            at, codas = coda.end(), codas + coda[1]
        found = _from_ipa(*match.group("onset", "medial", "nucleus"), codas, match["tone"])
        if not found:
            raise CorpusError(f"{text[match.start() : at].strip()!r} is no Mandarin syllable")
        syllables += found
        character += len(found)
    return tuple(syllables)


def _is_coda(before: re.Match[str], after: re.Match[str], characters: str) -> bool:
    """Of a lone n or ɻ between vowels: "k w a n y" is guan yu, and "n y n i" is nü ni."""
    parts, consonant = before.group("onset", "medial", "nucleus"), after["onset"]
    is_open = not after["medial"] and after["nucleus"] not in ("i", "u", "y")
    closed = _from_ipa(*parts, consonant, "")
    if consonant == "m" or is_open or not closed:
        return False
    if consonant == "ɻ":
        return True
    readings = _readings_of(characters[:1])
    return closed[0].phones in readings if readings else parts[2] == "ə"


@cache
def _readings_of(character: str) -> list[tuple[str, ...]]:
    """Empty without the `zh` extra."""
    try:
        from pypinyin import Style, pinyin
    except ImportError:
        return []
    spelt = pinyin(character, Style.NORMAL, heteronym=True, errors="ignore")
    return [split_syllable(letters) for own in spelt for letters in own]


@lru_cache(maxsize=10_000)
def _from_ipa(onset: str, medial: str, nucleus: str, codas: str, tone: str) -> Pronunciation:
    """One syllable, and a second for erhua. Empty where there is no such syllable."""
    initial, vowel = _ONSETS[onset], _NUCLEI[nucleus]
    glide = _MEDIALS[medial.strip()[-1:]] or "i" * (onset in ("ɲ", "ʎ"))
    if initial in ("j", "q", "x") and vowel != "v":
        glide = {"u": "v", "": "i"}.get(glide, glide)
    coda = codas.replace("ɻ", "").replace("ŋ", "ng").replace("m", "n")
    final = (glide if glide != vowel else "") + vowel + coda
    if vowel == "ii":
        initial = initial or "r"
        final = apical_final(initial)
    elif nucleus in "oɔ" and final in ("e", "ie", "ue"):
        final = "o" if initial in ("b", "p", "m", "f") and glide else {"ie": "io"}.get(final, final)
    final = _FINALS.get(final, final)
    has_erhua = "ɻ" in codas
    if has_erhua and not initial and final in ("e", "a", "er"):
        final, has_erhua = "er", False
    if final not in FINALS:
        return ()
    first = Syllable(tuple(filter(None, (initial, final))), 0, _tone_of(tone))
    return (first, *[Syllable(("er",), 0, NEUTRAL_TONE)] * has_erhua)


def _tone_of(letters: str) -> int:
    """A short tone that is not high is the neutral one, whose pitch follows the syllable before."""
    levels = ["˩˨˧˦˥".index(letter) + 1 for letter in letters]
    if len(levels) < 2:
        return 1 if levels == [5] else NEUTRAL_TONE
    if levels[0] <= 3 and min(levels[1:]) <= 2:
        return 3
    return 2 if levels[-1] > levels[0] else 4 if levels[-1] < levels[0] else 1
