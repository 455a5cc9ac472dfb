"""English IPA in CMUdict's phones, including the allophones of the Montreal Forced Aligner."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.tables import alphabet

_TIMIT_ONLY = {"axr", "ix", "ux", "dx", "el", "em", "en", "hv", "nx", "q"}
CMU_SET = frozenset(alphabet("arpabet")) - _TIMIT_ONLY
_PHONES = {ipa: phone for phone, ipa in alphabet("arpabet").items() if phone in CMU_SET} | {
    **{"r": "r", "g": "g", "ɾ": "t", "ʔ": "t", "ɫ": "l", "ʍ": "w", "x": "k", "ʧ": "ch", "ʤ": "jh"},
    **{"ɚ": "er", "ɜ": "er", "ɜɹ": "er", "e": "eh", "o": "ow", "əʊ": "ow", "a": "aa", "ɒ": "aa"},
    **{"ɐ": "ax", "ɨ": "ih", "ᵻ": "ih", "aj": "ay", "aw": "aw", "ej": "ey", "ow": "ow", "ɔj": "oy"},
    **{"l̩": "ax l", "m̩": "ax m", "n̩": "ax n", "ɪə": "ih r", "eə": "eh r", "ʊə": "uh r"},
    **{"ɫ̩": "ax l", "əw": "ow", "ʉ": "uw", "ɱ": "m", "ɾ̃": "n", "t̪": "th", "d̪": "dh"},
    **{"c": "k", "ɟ": "g", "ɲ": "n", "ʎ": "l", "ç": "hh"},
}
_PALATAL = re.compile("[cɟɲʎç]ʰ?|.+ʲ")
_FRONT_VOWELS = "iɪeɛæa"


def to_arpabet(pronunciation: Pronunciation, word: str = "", is_ipa: bool = False) -> Pronunciation:
    """The same sounds in CMUdict's phones. The `word` tells a flap's t from its d."""
    if not is_ipa and all(CMU_SET.issuperset(s.phones) for s in pronunciation):
        return pronunciation
    phones = [phone for syllable in pronunciation for phone in syllable.phones]
    places = iter(range(len(phones)))
    return tuple(
        Syllable(
            tuple(p for _ in s.phones for p in _in_place(phones, next(places), s.stress, word)),
            s.stress,
        )
        for s in pronunciation
    )


def _in_place(phones: Sequence[str], at: int, stress: int, word: str) -> Iterator[str]:
    phone, after = phones[at], "".join(phones[at + 1 : at + 2])
    if phone[0] == "ɾ" and "\u0303" not in phone:
        yield _flap(phones, at, word)
    elif phone == "ɲ" and after[:1] in ("c", "ɟ", "k", "ɡ", "ʎ"):
        yield "ng"
    elif phone == "ɐ" and stress:
        yield "ah"
    elif phone == "ɒː" or (phone == "ɒ" and after in ("ɹ", "ɫ")):
        yield "ao"
    else:
        yield from _alone(phone)
    if "ʷ" in phone:
        yield "w"
    # Before a front vowel a palatal is only an allophone. Before others it has swallowed a j.
    elif _PALATAL.fullmatch(phone) and after and after[0] not in _FRONT_VOWELS:
        # American English has none in "new" and "reduce", but keeps it in "menu" and "value".
        is_dropped = after[0] in "ʉu" and (phone[0] in "tdɾ" or (at == 0 and phone in "ɲʎ"))
        if phone_set("en").features(after).is_syllabic and not is_dropped:
            yield "y"


def _flap(phones: Sequence[str], at: int, word: str) -> str:
    letters = re.findall("t+(?!h|ch|io)|d+(?!g)", word)
    stops = [n for n, phone in enumerate(phones) if re.fullmatch("[tdɾʔ][ʰʲʷ]?", phone)]
    if len(letters) == len(stops) and at in stops:
        return letters[stops.index(at)][0]
    return "d" if "d" in word and "t" not in word else "t"


@cache
def _alone(phone: str) -> list[str]:
    if phone in CMU_SET:
        return [phone]
    ipa = re.sub("[ːˑʰʲʷ\u0361\u032f]", "", alphabet("arpabet").get(phone, phone))
    return _PHONES.get(ipa, "").split() or phone_set("en").nearest(ipa, CMU_SET)[:1]
