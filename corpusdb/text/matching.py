"""Supplied phone labels, grouped into the words and syllables of a script."""

import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Interval, Labels
from corpusdb.text.edits import share_out
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.phonetics import PhoneSet, base_phones, phone_set
from corpusdb.text.records import PAUSE, Pronunciation, Script, Segment, Sentence, Syllable, Word
from corpusdb.text.tokens import Span, tokenize, without_notes

_MIN_GAP_S = 0.001
"""A smaller gap between labels is rounding, not a pause."""
_NAMELESS = Word("", ())


class _Phone:
    """A label that is not a pause, and what is learnt of it."""

    def __init__(self, phone: str, interval: Interval, stress: int | None) -> None:
        self.phone, self.stress, self.tone = phone, stress, 0
        self.middle_s = None
        if interval.start_s is not None and interval.end_s is not None:
            self.middle_s = (interval.start_s + interval.end_s) / 2
        self.stretch = 0
        """How many pauses come before it."""
        self.written: int | None = None
        """Its word in the transcript."""
        self.syllable: int | None = None
        """Its interval in the syllable tier."""


def script_from_labels(
    labels: Labels, sentence: Sentence | None, lang: str, offset_s: float = 0.0
) -> Script:
    """The labels' own phones and times, with words from their tiers or else from `sentence`."""
    inventory = phone_set(lang)
    phonology = inventory.phonology
    bases = base_phones([interval.label for interval in labels.phones], lang)
    everything = [
        _Phone(phone, interval, stress)
        for interval, (phone, stress) in zip(labels.phones, bases, strict=True)
    ]
    if phonology.has_tone_digits:
        for phone in everything:
            if match := re.fullmatch(r"(\D+)([1-5])", phone.phone):
                phone.phone, phone.tone = match[1], int(match[2])
    spoken = [phone for phone in everything if phone.phone != PAUSE]
    if not spoken:
        raise CorpusError("the labels hold nothing but pauses")
    segments = _segments(labels.phones, [phone.phone for phone in everything], offset_s)
    places = (at for at, segment in enumerate(segments) if segment.phone != PAUSE)
    for number, (phone, at) in enumerate(zip(spoken, places, strict=True)):
        phone.stretch = at - number
    if sentence is None and phonology.dictionary:
        sentence = FrontEnd(phonology.dictionary).transcript(
            " ".join(word.label for word in labels.words)
        )
    written = written_words(sentence)
    has_stress = any(phone.stress is not None for phone in spoken)
    if written:
        _match(spoken, [segment.phone for segment in segments], written, inventory, has_stress)
    elif not has_stress and phonology.stresses_full_vowels:
        for phone in spoken:
            features = inventory.features(phone.phone)
            phone.stress = int(features.is_vowel and not features.is_reduced)
    # An untimed syllable is named by its phones.
    listed = [i for i, span in enumerate(labels.syllables) for _ in span.label.split()]
    is_listed = spoken[0].middle_s is None and len(listed) == len(spoken)
    syllables = listed if is_listed else _holders(spoken, labels.syllables)
    for phone, syllable in zip(spoken, syllables, strict=True):
        phone.syllable = syllable
    words = tuple(
        replace(
            word,
            pronunciations=(_syllables(phones, labels.syllables, inventory),),
            source="labels",
            lessemes=(),
        )
        for word, phones in _words(spoken, labels.words, written)
    )
    return Script(words, segments)


def _segments(
    intervals: Sequence[Interval], phones: Sequence[str], offset_s: float
) -> tuple[Segment, ...]:
    segments: list[Segment] = []
    now_s = 0.0
    for interval, phone in zip(intervals, phones, strict=True):
        if interval.start_s is None or interval.end_s is None:
            segments.append(Segment(phone, interval.label))
            continue
        start_s, end_s = interval.start_s - offset_s, max(interval.end_s - offset_s, now_s)
        if start_s - now_s >= _MIN_GAP_S:
            segments.append(Segment(PAUSE, "", now_s, start_s))
            now_s = start_s
        if end_s > now_s or phone != PAUSE:
            states = tuple(max(state_s - offset_s, now_s) for state_s in interval.state_ends_s)
            segments.append(Segment(phone, interval.label, now_s, end_s, states))
        now_s = end_s
    return tuple(segments)


def written_words(sentence: Sentence | None) -> list[Word]:
    """The transcript's words. Where they have no pronunciation, their letters stand in."""
    if sentence is None:
        return []
    words = list(sentence.words) or [
        Word(
            token.text.lower().replace("+", ""),
            (),
            is_capitalized=token.text[0].isupper(),
            prepunctuation=token.pre,
            punctuation=token.post,
        )
        for token in tokenize([Span(without_notes(sentence.text))])
    ]
    return [
        word
        if word.pronunciations
        else replace(word, pronunciations=((Syllable(_letter_sounds(word.text)),),))
        for word in words
    ]


def _letter_sounds(text: str) -> tuple[str, ...]:
    """A rough sound for each letter of any alphabet, from its Unicode name: EM gives m."""
    sounds = []
    for letter in filter(str.isalnum, text):
        name = unicodedata.name(letter, "?").lower().partition(" with ")[0].split()[-1]
        consonants = re.search(r"[^aeiouy]h?", name)
        sounds.append(consonants[0] if consonants else name[-1].replace("y", "i"))
    return tuple(sounds)


def _match(
    spoken: list[_Phone],
    heard: list[str],
    written: list[Word],
    inventory: PhoneSet,
    has_stress: bool,
) -> None:
    """Give each phone its word in the transcript, and the stress and tone that labels lack."""
    places = share_out(heard, [word.phones for word in written], inventory)
    for phone, (number, place) in zip(spoken, places, strict=True):
        phone.written = number
        if place is not None and inventory.features(phone.phone).is_syllabic:
            syllable = [s for s in written[number].pronunciations[0] for _ in s.phones][place]
            phone.tone = phone.tone or syllable.tone
            if not has_stress:
                phone.stress = syllable.stress


def _holders(spoken: list[_Phone], tier: Sequence[Interval]) -> list[int | None]:
    """For each phone, the interval of the tier that holds its middle."""
    timed = [(i, span.start_s, span.end_s) for i, span in enumerate(tier) if span.end_s is not None]
    starts = [start_s or 0.0 for _, start_s, _ in timed]
    holders: list[int | None] = []
    for phone in spoken:
        at = -1 if phone.middle_s is None else bisect_right(starts, phone.middle_s) - 1
        is_inside = at >= 0 and (phone.middle_s or 0.0) <= timed[at][2]
        holders.append(timed[at][0] if is_inside else None)
    return holders


def _words(
    spoken: list[_Phone], tier: Sequence[Interval], written: list[Word]
) -> list[tuple[Word, list[_Phone]]]:
    def owner(pair: tuple[_Phone, int | None]) -> tuple[str, int]:
        phone, holder = pair
        if holder is not None:
            return "tier", holder
        return ("stretch", phone.stretch) if phone.written is None else ("text", phone.written)

    holders = _holders(spoken, tier)
    groups = [
        (tier[number].label.strip().lower() if kind == "tier" else "", [p for p, _ in pairs])
        for (kind, number), pairs in groupby(zip(spoken, holders, strict=True), owner)
    ]
    if not written:
        return [(_named(_NAMELESS, name), phones) for name, phones in groups]
    if [name for name, _ in groups] == [word.text for word in written]:
        return [(word, phones) for word, (_, phones) in zip(written, groups, strict=True)]
    numbers = [Counter(p.written or 0 for p in phones).most_common(1)[0][0] for _, phones in groups]
    words = []
    for i, (name, phones) in enumerate(groups):
        # Written words that the labels join or leave out pass their punctuation on.
        passed = written[numbers[i] : numbers[i + 1] if i + 1 < len(groups) else None]
        marks = next((word.punctuation for word in reversed(passed) if word.punctuation), "")
        words.append((_named(replace(written[numbers[i]], punctuation=marks), name), phones))
    return words


def _named(word: Word, name: str) -> Word:
    """The tier's spelling wins, less any punctuation that it carries."""
    text = name.strip('.,;:!?"')
    if not text:
        return word
    marks = name[len(name.rstrip('.,;:!?"')) :]
    return replace(word, text=text, punctuation=word.punctuation or marks)


def _syllables(
    phones: list[_Phone], tier: Sequence[Interval], inventory: PhoneSet
) -> Pronunciation:
    syllables = []
    for number, run in groupby(phones, lambda phone: phone.syllable):
        members = list(run)
        names = [phone.phone for phone in members]
        given = Interval("") if number is None else tier[number]
        sizes = [len(s.phones) for s in inventory.syllabify(names)] if number is None else []
        for size in sizes or [len(members)]:
            own, members = members[:size], members[size:]
            stress = next((phone.stress for phone in own if phone.stress), 0)
            syllables.append(
                Syllable(
                    tuple(phone.phone for phone in own),
                    stress if given.stress is None else given.stress,
                    given.tone or max(phone.tone for phone in own),
                )
            )
    return tuple(syllables)
