"""The lexicon as a corpus keeps it."""

import re
from collections.abc import Iterator, Mapping, Sequence

from corpusdb.text.records import Pronunciation, Syllable

_SYLLABLE = re.compile(r"\((.*?)\)(\d)(?::(\d+))?(?: |$)")


def parse_stored(text: str) -> Pronunciation:
    """From "(hh ax)0 (l ow)1"."""
    found = _SYLLABLE.findall(text)
    return tuple(Syllable(tuple(p.split()), int(s), int(tone or 0)) for p, s, tone in found)


class StoredLexicon(Mapping[str, tuple[Pronunciation, ...]]):
    """Parses only the words that are asked for: a whole dictionary would take seconds."""

    def __init__(self, entries: Mapping[str, Sequence[str]]) -> None:
        self.entries = entries

    def __getitem__(self, word: str) -> tuple[Pronunciation, ...]:
        return tuple(map(parse_stored, self.entries[word]))

    def __contains__(self, word: object) -> bool:
        return word in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)


def phones_of(lexicon: Mapping[str, tuple[Pronunciation, ...]]) -> frozenset[str]:
    if isinstance(lexicon, StoredLexicon):
        text = " ".join(form for forms in lexicon.entries.values() for form in forms)
        return frozenset(re.sub(r"^\(|\)\d(:\d+)?$", "", label) for label in set(text.split()))
    return frozenset(
        p for forms in lexicon.values() for form in forms for s in form for p in s.phones
    )
