"""Audio, frames and pitchmarks by utterance id, straight from the shards."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.arrow import Arrays
from corpusdb.store.shards import Clip, read_rows

if TYPE_CHECKING:
    from corpusdb.store.corpus import Corpus

# Each map holds a file open, and macOS allows a process 256.
MAPPED_SHARDS = 128
CACHED_FRAME_SHARDS = 48
CACHED_PITCHMARK_SHARDS = 1024


class Signals:
    def __init__(self, corpus: "Corpus") -> None:
        self._root = corpus.path / "shards"
        self.utterances = corpus.arrays(
            "SELECT id, name, speaker, start_s, sample_rate, bit_depth, samples, level_db, "
            "polarity, shard, audio_offset FROM utterances ORDER BY id"
        )
        self._rows = {id: row for row, id in enumerate(self.utterances["id"].tolist())}
        self._audio = lru_cache(MAPPED_SHARDS)(self._map)
        self._frames = lru_cache(CACHED_FRAME_SHARDS)(
            lambda shard: read_rows(self._root / shard, "frames")
        )
        self._pitchmarks = lru_cache(CACHED_PITCHMARK_SHARDS)(
            lambda shard: read_rows(self._root / shard, "pitchmarks")
        )

    def row(self, utterance_id: int) -> int:
        """Its place in `utterances`."""
        if utterance_id not in self._rows:
            raise CorpusError(f"no utterance has the id {utterance_id}")
        return self._rows[utterance_id]

    def clip(self, utterance_id: int) -> Clip:
        row = self.row(utterance_id)
        columns = ("audio_offset", "samples", "sample_rate", "bit_depth")
        numbers = (int(self.utterances[column][row]) for column in columns)
        return Clip(self._root / self._shard(utterance_id), *numbers)

    def pcm(self, utterance_id: int) -> np.ndarray:
        """The top 16 bits of each sample: a view of the file, not a copy."""
        row = self.row(utterance_id)
        start = self.utterances["audio_offset"][row] // 2
        shard, samples = self.utterances["shard"][row], self.utterances["samples"][row]
        pcm: np.ndarray = self._audio(shard)[start : start + samples]
        if len(pcm) != samples:
            raise CorpusError(
                f"{self._root / shard / 'audio.pcm'} is cut short; run `corpus check`"
            )
        return pcm

    def frames(self, utterance_id: int) -> Arrays:
        """f0 [T] in Hz, energy [T] in dB and mcep [T, 25], from the utterance's own start."""
        return self._frames(self._shard(utterance_id))[utterance_id]

    def pitchmarks(self, utterance_id: int) -> Arrays:
        """sample [M] and voiced [M]."""
        return self._pitchmarks(self._shard(utterance_id))[utterance_id]

    def each_frames(self, utterance_ids: Sequence[int]) -> Iterator[tuple[int, Arrays]]:
        """Frames in order of id, holding one shard at a time."""
        shard, rows = None, {}
        for utterance_id in sorted(utterance_ids):
            if self._shard(utterance_id) != shard:
                shard = self._shard(utterance_id)
                rows = read_rows(self._root / shard, "frames")
            yield utterance_id, rows[utterance_id]

    def _shard(self, utterance_id: int) -> str:
        return str(self.utterances["shard"][self.row(utterance_id)])

    def _map(self, shard: str) -> np.ndarray:
        path = self._root / shard / "audio.pcm"
        try:
            return np.asarray(np.memmap(path, "<i2", mode="r"))
        except (OSError, ValueError) as error:
            raise CorpusError(f"cannot read {path}: {error}; run `corpus check`") from error
