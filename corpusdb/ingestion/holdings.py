"""The audio that a corpus has analysed already."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.records import Recording
from corpusdb.ingestion.job import digest
from corpusdb.store.corpus import Corpus
from corpusdb.store.integrity import Verifier
from corpusdb.store.shards import Entry, id_range, read_index, shard_folders
from corpusdb.store.versions import checksum


class Holdings:
    """In this version's shards, in those of history, and in those that an interrupted run left."""

    def __init__(self, corpus: Corpus) -> None:
        self._root = corpus.path
        self._verifier = Verifier(corpus.path)
        # Many segments may be cut from one file.
        self._checksum = lru_cache(maxsize=64)(checksum)
        entries = _entries(corpus.path, corpus.manifest.shards)
        self._by_id = {entry.id: entry for entry in entries}
        self._by_audio = {(entry.speaker, entry.name, entry.audio_hash): entry for entry in entries}

    def entry(self, utterance_id: int) -> Entry:
        return self._by_id[utterance_id]

    def find(
        self, recording: Recording, speaker: str, current: Entry | None
    ) -> tuple[str, Entry | None]:
        """The hash of a recording's audio, and where it lies if it has been analysed before."""
        try:
            file_hash = self._checksum(recording.audio)
        except FileNotFoundError as error:
            raise CorpusError(f"the audio is missing: {recording.audio}") from error
        except OSError as error:
            raise CorpusError(f"cannot read {recording.audio}: {error.strerror}") from error
        audio_hash = digest(file_hash, recording.start_s, recording.end_s, recording.channel)
        if current and (current.audio_hash == audio_hash or self._sounds_same(recording, current)):
            return current.audio_hash, current
        entry = self._by_audio.get((speaker, recording.name, audio_hash))
        is_whole = entry is not None and not any(self._verifier.shard_faults(entry.shard))
        return audio_hash, entry if is_whole else None

    def _sounds_same(self, recording: Recording, entry: Entry) -> bool:
        """True of our own exports, whatever their container."""
        if recording.start_s not in (0.0, entry.start_s):
            return False
        audio = read_audio(recording.audio, recording.start_s, recording.end_s, recording.channel)
        samples, rate = entry.clip(self._root).read()
        return rate == audio.rate and np.array_equal(samples, audio.samples)


def _entries(root: Path, live: list[str]) -> list[Entry]:
    entries = [entry for shard in live for entry in read_index(root / "shards" / shard)[0]]
    taken = {id for shard in live for id in id_range(shard)}
    for folder in shard_folders(root):
        if taken.isdisjoint(id_range(folder.name)):
            with suppress(CorpusError):  # No version needs it, so its audio is analysed again.
                entries += read_index(folder)[0]
                taken.update(id_range(folder.name))
    return entries
