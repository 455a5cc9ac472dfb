"""English pronunciations as people write them, and the same in CMUdict's phones."""

import re
from collections.abc import Mapping, Sequence

from corpusdb.errors import CorpusError
from corpusdb.text.ipa import ipa_features
from corpusdb.text.notation import SYLLABLE_BREAK, BasePhone, Notation, count_letters
from corpusdb.text.phonetics import base_phones, phone_set
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.tables import alphabet

_TIMIT_ONLY = {"axr", "ix", "ux", "dx", "el", "em", "en", "hv", "nx", "q"}
_CMU_SET = frozenset(alphabet("arpabet")) - _TIMIT_ONLY
_IPA_TO_ARPABET = {
    ipa: phone for phone, ipa in alphabet("arpabet").items() if phone in _CMU_SET
} | {
    **{"r": "r", "g": "g", "ɾ": "t", "ʔ": "t", "ɫ": "l", "ʍ": "w", "x": "k", "ʧ": "ch", "ʤ": "jh"},
    **{"ɚ": "er", "ɜ": "er", "ɜɹ": "er", "e": "eh", "o": "ow", "əʊ": "ow", "a": "aa", "ɒ": "aa"},
    **{"ɐ": "ax", "ɨ": "ih", "ᵻ": "ih", "aj": "ay", "aw": "aw", "ej": "ey", "ow": "ow", "ɔj": "oy"},
    **{"l̩": "ax l", "m̩": "ax m", "n̩": "ax n", "ɪə": "ih r", "eə": "eh r", "ʊə": "uh r"},
}


class EnglishNotation(Notation):
    """Each entry of a lexicon is in ARPAbet or in IPA, whatever the others are in."""

    def _entry_bases(self, labels: list[str], bases: Mapping[str, BasePhone]) -> list[BasePhone]:
        return base_phones(labels, self.lang)

    def _check_entry(self, labels: list[str], found: Pronunciation) -> None:
        if fault := _arpabet_fault(labels, found):
            raise CorpusError(fault)
        for phone in (p for s in found for p in s.phones if p not in alphabet("arpabet")):
            if count_letters(phone) > 2 or ipa_features(phone.lower()) is None:
                raise CorpusError(f"'{phone}' is neither an ARPAbet nor an IPA phone")


ARPABET = EnglishNotation("en")


def parse_arpabet(text: str, is_ipa: bool) -> Pronunciation:
    """English phones from markup or the command line. IPA is turned into ARPAbet."""
    found = ARPABET.parse_written(text, is_ipa)
    if not found:
        raise CorpusError(f"there are no phones in {text[:40]!r}")
    if is_ipa:
        found = to_arpabet(found, is_ipa=True)
    elif fault := _arpabet_fault(text.split(), found):
        raise CorpusError(fault)
    if any(s.stress for s in found) or any(map(str.isdigit, text)):
        return found
    # With no stress written, the first full vowel takes it.
    first = next((i for i, s in enumerate(found) if "ax" not in s.phones), None)
    return tuple(Syllable(s.phones, int(i == first)) for i, s in enumerate(found))


def _arpabet_fault(labels: Sequence[str], found: Pronunciation) -> str | None:
    """A slip in what is mostly ARPAbet. Wholly other alphabets are not judged."""
    known = alphabet("arpabet")
    spoken = [label for label in labels if label not in (SYLLABLE_BREAK, "-")]
    names = {label: label.lower().rstrip("012") for label in spoken}
    odd = [label for label in spoken if names[label] not in known]
    is_arpabet = any(len(name) > 1 and name in known for name in names.values())
    is_arpabet = is_arpabet or all(label.isupper() for label in spoken)
    if odd and is_arpabet and all(label.isascii() for label in spoken) and found:
        return f"'{odd[0]}' is not an ARPAbet phone; they are: {' '.join(sorted(_CMU_SET))}"
    return None


def to_arpabet(pronunciation: Pronunciation, is_ipa: bool = False) -> Pronunciation:
    """The same sounds in CMUdict's phones."""
    if not is_ipa and all(_CMU_SET.issuperset(s.phones) for s in pronunciation):
        return pronunciation
    return tuple(
        Syllable(tuple(p for phone in s.phones for p in _arpabet_phones(phone)), s.stress)
        for s in pronunciation
    )


def _arpabet_phones(phone: str) -> list[str]:
    if phone in _CMU_SET:
        return [phone]
    ipa = re.sub("[ːˑʰ\u0361\u032f]", "", alphabet("arpabet").get(phone, phone))
    return _IPA_TO_ARPABET.get(ipa, "").split() or phone_set("en").nearest(ipa, _CMU_SET)[:1]
