"""Which written words an entry of a small lexicon holds for, beyond its own spelling."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from corpusdb.text.english import cmu
from corpusdb.text.english.from_ipa import to_arpabet
from corpusdb.text.english.morphology import stems_before, with_suffix
from corpusdb.text.english.word_lists import word_class
from corpusdb.text.language import Lexicon
from corpusdb.text.letters import without_accents
from corpusdb.text.records import Pronunciation

_CLITICS = ("'s", "'ll", "'ve", "'re", "'d")
_MIN_STEM_LETTERS = 3
"""Of a plural in lower case: "as" and "his" are none."""
_MAX_HYPHENS = 8
_AMOUNT = re.compile(r"(\d+(?:\.\d+)?)(?!(?i:st|nd|rd|th)$)([A-Za-z]{2,})")


class Match(NamedTuple):
    entry: str
    pronunciations: tuple[Pronunciation, ...]


class UserWords:
    """`is_own_word` tells a word that is read by its context, and so is no form of another."""

    def __init__(self, lexicon: Lexicon, is_own_word: Callable[[str], bool]) -> None:
        self._lexicon, self._is_own_word = lexicon, is_own_word
        self._unaccented = {without_accents(word): word for word in lexicon if not word.isascii()}

    def match(self, written: str) -> Match | None:
        """With or without accents, and as a possessive, a plural or a regular form of a verb."""
        if not self._lexicon:
            return None
        is_name = written[:1].isupper()
        if entry := self._entry(written.lower(), is_name):
            return Match(entry, self._lexicon[entry])
        for stem, suffix in self._splits(written):
            if entry := self._entry(stem, is_name):
                forms = (to_arpabet(form, entry) for form in self._lexicon[entry])
                return Match(entry, tuple(with_suffix(form, suffix) for form in forms))
        return None

    def parts(self, written: str) -> list[str]:
        """As "SQL-based" and "5kg", cut so that each entry stands alone. Empty if it has none."""
        if not self._lexicon:
            return []
        if (amount := _AMOUNT.fullmatch(written)) and not self.match(written):
            return list(amount.groups()) if self.match(amount[2]) else []
        pieces = written.split("-")
        if not (1 < len(pieces) <= _MAX_HYPHENS and all(pieces)):
            return []
        for size in range(len(pieces), 0, -1):
            for start in range(len(pieces) - size + 1):
                run = "-".join(pieces[start : start + size])
                if sum(map(str.isalpha, run)) > 1 and self.match(run):
                    before, after = "-".join(pieces[:start]), "-".join(pieces[start + size :])
                    parts = [*(self.parts(before) or [before]), run]
                    return list(filter(None, [*parts, *(self.parts(after) or [after])]))
        return []

    def _entry(self, word: str, is_name: bool) -> str | None:
        if word in self._lexicon:
            return word
        bare = without_accents(word)
        entry = bare if bare in self._lexicon else self._unaccented.get(bare)
        if entry is None or self._is_own_word(word):
            return None
        if word.isascii() and (listed := cmu.look_up(word)):
            # "Siobhán" holds for "Siobhan", but "mère" not for "mere", nor "rosé" for "Rose".
            is_other = entry.endswith("é") and listed[0][-1].phones[-1] != "ey"
            return entry if is_name and len(word) > 2 and not is_other else None
        return entry

    def _splits(self, written: str) -> Iterator[tuple[str, str]]:
        word = written.lower()
        if clitic := next(filter(word.endswith, _CLITICS), None):
            yield word.removesuffix(clitic), clitic
            return
        if not word.endswith(("s", "ed", "ing")):
            return
        listed = cmu.look_up(without_accents(word))
        is_short_form = written[:-1].isupper() or (written.istitle() and not listed)
        if written.endswith("s") and is_short_form and len(written) > 2:
            yield word[:-1], "s"
        for suffix in filter(word.endswith, ("s", "es", "ed", "ing")):
            for stem in stems_before(word.removesuffix(suffix), suffix):
                if len(stem) < _MIN_STEM_LETTERS or not self._entry(stem, is_name=True):
                    continue
                if self._is_form_of(written, listed, stem, suffix):
                    yield stem, suffix

    def _is_form_of(
        self, written: str, listed: tuple[Pronunciation, ...], stem: str, suffix: str
    ) -> bool:
        word, is_plural = written.lower(), suffix.endswith("s")
        if not listed:
            is_acronym = written.isupper() or not re.search("[aeiouy]", without_accents(word))
            return is_plural and not (is_acronym or word in word_class("spelled"))
        # An entry for "record" may be the noun's, which says nothing of "recorded".
        is_apt = is_plural if self._is_own_word(stem) else not self._is_own_word(word)
        return is_apt and _is_regular(listed[0], stem, suffix)


def _is_regular(listed: Pronunciation, stem: str, suffix: str) -> bool:
    """Whether the dictionary too says it as that stem and suffix: "tomatoes", but not "caring"
    for "car"."""

    def sounds(form: Pronunciation) -> list[str]:
        return [phone.replace("ax", "ih") for syllable in form for phone in syllable.phones]

    forms = cmu.look_up(without_accents(stem), with_variants=True)
    return any(sounds(with_suffix(form, suffix)) == sounds(listed) for form in forms)
