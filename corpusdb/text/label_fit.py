"""Whether supplied phones are those of their transcript, in whatever phone set they are."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from corpusdb.formats.records import Labels
from corpusdb.text.edits import GAP_COST, pair_phones
from corpusdb.text.ipa import UNKNOWN_FEATURES
from corpusdb.text.matching import written_words
from corpusdb.text.phonetics import PhoneSet, base_phones, phone_set
from corpusdb.text.records import PAUSE, Sentence

MOST_COST = 0.4
"""Of the pairing, a phone. Right labels cost up to 0.25, and those of another sentence 0.6."""
SPARE_COST = 0.8
SPOKEN_NOISE, SPOKEN_NOISE_COST = "spn", 6.0
"""An aligner's label for a whole word that it does not know."""
FEWEST_FITTING = 0.2
"""If this share of a source fits, the names of its phones can be believed."""
FEWEST_TO_LEARN = 5
LENGTH_RATIO, LONE_LENGTH_RATIO, SPARE_PHONES = 1.3, 2.0, 5


@dataclass(frozen=True)
class _Pair:
    heard: list[str]
    written: list[str]
    is_pronounced: bool
    """Otherwise letters stand in for the transcript's phones."""


def misfits(labelled: Sequence[tuple[Labels, Sentence]], lang: str) -> list[bool]:
    """For each utterance of one source: are its labels of another sentence?"""
    phones = phone_set(lang)
    every = [_pair(labels, sentence, lang) for labels, sentence in labelled]
    pairs = {at: pair for at, pair in enumerate(every) if pair.heard and pair.written}
    wrong = dict(zip(pairs, _judge(list(pairs.values()), phones), strict=True)) if pairs else {}
    return [bool(wrong.get(at)) for at in range(len(every))]


def _pair(labels: Labels, sentence: Sentence, lang: str) -> _Pair:
    bases = base_phones([interval.label for interval in labels.phones], lang)
    words = written_words(sentence)
    is_read = len(sentence.unspoken) <= len(words) / 4
    return _Pair(
        [phone for phone, _ in bases if phone != PAUSE],
        [phone for word in words for phone in word.phones] if is_read else [],
        bool(sentence.words) and all(word.pronunciations for word in sentence.words),
    )


def _judge(pairs: list[_Pair], phones: PhoneSet) -> np.ndarray:
    by_name = _sound_unlike(pairs, phones)
    if np.mean(~by_name) >= FEWEST_FITTING:
        return by_name
    heard, written = np.array([(len(pair.heard), len(pair.written)) for pair in pairs]).T
    if len(pairs) < FEWEST_TO_LEARN:
        by_length = _differ(heard, written, LONE_LENGTH_RATIO)
    else:
        by_length = _differ(heard, written * np.median(heard / written), LENGTH_RATIO)
        if heard.std() and written.std() and np.corrcoef(heard, written)[0, 1] > 0.7:
            # The sentences are mostly right, so it is the names that mean something else.
            learnt = _sound_unlike(_translated(pairs, phones), phones)
            return by_length | (learnt & (learnt.mean() < 0.5))
    return by_name if _are_phonetic(pairs, phones) else by_length


def _sound_unlike(pairs: list[_Pair], phones: PhoneSet) -> np.ndarray:
    def is_unlike(pair: _Pair) -> bool:
        partners = _partners(pair, phones)
        gaps = len(pair.heard) + len(pair.written) - 2 * len(partners)
        cost = GAP_COST * gaps + sum(phones.distance(*both) for both in partners)
        spare = SPARE_COST + SPOKEN_NOISE_COST * pair.heard.count(SPOKEN_NOISE)
        return cost > MOST_COST * max(len(pair.heard), len(pair.written)) + spare

    return np.array([is_unlike(pair) for pair in pairs])


def _partners(pair: _Pair, phones: PhoneSet) -> list[tuple[str, str]]:
    places = pair_phones(pair.heard, pair.written, phones)
    return [(own, pair.written[at]) for own, at in zip(pair.heard, places, strict=True) if at >= 0]


def _differ(counts: np.ndarray, expected: np.ndarray, ratio: float) -> np.ndarray:
    more, fewer = np.maximum(counts, expected), np.minimum(counts, expected)
    return np.asarray((more > ratio * fewer) & (more > fewer + SPARE_PHONES))


def _translated(pairs: list[_Pair], phones: PhoneSet) -> list[_Pair]:
    """Each label becomes the transcripts' phone that is most often in its place."""
    met: dict[str, Counter[str]] = defaultdict(Counter)
    for pair in pairs:
        for at, label in enumerate(pair.heard):
            met[label][pair.written[int((at + 0.5) * len(pair.written) / len(pair.heard))]] += 1
    meaning = {label: counts.most_common(1)[0][0] for label, counts in met.items()}
    return [replace(pair, heard=[meaning[label] for label in pair.heard]) for pair in pairs]


def _are_phonetic(pairs: list[_Pair], phones: PhoneSet) -> bool:
    """As against numbers, codes or whole syllables."""
    labels = [label for pair in pairs for label in pair.heard]
    features = [phones.features(label) for label in labels]
    return bool(
        all(pair.is_pronounced for pair in pairs)
        and np.mean([own != UNKNOWN_FEATURES for own in features]) > 0.9
        and np.mean([len(label) <= 2 for label in labels]) > 0.7
        and 0.2 < np.mean([own.is_vowel for own in features]) < 0.65
    )
