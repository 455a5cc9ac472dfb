"""Audio, frames and pitchmarks by utterance id, straight from the shards."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial
from numbers import Real
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store.arrow import Arrays, to_arrays
from corpusdb.store.shards import Clip, read_rows, shard_folder
from corpusdb.store.sql import damage_reported

MAPPED_SHARDS = 2048
CACHED_FRAME_SHARDS = 48
CACHED_PITCHMARK_SHARDS = 1024


class Signals:
    def __init__(self, root: Path, connection: duckdb.DuckDBPyConnection) -> None:
        self._root, self._connection = root, connection
        self._folder = cache(partial(shard_folder, root))
        self._audio = lru_cache(MAPPED_SHARDS)(_map_audio)
        self._frames = lru_cache(CACHED_FRAME_SHARDS)(partial(read_rows, table="frames"))
        self._pitchmarks = lru_cache(CACHED_PITCHMARK_SHARDS)(
            partial(read_rows, table="pitchmarks")
        )

    @cached_property
    def utterances(self) -> Arrays:
        with damage_reported(self._root), self._connection.cursor() as cursor:
            rows = cursor.sql(
                "SELECT id, name, speaker, start_s, sample_rate, bit_depth, samples, level_db, "
                "polarity, shard, audio_offset FROM utterances ORDER BY id"
            )
            return to_arrays(rows.to_arrow_table())

    def reload(self, only: pa.Table | None = None) -> None:
        """After a change to the utterances, perhaps to `only` one row. What was read from the
        shards still holds."""
        known = self.__dict__.pop("utterances", None)
        if known and only and len(rows := np.flatnonzero(known["id"] == only["id"][0].as_py())):
            self.utterances = {name: values.copy() for name, values in known.items()}
            for name, values in self.utterances.items():
                values[rows] = only[name][0].as_py()

    def row(self, utterance_id: int) -> int:
        """Its place in `utterances`."""
        ids = self.utterances["id"]
        row = int(ids.searchsorted(utterance_id)) if isinstance(utterance_id, Real) else len(ids)
        if row == len(ids) or ids[row] != utterance_id:
            raise CorpusError(f"no utterance has the id {utterance_id}")
        return row

    def folder(self, utterance_id: int) -> Path:
        """Of its shard."""
        return self._folder(self.utterances["shard"][self.row(utterance_id)])

    def clip(self, utterance_id: int) -> Clip:
        row = self.row(utterance_id)
        columns = ("audio_offset", "samples", "sample_rate", "bit_depth")
        numbers = (int(self.utterances[column][row]) for column in columns)
        return Clip(self.folder(utterance_id), *numbers)

    def pcm(self, utterance_id: int) -> np.ndarray:
        """The top 16 bits of each sample: a view of the file, not a copy."""
        clip = self.clip(utterance_id)
        pcm: np.ndarray = self._audio(clip.shard)[clip.offset // 2 :][: clip.samples]
        if len(pcm) != clip.samples:
            raise CorpusError(f"{clip.shard / 'audio.pcm'} is cut short; run `corpus check`")
        return pcm

    def frames(self, utterance_id: int) -> Arrays:
        """f0 [T] in Hz, energy [T] in dB and mcep [T, 25], from the utterance's own start."""
        return self._frames(self.folder(utterance_id))[utterance_id]

    def pitchmarks(self, utterance_id: int) -> Arrays:
        """sample [M] and voiced [M]."""
        return self._pitchmarks(self.folder(utterance_id))[utterance_id]

    def each_frames(self, utterance_ids: Sequence[int]) -> Iterator[tuple[int, Arrays]]:
        """Frames in order of id, holding one shard at a time."""
        folder, rows = None, {}
        for utterance_id in sorted(utterance_ids):
            if self.folder(utterance_id) != folder:
                rows = read_rows(folder := self.folder(utterance_id), "frames")
            yield utterance_id, rows[utterance_id]


def _map_audio(folder: Path) -> np.ndarray:
    path = folder / "audio.pcm"
    try:
        # NumPy's maps each hold a file open, and a corpus may have a shard for every take.
        with pa.memory_map(str(path)) as file:
            return np.frombuffer(file.read_buffer(), "<i2", file.size() // 2)
    except (OSError, ValueError) as error:
        raise CorpusError(f"cannot read {path}: {error}; run `corpus check`") from error
