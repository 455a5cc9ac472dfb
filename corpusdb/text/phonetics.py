"""Phone classes, likeness and syllables for any phone set, from articulatory features."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from corpusdb.text.ipa import (
    MANNERS,
    PAUSE_FEATURES,
    PLACES,
    UNKNOWN_FEATURES,
    PhoneFeatures,
    ipa_features,
)
from corpusdb.text.phonology import phonology_of
from corpusdb.text.records import PAUSE, Pronunciation, Syllable
from corpusdb.text.tables import alphabet

_PAUSE_SPELLINGS = frozenset(
    ("", PAUSE, "sil", "sp", "h#", "ssil", "silb", "sile", "silence", "pause", "brth", "epi")
) | {"_", "#", "<sil>", "<sp>", "<p:>", "<p>", "<eps>", "<s>", "</s>", "!sil", "[sil]"}
# Kaldi adds the phone's place in its word.
_ARPABET_LABEL = re.compile(r"([A-Za-z]{1,3})([012])?(?:_[BIES])?")
_NO_STRESS_MARKS = str.maketrans("", "", "ˈˌ")

_FLAGS = (
    *("voiced", "syllabic", "short_vowel", "long", "reduced", "diphthong", "nasalized"),
    *("lateral", "rhotic", "sibilant", "aspirated", "palatalized"),
)
_REGIONS = {
    "labial": PLACES[:2],
    "coronal": PLACES[2:6],
    "dorsal": PLACES[6:9],
    "guttural": PLACES[9:],
}
_QUALITIES = ("height", "backness", "rounding", "end_height", "end_backness", "end_rounding")
FEATURE_NAMES = (*MANNERS, *_FLAGS, *_REGIONS, "place", *_QUALITIES, "sonority")
"""The elements of `PhoneSet.vector`."""

_DISTANCE_WEIGHTS = {
    **dict.fromkeys(FEATURE_NAMES, 0.1),
    **dict.fromkeys(MANNERS, 0.2),
    **dict.fromkeys(_REGIONS, 0.15),
    **dict.fromkeys(("short_vowel", "long", "diphthong"), 0.04),
    **dict.fromkeys(("height", "end_height"), 0.4),
    **dict.fromkeys(("backness", "end_backness"), 0.25),
    **{"pause": 2.0, "voiced": 0.25, "syllabic": 0.2, "rhotic": 0.2, "sibilant": 0.2},
    **{"place": 0.8, "sonority": 0.8},
}
_WEIGHTS = np.array([_DISTANCE_WEIGHTS[name] for name in FEATURE_NAMES])
_OTHER_SYMBOL_DISTANCE = 0.01


def is_pause(label: str) -> bool:
    return label.strip().lower() in _PAUSE_SPELLINGS


def base_phone(label: str) -> tuple[str, int | None]:
    """A label's phone and stress: ("aa", 1) for "AA1", ("a", 1) for "ˈa".

    A lone "S" is taken as ARPAbet. `base_phones` sees enough to tell it from SAMPA.
    """
    return (label.isupper() and _arpabet_phone(label)) or _plain_phone(label)


def base_phones(labels: Sequence[str], lang: str = "en") -> list[tuple[str, int | None]]:
    """`base_phone` for the labels of one utterance or lexicon, which share an alphabet."""
    spoken = {label for label in labels if not is_pause(label)} - {"spn", "SPN"}
    known = {label: phone for label in spoken if (phone := _arpabet_phone(label))}
    is_upper = all(label.isupper() for label in spoken)
    phonology = phonology_of(lang)
    is_lower = phonology.alphabet == "arpabet" and all(label.islower() for label in spoken)
    has_stress = any(label.isupper() and stress is not None for label, (_, stress) in known.items())
    if not (has_stress or ((is_upper or is_lower) and len(known) >= 0.8 * len(spoken))):
        known = {}
    if phonology.has_stressed_symbols and spoken <= (own := alphabet(phonology.alphabet)).keys():
        known = {label: (label, 1) for label in spoken if "ˑ" in own[label]}
    return [known.get(label) or _plain_phone(label) for label in labels]


def _arpabet_phone(label: str) -> tuple[str, int | None] | None:
    match = _ARPABET_LABEL.fullmatch(label.strip())
    if not match or (phone := match[1].lower()) not in alphabet("arpabet"):
        return None
    stress = int(match[2]) if match[2] else None
    return "ax" if (phone, stress) == ("ah", 0) else phone, stress


def _plain_phone(label: str) -> tuple[str, int | None]:
    if is_pause(label):
        return PAUSE, None
    stress = 1 if "ˈ" in label else 2 if "ˌ" in label else None
    return label.strip().translate(_NO_STRESS_MARKS) or label, stress


def distance_of(a: np.ndarray, b: np.ndarray) -> float:
    """Between two of `PhoneSet.vector`, which may be of two languages."""
    return float(np.abs(a - b) @ _WEIGHTS)


class PhoneSet:
    """Answers for any symbol. The language settles those that alphabets share, such as "y"."""

    def __init__(self, lang: str) -> None:
        self.phonology = phonology_of(lang)
        digraphs = {
            phone: ipa
            for phone, ipa in alphabet("arpabet").items()
            if len(phone) > 1 and phone not in ("el", "em", "en")
        }
        self._ipa = digraphs | alphabet(self.phonology.alphabet)
        self._features = {PAUSE: PAUSE_FEATURES}
        self._vectors: dict[str, np.ndarray] = {}
        self._distances: dict[tuple[str, str], float] = {}

    def features(self, phone: str) -> PhoneFeatures:
        if phone not in self._features:
            self._features[phone] = self._work_out(phone)
        return self._features[phone]

    def _work_out(self, phone: str) -> PhoneFeatures:
        if is_pause(phone):
            return PAUSE_FEATURES
        if phone.lower() == "spn":
            return UNKNOWN_FEATURES
        name = re.sub(r"(?<=\D)\d+$|_[BIES]$", "", phone)
        if len(name) > 1 and name.isupper():
            name = name.lower()
        sampa = alphabet("sampa")
        ipa = self._ipa.get(name) or "".join(sampa.get(s, s.lower()) for s in name)
        features = ipa_features(ipa) or UNKNOWN_FEATURES
        if self.phonology.short_vowels and features.is_vowel and name in self._ipa:
            return replace(features, is_short_vowel=name in self.phonology.short_vowels)
        return features

    def vector(self, phone: str) -> np.ndarray:
        """Read-only float32 of shape (len(FEATURE_NAMES),), each element from 0 to 1."""
        if phone not in self._vectors:
            features = self.features(phone)
            place = PLACES.index(features.place) + 1 if features.place in PLACES else 0
            values = [
                *(features.manner == manner for manner in MANNERS),
                *(getattr(features, f"is_{flag}") for flag in _FLAGS),
                *(features.place in places for places in _REGIONS.values()),
                place / len(PLACES),
                *features.start,
                *features.end,
                features.sonority / (len(MANNERS) - 1),
            ]
            vector = np.array(values, dtype=np.float32)
            vector.flags.writeable = False
            self._vectors[phone] = vector
        return self._vectors[phone]

    def distance(self, a: str, b: str) -> float:
        """0 for one symbol, about 0.25 for a change of voicing, 2 from a stop to a vowel."""
        if a == b:
            return 0.0
        if (a, b) not in self._distances:
            apart = distance_of(self.vector(a), self.vector(b))
            self._distances[a, b] = round(apart + _OTHER_SYMBOL_DISTANCE, 5)
        return self._distances[a, b]

    def nearest(self, phone: str, among: Iterable[str]) -> list[str]:
        """All of `among`, the nearest first."""
        return sorted(set(among), key=lambda other: (self.distance(phone, other), other))

    def syllabify(
        self, phones: Sequence[str], stresses: Sequence[int | None] = ()
    ) -> Pronunciation:
        """Split a word by the longest onsets. `stresses` has one entry for each phone, or none."""
        if not phones:
            return ()
        nuclei = [i for i, phone in enumerate(phones) if self.features(phone).is_syllabic]
        edges = [0]
        for before, nucleus in pairwise(nuclei):
            start = before + 1
            while start < nucleus and not self._is_onset(tuple(phones[start:nucleus])):
                start += 1
            edges.append(start)
        edges.append(len(phones))
        return tuple(
            Syllable(tuple(phones[start:end]), next(filter(None, stresses[start:end]), 0))
            for start, end in pairwise(edges)
        )

    def _is_onset(self, phones: tuple[str, ...]) -> bool:
        if len(phones) == 1:
            features = self.features(phones[0])
            return (features.manner, features.place) != ("nasal", "velar")
        if self.phonology.onsets and all(phone in self._ipa for phone in phones):
            return phones in self.phonology.onsets
        return all(
            b.sonority - a.sonority >= 2 and b.manner in ("liquid", "glide")
            for a, b in pairwise(map(self.features, phones))
        )


@cache
def phone_set(lang: str) -> PhoneSet:
    return PhoneSet(lang)
