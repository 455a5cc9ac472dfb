"""How pronunciations are written in lexicons and markup."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from corpusdb.errors import CorpusError
from corpusdb.text.ipa import split_ipa
from corpusdb.text.phonetics import base_phones, is_pause, phone_set
from corpusdb.text.records import Pronunciation, Syllable

BasePhone = tuple[str, int | None]
"""A label's phone and stress."""

SYLLABLE_BREAK = "."
_MAX_PHONE_LETTERS = 4


class Notation:
    """IPA or any other alphabet. A language with rules of its own has a subclass."""

    def __init__(self, lang: str) -> None:
        self.lang = lang

    def parse(self, text: str) -> Pronunciation:
        """The stored form, "(hh ax)0 (l ow)1", or phones between spaces."""
        if text.startswith("("):
            found = re.findall(r"\((.*?)\)(\d)(?::(\d+))?(?: |$)", text)
            return tuple(Syllable(tuple(p.split()), int(s), int(tone or 0)) for p, s, tone in found)
        labels = text.split()
        return self._syllables(labels, base_phones(labels, self.lang))

    def parse_written(self, text: str, is_ipa: bool) -> Pronunciation:
        """As a person writes it: IPA may lack spaces, and dots may part syllables."""
        labels = self.labels(text, is_ipa)
        return self._syllables(labels, base_phones(labels, "" if is_ipa else self.lang))

    def labels(self, text: str, is_ipa: bool = False) -> list[str]:
        text = unicodedata.normalize("NFC", text.strip())
        if len(text) > 2 and text[0] + text[-1] in ("//", "[]"):
            text, is_ipa = text[1:-1], True
        return self._split(text, is_ipa)

    def entry(self, labels: list[str], bases: Mapping[str, BasePhone]) -> Pronunciation:
        """One of a lexicon's, checked for slips. `bases` is judged from the whole lexicon."""
        if labels and labels[0][0] == "(" and (stored := self.parse(" ".join(labels))):
            return stored
        labels = [label for label in labels if label != SYLLABLE_BREAK]
        found = self._syllables(labels, self._entry_bases(labels, bases))
        if not found:
            raise CorpusError("it has no phones")
        self._check_entry(labels, found)
        return found

    def _split(self, text: str, is_ipa: bool) -> list[str]:
        labels = text.split()
        may_be_ipa = is_ipa or (len(labels) == 1 and not text.isascii())
        is_spaced = len(labels) > 1 and all(len(label.strip("ˈˌː")) <= 3 for label in labels)
        if may_be_ipa and not is_spaced:
            return split_ipa(text.replace("'", "ˈ").replace(":", "ː"), self.lang)
        return labels

    def _syllables(self, labels: Sequence[str], bases: Sequence[BasePhone]) -> Pronunciation:
        inventory = phone_set(self.lang)
        phones: list[str] = []
        stresses: list[int | None] = []
        pending = None
        for label, (phone, stress) in zip(labels, bases, strict=True):
            pending = pending if stress is None else stress
            if label not in (SYLLABLE_BREAK, "-", "ˈ", "ˌ") and not is_pause(phone):
                # A mark ahead of a syllable's onset belongs to its vowel.
                is_nucleus = inventory.features(phone).is_syllabic
                phones.append(phone)
                stresses.append(pending if is_nucleus else None)
                pending = None if is_nucleus else pending
        return inventory.syllabify(phones, stresses)

    def _entry_bases(self, labels: list[str], bases: Mapping[str, BasePhone]) -> list[BasePhone]:
        return [bases[label] for label in labels]

    def _check_entry(self, labels: list[str], found: Pronunciation) -> None:
        for phone in (phone for syllable in found for phone in syllable.phones):
            if count_letters(phone) > _MAX_PHONE_LETTERS:
                raise CorpusError(f"'{phone}' is too long for a phone; put spaces between phones")


def count_letters(phone: str) -> int:
    return sum(unicodedata.category(symbol) in ("Ll", "Lu") for symbol in phone)
