"""Recognising our own exports when they come back, corrected or not."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import isclose

from corpusdb.errors import CorpusError
from corpusdb.export.names import Key, read_index, speaker_id, tag, tag_of
from corpusdb.formats.labels.tiers import Tier, span
from corpusdb.formats.records import Interval, Labels, Recording
from corpusdb.store.shards import Entry
from corpusdb.text.records import PAUSE

SAME_TIME_S = 1e-6
SAME_EDGE_S = 0.002


def with_own_names(recordings: Sequence[Recording], stored: Iterable[Key]) -> Iterator[Recording]:
    """Give exported files the names and speakers of the utterances that they came from."""
    tagged = {tag(*key): key for key in stored}
    index_in = cache(read_index)
    for recording in recordings:
        stem, folder = recording.name, recording.audio.parent
        if entry := index_in(folder).get(stem) or index_in(folder.parent).get(stem):
            speaker, name = entry["speaker"], entry["name"]
            recording = _without_padding(recording, entry.get("labelled_s"))
        elif key := tagged.get(tag_of(stem) or ""):
            speaker, name = key
        else:
            yield recording
            continue
        if recording.speaker not in (None, speaker_id(speaker)):
            speaker = recording.speaker
        yield replace(recording, name=name, speaker=speaker)


def label_offset_s(recording: Recording, entry: Entry) -> float:
    """For labels that come without their audio: the time at which they have it start."""
    if entry.start_s == 0:
        return 0.0
    for offset_s in (entry.start_s, 0.0):
        end_s = offset_s + entry.duration_s
        edges = ((recording.start_s, offset_s), (recording.end_s or end_s, end_s))
        if all(isclose(*pair, abs_tol=SAME_EDGE_S) for pair in edges):
            return offset_s
    raise CorpusError(
        f"it was cut from {entry.start_s:g} to {entry.start_s + entry.duration_s:g} s of a longer "
        "recording, and these labels cut it elsewhere: ingest them with their audio"
    )


def says_nothing_new(given: Labels, offset_s: float, stored: Labels, duration_s: float) -> bool:
    """Whether `given` is `stored` as a format gives it back, perhaps without some tiers."""

    def agree(a: Interval, b: Interval, by_label: bool) -> bool:
        times = zip(span(a), span(b), strict=True)
        return (
            a.end_s is not None
            and all(
                abs(min(x - offset_s, duration_s) - min(y, duration_s)) <= SAME_TIME_S
                for x, y in times
            )
            and (not by_label or (a.label or PAUSE) == b.label)
            and a.stress in (None, b.stress)
            and a.tone in (None, b.tone)
        )

    def same(new: Tier, old: Tier, by_label: bool) -> bool:
        return len(new) == len(old) and all(map(agree, new, old, [by_label] * len(new)))

    phones, has_spelling = given.phones, any(word.label for word in given.words)
    if len(phones) == len(stored.phones) + 1 and not phones[-1].label:
        phones = phones[:-1]
    words = tuple(word for word in stored.words if word.label or not has_spelling)
    return (
        same(phones, stored.phones, by_label=True)
        and (not given.words or same(given.words, words, has_spelling))
        and (not given.syllables or same(given.syllables, stored.syllables, by_label=False))
    )


def _without_padding(recording: Recording, labelled_s: object) -> Recording:
    """A TextGrid has an empty interval where the labels ended before the audio."""
    labels = recording.labels
    if labels is None or not labels.phones:
        return recording
    last = labels.phones[-1]
    if last.label or last.start_s != labelled_s:
        return recording
    return replace(recording, labels=replace(labels, phones=labels.phones[:-1]))
