"""What a corpus holds and remembers, arranged for comparing files with it."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.formats.transcription import Transcription, decode_labels
from corpusdb.store.corpus import Corpus
from corpusdb.store.integrity import Verifier
from corpusdb.store.shards import Entry, id_range, read_index, shard_folder, shard_folders

FilePlace = tuple[str, str]
"""The hash of a folder, and a recording's id in it."""


@dataclass(frozen=True)
class Origin:
    """A row of `origins`: what a file last said of an utterance."""

    folder: str
    name: str
    speaker: str | None
    gave_audio: bool
    file_hash: str | None
    audio_hash: str
    text: str
    labels: str | None

    @property
    def said(self) -> "KnownTranscription":
        return KnownTranscription(self.audio_hash, self.text, self.labels)


@dataclass(frozen=True)
class KnownTranscription:
    """A transcription that one of an utterance's takes has had, or was given."""

    audio_hash: str
    text: str
    labels: str | None

    @cached_property
    def transcription(self) -> Transcription:
        try:
            return Transcription(self.text, decode_labels(self.labels) if self.labels else None)
        except ValueError as error:
            raise CorpusError(f"the corpus's record of its labels is damaged: {error}") from error


@dataclass(eq=False)
class Utterance:
    entry: Entry
    """With the name and speaker that it has now."""
    text: str
    is_supplied: bool
    fingerprint: str
    origins: dict[FilePlace, Origin] = field(default_factory=dict)
    ingested: dict[str, str] = field(default_factory=dict)
    """A hash of what each folder last held, which is all that format 0001 kept."""
    earlier: list[KnownTranscription] = field(default_factory=list)

    @property
    def places(self) -> list[FilePlace]:
        known = {folder for folder, _ in self.origins}
        name = last_part(self.entry.name)
        return [*self.origins, *((folder, name) for folder in self.ingested if folder not in known)]

    @property
    def texts(self) -> set[str]:
        return {self.text, *(said.text for said in self.known)}

    @property
    def known(self) -> list[KnownTranscription]:
        """All that it has held before, or been given."""
        return [*self.earlier, *(origin.said for origin in self.origins.values())]


@dataclass(frozen=True)
class Take:
    """Audio that is, or was, an utterance's."""

    utterance: Utterance | None
    """None if it was removed."""
    audio_hash: str
    folder: str | None = None
    """Where a take that is gone had come from."""

    @property
    def is_current(self) -> bool:
        return self.utterance is not None and self.utterance.entry.audio_hash == self.audio_hash


class StoredUtterances:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._verifier = corpus, Verifier(corpus.path)
        entries = {entry.id: entry for entry in _entries(corpus)}
        self.utterances: dict[int, Utterance] = {}
        for id, name, speaker, *said in corpus.rows(
            "SELECT id, name, speaker, text, label_source = 'supplied', fingerprint "
            "FROM utterances ORDER BY id"
        ):
            if id not in entries:
                raise CorpusError(f"no shard has the audio of {name!r}; run `corpus check`")
            entry = replace(entries.pop(id), name=name, speaker=speaker)
            self.utterances[id] = Utterance(entry, *said)
        self._spare: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in entries.values():
            self._spare[entry.speaker, entry.audio_hash].append(entry)
        self._by_hash: dict[str, list[Take]] = defaultdict(list)
        self._by_sound: dict[str, list[Take]] = defaultdict(list)
        self._unread: dict[int, list[Utterance]] = defaultdict(list)
        self._by_name: dict[str, list[Utterance]] = defaultdict(list)
        self._remember()
        for utterance in self.utterances.values():
            entry = utterance.entry
            self._by_hash[entry.audio_hash].append(Take(utterance, entry.audio_hash))
            self._unread[entry.samples].append(utterance)
            for name in {last_part(entry.name), *(name for _, name in utterance.origins)}:
                self._by_name[name].append(utterance)

    def named(self, name: str) -> list[Utterance]:
        """Those whose name, or whose file's, ends in the same part."""
        return self._by_name.get(last_part(name), [])

    def with_hash(self, audio_hash: str) -> list[Take]:
        return self._by_hash.get(audio_hash, [])

    def has_length(self, samples: int) -> bool:
        return samples in self._unread

    def with_sound(self, sound: str, samples: int) -> list[Take]:
        """Stored audio is read only once a file of its very length is asked about."""
        for utterance in self._unread.get(samples, ()):
            with suppress(CorpusError):  # Damaged audio is like no other.
                own = utterance.entry.clip(self._corpus.path).sound()
                self._by_sound[own].append(Take(utterance, utterance.entry.audio_hash))
        if samples in self._unread:
            self._unread[samples] = []
        return self._by_sound.get(sound, [])

    def take_analysed(self, speaker: str, audio_hash: str) -> Entry | None:
        """Audio that history, or an interrupted run, left in a shard. Each is given out once."""
        spare = self._spare[speaker, audio_hash]
        while spare:
            if not any(self._verifier.shard_faults((entry := spare.pop(0)).shard)):
                return entry
        return None

    def _remember(self) -> None:
        for utterance, row in self._rows("ingested"):
            if utterance:
                utterance.ingested[row["place"]] = row["fingerprint"]
        for utterance, row in self._rows("origins"):
            if utterance:
                utterance.origins[row["folder"], row["name"]] = Origin(**row)
        for utterance, row in self._rows("earlier_labels"):
            if utterance:
                utterance.earlier.append(KnownTranscription(**row))
        for utterance, row in self._rows("earlier_takes"):
            take = Take(utterance, row["audio_hash"], row["folder"])
            self._by_hash[take.audio_hash].append(take)
            self._by_sound[row["sound"]].append(take)
            self._unread.setdefault(row["samples"], [])

    def _rows(self, table: str) -> list[tuple[Utterance | None, dict[str, Any]]]:
        """None in a format that lacks the table."""
        if table not in self._corpus.changes.parts:
            return []
        rows = self._corpus.records(f"FROM {table} ORDER BY ALL")
        return [(self.utterances.get(row.pop("utterance_id")), row) for row in rows]


def last_part(name: str) -> str:
    return name.rpartition("/")[2]


def _entries(corpus: Corpus) -> list[Entry]:
    """In this version's shards, in those of history, and in those that an interrupted run left."""
    root, live = corpus.path, corpus.manifest.shards
    entries = [entry for shard in live for entry in read_index(shard_folder(root, shard))[0]]
    taken = {id for shard in live for id in id_range(shard)}
    for folder in shard_folders(root):
        if taken.isdisjoint(id_range(folder.name)):
            with suppress(CorpusError):  # No version needs it, so its audio is analysed again.
                entries += read_index(folder)[0]
                taken.update(id_range(folder.name))
    return entries
