"""English pronunciations as people write them."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from corpusdb.errors import CorpusError
from corpusdb.text.english import cmu
from corpusdb.text.english.from_ipa import CMU_SET, to_arpabet
from corpusdb.text.ipa import ipa_features
from corpusdb.text.notation import (
    SYLLABLE_BREAK,
    BasePhone,
    EntryReader,
    Notation,
    UnknownPhoneError,
    count_letters,
)
from corpusdb.text.phonetics import base_phone, base_phones
from corpusdb.text.records import PAUSE, Pronunciation, Syllable
from corpusdb.text.tables import alphabet

_SAMPLED_ENTRIES = 1000
_ARPABET_SIGN = re.compile(r"\d|\b([aeiou][aehrxy]|[cdhjstz]h|ng|uw)\b")
_STRESS = re.compile("[012ˈˌ']")
_REDUCED = frozenset(("ax", "axr", "ə", "ɚ", "l̩", "ɫ̩", "m̩", "n̩"))


class EnglishNotation(Notation):
    def entry_reader(self, texts: Sequence[str]) -> EntryReader:
        """ARPAbet or IPA. An entry that is plainly in the other is read so; "b aw" is not."""
        split = self.entry_splitter(texts)
        sample = texts[:: max(1, len(texts) // _SAMPLED_ENTRIES)]
        alphabets = Counter(_alphabet_of(text) for text in sample)
        is_ipa = alphabets["ipa"] + alphabets["ascii-ipa"] > alphabets["arpabet"]

        def read(word: str, text: str) -> Pronunciation:
            own = _alphabet_of(text)
            if own == "arpabet" or (own != "ipa" and not is_ipa):
                labels = [label for label in text.split() if label not in (SYLLABLE_BREAK, "-")]
                found = self._syllables(labels, list(map(_arpabet_base, labels)))
            else:
                labels = split(text)
                found = self._syllables(labels, list(map(_ipa_base, labels)))
                found = found if is_ipa else to_arpabet(found, word, is_ipa=True)
            return found if _STRESS.search(text) else _stressed(word, found)

        return read


def _alphabet_of(text: str) -> str | None:
    if text[0] in "/[" or not text.isascii():
        return "ipa"
    if not text.islower() or _ARPABET_SIGN.search(text):
        return "arpabet"
    return "ascii-ipa" if re.search(r"\b([aeiou]:?|[aeo]?j)(\s|$)", text) else None


@cache
def _arpabet_base(label: str) -> BasePhone:
    phone, stress = base_phone(label.upper())
    if phone not in alphabet("arpabet") and phone != PAUSE:
        raise UnknownPhoneError(label, "is not an ARPAbet phone")
    return phone, stress


@cache
def _ipa_base(label: str) -> BasePhone:
    phone, stress = base_phones([label], "")[0]
    is_mark = phone in (PAUSE, "ˈ", "ˌ", "-")
    is_odd = count_letters(phone) > 2 or re.search(r'[*"<>,;/\d]', phone)
    if not is_mark and (is_odd or ipa_features(phone) is None):
        raise UnknownPhoneError(label, "is not an IPA phone")
    return phone, stress


def _stressed(word: str, found: Pronunciation) -> Pronunciation:
    """For an entry that marks none: CMUdict's stress if it fits, else on the first full vowel."""
    listed = (form for form in cmu.look_up(word, with_variants=True) if len(form) == len(found))
    is_full = [_REDUCED.isdisjoint(syllable.phones) for syllable in found]
    for form in listed:
        if all(full or s.stress != 1 for s, full in zip(form, is_full, strict=True)):
            pairs = zip(found, form, strict=True)
            return tuple(Syllable(own.phones, other.stress) for own, other in pairs)
    first = is_full.index(True) if any(is_full) else None
    return tuple(Syllable(s.phones, int(at == first)) for at, s in enumerate(found))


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
        return f"'{odd[0]}' is not an ARPAbet phone; they are: {' '.join(sorted(CMU_SET))}"
    return None
