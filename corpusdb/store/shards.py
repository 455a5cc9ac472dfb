"""Shards: immutable folders with the audio, frames and pitchmarks of some utterances.

`audio.pcm` holds each utterance as little-endian 16-bit samples, so that synthesis maps it into
memory and decodes nothing. A 24-bit utterance is followed by the low byte of each sample.
"""

import hashlib
import itertools
import json
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.errors import CorpusError
from corpusdb.store.arrow import Arrays, to_arrays, to_table
from corpusdb.store.constants import SHARD_NAME
from corpusdb.store.links import refuse_links_in
from corpusdb.store.versions import checksum, flush, unique_name
from corpusdb.timing import FRAMES_PER_S

FILES = ("audio.pcm", "frames.parquet", "pitchmarks.parquet")
FULL_SCALE = 2**15


@dataclass(frozen=True)
class Entry:
    """An utterance in a shard's index."""

    id: int
    name: str
    speaker: str
    audio_hash: str
    start_s: float
    sample_rate: int
    bit_depth: int
    samples: int
    polarity: int
    shard: str = ""
    audio_offset: int = 0

    @property
    def duration_s(self) -> float:
        return self.samples / self.sample_rate

    def clip(self, root: Path) -> "Clip":
        folder = root / "shards" / self.shard
        return Clip(folder, self.audio_offset, self.samples, self.sample_rate, self.bit_depth)


@dataclass(frozen=True)
class Clip:
    """Where an utterance's audio lies. Small enough to send to a worker."""

    shard: Path
    offset: int
    samples: int
    rate: int
    bit_depth: int

    def read(self, first: int = 0, last: int | None = None) -> tuple[np.ndarray, int]:
        """Float32 samples from `first` up to `last`, at their full depth, and their rate."""
        count = (self.samples if last is None else last) - first
        samples = self._bytes(2 * first, 2 * count).view("<i2").astype(np.float32)
        if self.bit_depth == 24:
            samples += self._bytes(2 * self.samples + first, count) / np.float32(256)
        return samples / FULL_SCALE, self.rate

    def _bytes(self, start: int, size: int) -> np.ndarray:
        path = self.shard / "audio.pcm"
        try:
            stored = np.fromfile(path, np.uint8, size, offset=self.offset + start)
        except (OSError, ValueError) as error:
            raise CorpusError(f"cannot read {path}: {error}; run `corpus check`") from error
        if len(stored) != size:
            raise CorpusError(f"{path} is cut short; run `corpus check`")
        return stored

    def sound(self) -> str:
        return sound_digest(*self.read(), self.bit_depth)


@dataclass(frozen=True)
class UtteranceSignals:
    """What a shard holds of one utterance."""

    entry: Entry
    audio: bytes
    frames: Arrays
    """f0 [T], energy [T], mcep [T, 25]."""
    pitchmarks: Arrays
    """sample [M], voiced [M]."""


def encode_audio(samples: np.ndarray, bit_depth: int) -> bytes:
    peak = 2 ** (bit_depth - 1)
    whole = np.clip(np.rint(samples * peak), -peak, peak - 1).astype(np.int32)
    if bit_depth == 16:
        return whole.astype("<i2").tobytes()
    padding = bytes(len(samples) % 2)  # The next utterance starts on a whole sample.
    return (whole >> 8).astype("<i2").tobytes() + (whole & 255).astype("u1").tobytes() + padding


def sound_digest(samples: np.ndarray, rate: int, bit_depth: int) -> str:
    """The same for the same samples, whatever file or depth they are stored in."""
    peak = 2 ** (bit_depth - 1)
    stored = np.clip(np.rint(samples * peak), -peak, peak - 1) / np.float32(peak)
    return hashlib.sha256(b"%d %b" % (rate, encode_audio(stored, 16))).hexdigest()[:24]


def write_shard(root: Path, name: str, utterances: Sequence[UtteranceSignals]) -> list[Entry]:
    """The folder appears whole or not at all."""
    folder, partial = root / "shards" / name, root / "work" / f"shard-{unique_name()}"
    partial.mkdir(parents=True)
    entries, frames, marks = [], [], []
    with (partial / "audio.pcm").open("wb") as audio:
        for utterance in utterances:
            entry = replace(utterance.entry, shard=name, audio_offset=audio.tell())
            entries.append(entry)
            audio.write(utterance.audio)
            frame_times = np.arange(len(utterance.frames["f0"])) / FRAMES_PER_S
            frames.append(_timed_rows(entry, frame_times, utterance.frames))
            mark_times = utterance.pitchmarks["sample"] / entry.sample_rate
            marks.append(_timed_rows(entry, mark_times, utterance.pitchmarks))
    for table, parts in (("frames", frames), ("pitchmarks", marks)):
        pq.write_table(pa.concat_tables(parts), partial / f"{table}.parquet", compression="zstd")
    index = {
        "checksums": {file: checksum(partial / file) for file in FILES},
        "utterances": [asdict(entry) for entry in entries],
    }
    (partial / "index.json").write_text(json.dumps(index), encoding="utf-8")
    for path in (*partial.iterdir(), partial):
        flush(path)
    try:
        partial.rename(folder)
    except OSError:
        # A cluster may run a task twice, with the same result.
        if not folder.exists():
            raise
        shutil.rmtree(partial)
        if read_index(folder) != (entries, index["checksums"]):
            raise CorpusError(
                f"workers of an interrupted run were still writing {folder}; ingest again"
            ) from None
    return entries


def repack_shard(root: Path, shard: str, kept_ids: Collection[int]) -> list[Entry]:
    """Write a new shard with only these of its utterances."""
    folder = root / "shards" / shard
    frames, marks = read_rows(folder, "frames"), read_rows(folder, "pitchmarks")
    contents = [
        UtteranceSignals(
            entry,
            encode_audio(entry.clip(root).read()[0], entry.bit_depth),
            frames[entry.id],
            marks[entry.id],
        )
        for entry in read_index(folder)[0]
        if entry.id in kept_ids
    ]
    ids = id_range(shard)
    return write_shard(root, f"{shard_name(ids[0], ids[-1])}-{unique_name()}", contents)


def _timed_rows(entry: Entry, times: np.ndarray, columns: Arrays) -> pa.Table:
    ids = np.full(len(times), entry.id, np.int64)
    return to_table({"utterance_id": ids, "time_s": entry.start_s + times, **columns})


def read_index(folder: Path) -> tuple[list[Entry], dict[str, str]]:
    """A shard's utterances, and the checksums of its files."""
    refuse_links_in(folder)
    try:
        index = json.loads((folder / "index.json").read_text(encoding="utf-8"))
        entries = [Entry(**fields | {"shard": folder.name}) for fields in index["utterances"]]
        return entries, index["checksums"]
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise CorpusError(f"{folder / 'index.json'} is missing or damaged: {error}") from error


def read_rows(folder: Path, table: str) -> dict[int, Arrays]:
    """A shard's `frames` or `pitchmarks`, by utterance id."""
    path = folder / f"{table}.parquet"
    columns = ["f0", "energy", "mcep"] if table == "frames" else ["voiced", "sample"]
    try:
        with pq.ParquetFile(path) as file:
            arrays = to_arrays(file.read(["utterance_id", *columns], use_threads=False))
    except (OSError, pa.ArrowException) as error:
        raise CorpusError(f"cannot read {path}: {error}; run `corpus check`") from error
    ids = arrays.pop("utterance_id")
    bounds = [0, *(np.flatnonzero(np.diff(ids)) + 1).tolist(), len(ids)]
    return {
        int(ids[start]): {name: values[start:end] for name, values in arrays.items()}
        for start, end in itertools.pairwise(bounds)
    }


def shard_name(first_id: int, last_id: int) -> str:
    return f"{first_id:08d}-{last_id:08d}"


def shard_folder(root: Path, shard: str) -> Path:
    """For a name from a table, which someone else may have filled."""
    if not re.fullmatch(SHARD_NAME, shard):
        raise CorpusError(f"{root} is damaged: {shard!r} names no shard; run `corpus check`")
    refuse_links_in(folder := root / "shards" / shard)
    return folder


def shard_folders(root: Path) -> list[Path]:
    """Those of any version, and those that an interrupted ingest had finished."""
    return sorted(path for path in root.glob("shards/*") if re.fullmatch(SHARD_NAME, path.name))


def id_range(shard: str) -> range:
    """The utterance ids that were set aside for a shard."""
    first, last = shard.split("-")[:2]
    return range(int(first), int(last) + 1)
