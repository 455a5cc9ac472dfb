"""Deciding, for each recording of a source, whether there is anything to do."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.records import Recording, Reject, Source
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Entry, id_range, read_index
from corpusdb.store.versions import checksum
from corpusdb.text.records import Sentence

DEFAULT_SPEAKER = "default"


@dataclass(frozen=True)
class Job:
    """A recording that is new or has changed."""

    recording: Recording
    speaker: str
    text: str
    sentence: Sentence | None
    is_supplied: bool
    """Its labels are used as given."""
    audio_hash: str
    fingerprint: str
    places: dict[str, str]
    """The rows of `ingested` that it will have."""
    replaces: int | None = None
    entry: Entry | None = None
    """Its audio in a shard, once it is there."""

    def reject(self, cause: object) -> Reject:
        where = self.recording.origin
        reason = str(cause)
        return Reject(self.recording.name, reason if where in reason else f"{reason} ({where})")


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:24]


class Planner:
    def __init__(self, draft: Draft, speaker: str | None, realign: bool) -> None:
        self._draft, self._speaker, self._realign = draft, speaker, realign
        self._front_end = draft.front_end()
        self._stored = {
            (row["speaker"], row["name"]): row
            for row in draft.records(
                "SELECT id, speaker, name, text, label_source, fingerprint FROM utterances"
            )
        }
        self._speakers_of: dict[str, list[str]] = {}
        for who, name in self._stored:
            self._speakers_of.setdefault(name, []).append(who)
        self._speakers = {who for who, _ in self._stored}
        self._places: dict[int, dict[str, str]] = {}
        for id, place, fingerprint in draft.rows("FROM ingested"):
            self._places.setdefault(id, {})[place] = fingerprint
        entries = _analysed_entries(draft)
        self._by_id = {entry.id: entry for entry in entries}
        self._by_audio = {(entry.speaker, entry.name, entry.audio_hash): entry for entry in entries}
        # Many segments may be cut from one file.
        self._checksum = lru_cache(maxsize=64)(checksum)

    def plan(self, source: Source) -> Plan:
        plan = Plan(rejects=list(source.rejects))
        speakers = self._assign_speakers(source.recordings)
        for recording, speaker in zip(source.recordings, speakers, strict=True):
            try:
                job = self._job(recording, speaker)
            except CorpusError as error:
                plan.rejects.append(Reject(recording.name, f"{error} ({recording.origin})"))
                continue
            if job is None:
                plan.unchanged.append(recording.name)
            else:
                plan.jobs.append(job)
        return plan

    def _assign_speakers(self, recordings: Sequence[Recording]) -> list[str]:
        named = Counter(recording.speaker for recording in recordings if recording.speaker)
        if self._speaker is not None and len(named) <= 1:
            return [self._speaker] * len(recordings)
        if self._speaker is not None and self._speaker not in named:
            choices = ", ".join(name for name, _ in named.most_common(20))
            raise CorpusError(f"the source has no speaker {self._speaker!r}; it has {choices}")
        return [recording.speaker or self._usual_speaker(recording) for recording in recordings]

    def _usual_speaker(self, recording: Recording) -> str:
        owners = self._speakers_of.get(recording.name, [])
        if len(owners) > 1 and DEFAULT_SPEAKER not in owners:
            raise CorpusError(
                f"{recording.origin}: {' and '.join(sorted(owners))} each have an utterance "
                f"{recording.name!r}; say whose this is with --speaker"
            )
        known = owners or list(self._speakers)
        return known[0] if len(known) == 1 else DEFAULT_SPEAKER

    def _job(self, recording: Recording, speaker: str) -> Job | None:
        stored: dict[str, Any] = self._stored.get((speaker, recording.name), {})
        is_supplied = bool(recording.labels and recording.labels.phones) and not self._realign
        audio_hash, entry = self._audio(recording, speaker, stored)
        text = recording.text or (stored.get("text", "") if is_supplied else "")
        sentence = self._front_end.transcript(text) if text else None
        if not is_supplied and not (sentence and sentence.words):
            raise CorpusError(f"the transcript has no words to align: {text[:80]!r}")
        # A change to the user's lexicon matters to the utterances that hold its words.
        own_words = sentence and [w.pronunciations for w in sentence.words if w.source == "user"]
        labelling = recording.labels if is_supplied else own_words
        fingerprint = digest(audio_hash, text, labelling)
        place = digest(str(recording.audio.parent.resolve()))
        places = self._places.get(stored.get("id", -1), {})
        if stored:
            same_audio = entry is not None and entry.id == stored["id"]
            has_corrections = stored["label_source"] == "supplied" and not is_supplied
            was_seen = fingerprint in (stored["fingerprint"], places.get(place))
            has_no_news = was_seen or (has_corrections and same_audio and text == stored["text"])
            if has_no_news and not (has_corrections and self._realign):
                return None
        places = places | {place: fingerprint}
        return Job(
            *(recording, speaker, text, sentence, is_supplied, audio_hash, fingerprint, places),
            replaces=stored.get("id"),
            entry=entry,
        )

    def _audio(
        self, recording: Recording, speaker: str, stored: dict[str, Any]
    ) -> tuple[str, Entry | None]:
        """The hash of the audio, and where it lies if it has been analysed before."""
        current = self._by_id.get(stored.get("id", -1))
        if not recording.audio.is_file():
            if current is not None and recording.labels is not None:
                return current.audio_hash, current
            raise CorpusError(f"the audio is missing: {recording.audio}")
        try:
            file_hash = self._checksum(recording.audio)
        except OSError as error:
            raise CorpusError(f"cannot read {recording.audio}: {error.strerror}") from error
        audio_hash = digest(file_hash, recording.start_s, recording.end_s, recording.channel)
        if current is not None and (
            current.audio_hash == audio_hash or _same_sound(recording, current, self._draft.path)
        ):
            return current.audio_hash, current
        return audio_hash, self._by_audio.get((speaker, recording.name, audio_hash))


def _same_sound(recording: Recording, entry: Entry, root: Path) -> bool:
    """True of our own exports, whatever their container."""
    if recording.start_s not in (0.0, entry.start_s):
        return False
    audio = read_audio(recording.audio, recording.start_s, recording.end_s, recording.channel)
    samples, rate = entry.clip(root).read()
    return rate == audio.rate and np.array_equal(samples, audio.samples)


def _analysed_entries(draft: Draft) -> list[Entry]:
    """Those of this version's shards, and of shards that an interrupted run left."""
    live = set(draft.manifest.shards)
    taken = {id for shard in live for id in id_range(shard)}
    entries = []
    for folder in shard_folders(draft.path):
        if folder.name in live:
            entries += read_index(folder)[0]
        elif taken.isdisjoint(id_range(folder.name)):
            taken.update(id_range(folder.name))
            entries += read_index(folder)[0]
    return entries


def shard_folders(root: Path) -> list[Path]:
    return sorted((root / "shards").glob("[0-9]*-[0-9]*"))
