"""How pronunciations are written in lexicons and markup."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from corpusdb.errors import CorpusError
from corpusdb.text.ipa import split_ipa
from corpusdb.text.phonetics import base_phones, is_pause, phone_set
from corpusdb.text.records import Pronunciation
from corpusdb.text.stored_lexicon import parse_stored

BasePhone = tuple[str, int | None]
"""A label's phone and stress."""
EntryReader = Callable[[str, str], Pronunciation]
"""From a word and its phones as written. It raises `CorpusError` for a slip."""

SYLLABLE_BREAK = "."
_MAX_PHONE_LETTERS = 4
_TONES = re.compile("[˥-˩]+")


class UnknownPhoneError(CorpusError):
    def __init__(self, label: str, fault: str) -> None:
        super().__init__(f"'{label}' {fault}")
        self.label = label


class Notation:
    """IPA or any other alphabet. A language with rules of its own has a subclass."""

    def __init__(self, lang: str) -> None:
        self.lang = lang

    def parse(self, text: str) -> Pronunciation:
        """The stored form, "(hh ax)0 (l ow)1", or phones between spaces."""
        if text.startswith("("):
            return parse_stored(text)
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

    def entry_reader(self, texts: Sequence[str]) -> EntryReader:
        """For the entries of one lexicon, which together show its alphabet."""
        split = self.entry_splitter(texts)
        distinct = list({label for text in texts for label in split(text)} - {SYLLABLE_BREAK})
        bases = dict(zip(distinct, base_phones(distinct, self.lang), strict=True))

        def read(word: str, text: str) -> Pronunciation:
            labels = split(text)
            for label in labels:
                if count_letters(bases[label][0]) > _MAX_PHONE_LETTERS:
                    raise UnknownPhoneError(
                        label, "is too long for a phone; put spaces between phones"
                    )
            return self._syllables(labels, [bases[label] for label in labels])

        return read

    def entry_splitter(self, texts: Sequence[str]) -> Callable[[str], list[str]]:
        """A lone "aj" is one phone where most entries have spaces, and else two, as "mʌg" is."""
        lone = [text for text in texts if " " not in text]
        has_spaces = 2 * len(lone) < len(texts)
        is_ipa = not has_spaces and 2 * sum(not text.isascii() for text in lone) >= len(lone)

        def split(text: str) -> list[str]:
            is_lone = " " not in text and text[0] not in "/["
            if is_lone and has_spaces and count_letters(text) <= 2 and "ˈ" not in text:
                return [text]
            labels = self.labels(text, is_ipa and is_lone and text.islower())
            labels = [label for label in labels if label != SYLLABLE_BREAK]
            return labels if text.isascii() else self._with_tones_on_vowels(labels)

        return split

    def is_one_label(self, text: str) -> bool:
        return len(self.labels(text)) == 1 and count_letters(text) <= 3 and text[0] not in "/["

    def _with_tones_on_vowels(self, labels: list[str]) -> list[str]:
        """Tone letters may follow the whole syllable. A vowel's name keeps them."""
        if not _TONES.search("".join(labels)):
            return labels
        joined: list[str] = []
        vowel = None
        for label in labels:
            phone, tone = _TONES.sub("", label), "".join(_TONES.findall(label))
            if phone:
                is_nucleus = phone_set(self.lang).features(phone).is_syllabic
                vowel = len(joined) if is_nucleus or (tone and vowel is None) else vowel
                joined.append(phone)
            if tone and vowel is not None:
                joined[vowel] += tone
                vowel = None
        return joined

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


@lru_cache(maxsize=4096)
def count_letters(phone: str) -> int:
    return sum(unicodedata.category(symbol) in ("Ll", "Lu") for symbol in phone)
