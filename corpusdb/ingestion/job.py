"""A recording on its way through an ingest."""

import hashlib
from dataclasses import dataclass

from corpusdb.formats.records import Labels, Recording, Reject
from corpusdb.store.shards import Entry
from corpusdb.store.units import Units
from corpusdb.text.records import Sentence


@dataclass(frozen=True)
class Job:
    recording: Recording
    speaker: str
    text: str
    sentence: Sentence | None
    labels: Labels | None
    """To use as they are. Without them, the text is aligned."""
    offset_s: float
    """The time at which those labels have its audio start."""
    audio_hash: str
    fingerprint: str
    replaces: int | None = None
    entry: Entry | None = None
    """Its audio in a shard, once it is there."""
    previous: Units | None = None
    """The tiers that it corrects, or takes over."""

    @property
    def is_correction(self) -> bool:
        """Its audio is that of the utterance that it replaces."""
        return self.entry is not None and self.entry.id == self.replaces


def reject(recording: Recording, cause: object) -> Reject:
    where, reason = recording.origin, as_unicode(str(cause))
    return Reject(recording.name, reason if where in reason else f"{reason} ({where})")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:24]


def alignment_fingerprint(audio_hash: str, text: str, sentence: Sentence) -> str:
    """A change to the user's lexicon matters to the utterances that hold its words."""
    own_words = [word.pronunciations for word in sentence.words if word.source == "user"]
    return digest(audio_hash, text, own_words)


def audio_hash_of(file_hash: str, start_s: float, end_s: float | None, channel: int | None) -> str:
    """What tells one take from another."""
    return digest(file_hash, start_s, end_s, channel)


def as_unicode(text: str) -> str:
    """A path need not be Unicode text, and a table's must be."""
    return text.encode(errors="backslashreplace").decode()
