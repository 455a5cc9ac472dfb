"""The files of `corpus measure`: for each shard, one with the tracks of its measured utterances.

A row holds TRACK_BLOCK_FRAMES frames as lists. With a row for each frame, every query on `segments`
would have to join them all. The footer says with which ceiling each utterance was measured.

A file is named by what it was made from and by its checksum. So a run finds what an interrupted
one had finished, and can tell that it is whole.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.progress import Progress
from corpusdb.store.constants import TRACK_BLOCK_FRAMES, TRACK_COLUMNS
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.links import is_link
from corpusdb.store.shards import Entry
from corpusdb.store.versions import checksum, file_fault, flush, unique_name

Ceilings = dict[int, int]
"""In Hz, by utterance id."""
_DIGEST_CHARS = 16


def to_blocks(utterance_id: int, values: np.ndarray) -> pa.Table:
    """values [T, len(TRACK_COLUMNS)] in Hz, NaN where there is none."""
    bounds = np.append(np.arange(0, len(values), TRACK_BLOCK_FRAMES), len(values)).astype(np.int32)
    blocks = np.arange(len(bounds) - 1, dtype=np.int32)
    lists = {
        name: pa.ListArray.from_arrays(bounds, pa.array(column, pa.float32(), from_pandas=True))
        for name, column in zip(TRACK_COLUMNS, values.round().T, strict=True)
    }
    return pa.table({"utterance_id": np.full(len(blocks), utterance_id), "block": blocks, **lists})


def read_blocks(path: Path, utterance_ids: Sequence[int]) -> pa.Table:
    with pq.ParquetFile(path) as file:
        rows = file.read(use_threads=False)
    return rows.filter(pc.is_in(rows["utterance_id"], pa.array(utterance_ids, pa.int64())))


def write_tracks(root: Path, entries: Sequence[Entry], ceilings: Ceilings, rows: pa.Table) -> str:
    """Gives the file's path in the corpus. It appears whole or not at all."""
    (partial := root / "work" / "tracks" / unique_name()).parent.mkdir(exist_ok=True)
    footer = {"ceilings": json.dumps({entry.id: ceilings[entry.id] for entry in entries})}
    rows = rows.sort_by([("utterance_id", "ascending"), ("block", "ascending")])
    pq.write_table(rows.replace_schema_metadata(footer), partial, compression="zstd")
    flush(partial)
    file = f"tracks/{_key(entries, ceilings)}_{checksum(partial)[:_DIGEST_CHARS]}.parquet"
    partial.replace(root / file)
    return file


def find_tracks(root: Path, entries: Sequence[Entry], ceilings: Ceilings) -> str | None:
    """A whole file with just these tracks, from an interrupted run or an earlier version."""
    for path in sorted((root / "tracks").glob(f"{_key(entries, ceilings)}_*.parquet")):
        if is_whole(path):
            return f"tracks/{path.name}"
    return None


def is_whole(path: Path) -> bool:
    return (
        not is_link(path) and path.is_file() and path.stem.endswith(checksum(path)[:_DIGEST_CHARS])
    )


def stored_ceilings(path: Path) -> Ceilings:
    """Those of the utterances in a file. One that cannot be read has none."""
    try:
        with pq.ParquetFile(path) as file:
            footer = json.loads(file.metadata.metadata[b"ceilings"])
        return {int(id): hz for id, hz in footer.items()}
    except (OSError, pa.ArrowException, ValueError, KeyError, TypeError):
        return {}


def outdated_shards(corpus: Corpus) -> dict[str, Ceilings]:
    """Each shard whose tracks are not those that its speakers' ceilings ask for, and those."""
    manifest, outdated = corpus.manifest, {}
    for shard, ids, speakers in corpus.rows(
        "SELECT shard, list(id), list(speaker) FROM utterances GROUP BY 1 ORDER BY 1"
    ):
        wanted = {
            id: manifest.ceilings[speaker]["hz"]
            for id, speaker in zip(ids, speakers, strict=True)
            if speaker in manifest.ceilings
        }
        file = manifest.tracks.get(shard)
        stored = stored_ceilings(corpus.path / file) if file else {}
        if wanted != {id: stored[id] for id in ids if id in stored}:
            outdated[shard] = wanted
    return outdated


def repack_tracks(draft: Draft, shard: str, moved: Sequence[Entry]) -> None:
    """The tracks follow the utterances that have `moved` from this shard to a new one."""
    if file := draft.manifest.tracks.get(shard):
        ceilings = stored_ceilings(draft.path / file)
        if entries := [entry for entry in moved if entry.id in ceilings]:
            rows = read_blocks(draft.path / file, [entry.id for entry in entries])
            file = write_tracks(draft.path, entries, ceilings, rows)
            draft.update(tracks=draft.manifest.tracks | {entries[0].shard: file})


def drop_damaged_tracks(draft: Draft, progress: Progress, *, is_remade: bool = False) -> bool:
    """Take them out of the draft, since the audio can give them again. Says if there were any."""
    manifest, whole = draft.manifest, {}
    for shard, file in manifest.tracks.items():
        if fault := file_fault(draft.path / file, manifest.checksums[file]):
            then = "measured again" if is_remade else "left out until you run `corpus repair`"
            progress.warn(f"{file} {fault}, so the formants that it held are {then}")
        else:
            whole[shard] = file
    draft.update(tracks=whole)
    return whole != manifest.tracks


def _key(entries: Sequence[Entry], ceilings: Mapping[int, int]) -> str:
    sources = sorted((entry.id, entry.audio_hash, ceilings[entry.id]) for entry in entries)
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()[:_DIGEST_CHARS]
