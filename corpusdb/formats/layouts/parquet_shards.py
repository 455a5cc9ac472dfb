"""Hugging Face's Parquet shards, which hold the audio files themselves.

`read_source` lists their rows, and `unpacked` makes files of them for the time of an ingest. So
whatever reads, hashes or cuts audio needs to know only of files.
"""

import hashlib
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.filenames import safe_relative_path, without_audio_suffix
from corpusdb.formats.layouts.listing import Item, recordings_of
from corpusdb.formats.layouts.segments import has_times
from corpusdb.formats.records import Recording, Reject, Source
from corpusdb.formats.tables.headings import TIMES, base_role, role_of
from corpusdb.formats.tables.objects import Values, entries_of, open_parquet
from corpusdb.formats.tables.transcripts import TableReader

_ROWS_AT_ONCE = 16


def audio_column(path: Path) -> str | None:
    """None for a table that only names its audio."""
    import pyarrow as pa

    with open_parquet(path) as file:
        leaves = {file.schema.column(at).path: at for at in range(len(file.schema))}
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
        names = []
        for field in file.schema_arrow:
            if (leaf := leaves.get(f"{field.name}.bytes")) is not None:
                counts = [(group.column(leaf).statistics, group.num_rows) for group in groups]
                if any(not own or own.null_count != rows for own, rows in counts):
                    names.append(field.name)
            elif f"{field.name}.sampling_rate" in leaves or (
                field.type in (pa.binary(), pa.large_binary()) and "audio" in field.name.lower()
            ):
                names.append(field.name)
    return min(names, key=lambda name: role_of(name) != "audio", default=None)


def read_shard(values: Values, column: str, reader: TableReader) -> Iterator[Item]:
    """A row is named by its id, else by its audio's file name, else by its number."""
    path, warn = reader.path, reader.warn
    given = [(row[column] or {}).get("path") or "" for _, row in values]
    are_names = all(given) and len(set(given)) == len(given)
    renamed = []
    for (number, row), name in zip(values, given, strict=True):
        others = {key: row[key] for key in row if key != column and role_of(key) != "audio"}
        name = Path(name).name if are_names else f"{path.stem}_{number:05d}"
        renamed.append((number, others | {"audio": name}))
    entries = entries_of(renamed, reader)
    if any(map(has_times, entries)):
        warn(f"{path}: its times are not used, as each row holds its own audio")
    names = [entry.name for entry in entries]
    are_ids = len(set(names)) == len(names)
    entries = [
        replace(
            entry,
            name=entry.name if are_ids else without_audio_suffix(entry.others.get("audio", "")),
            others={
                role: own for role, own in entry.others.items() if base_role(role) not in TIMES
            },
        )
        for entry in entries
    ]
    items = recordings_of(path, entries, [path] * len(entries), warn)
    for entry, item in zip(entries, items, strict=True):
        yield replace(item, audio_row=entry.line) if isinstance(item, Recording) else item


def unpacked(source: Source, folder: Path) -> Source:
    """With a file under `folder` for each recording that lies in a shard."""
    shards: dict[Path, dict[int, Recording]] = defaultdict(dict)
    for recording in source.recordings:
        if recording.audio_row:
            shards[recording.audio][recording.audio_row] = recording
    if not shards:
        return source
    done = {
        (shard, row): item
        for shard, rows in shards.items()
        for row, item in _unpack(shard, rows, folder)
    }
    items = [done.get((own.audio, own.audio_row or 0), own) for own in source.recordings]
    return replace(
        source,
        recordings=tuple(item for item in items if isinstance(item, Recording)),
        rejects=(*source.rejects, *(item for item in items if isinstance(item, Reject))),
    )


def _unpack(shard: Path, rows: dict[int, Recording], folder: Path) -> Iterator[tuple[int, Item]]:
    # The same in every ingest, since a new take is told by the folder that it lies in.
    digest = hashlib.sha256(bytes(shard.parent.resolve())).hexdigest()[:16]
    home = folder / digest / safe_relative_path(shard.parent.name or "shards")
    column, row = audio_column(shard), 0
    with open_parquet(shard) as file:
        for batch in file.iter_batches(_ROWS_AT_ONCE, columns=[column], use_threads=False):
            for audio in batch.column(0).to_pylist():
                if recording := rows.get(row := row + 1):
                    path = home / f"{safe_relative_path(shard.stem)}-{row}.audio"
                    if _write(audio, path):
                        yield row, replace(recording, audio=path)
                    else:
                        fault = InputError(shard, "the row holds no audio", row)
                        yield row, Reject(recording.name, str(fault))


def _write(audio: dict[str, Any] | bytes | None, path: Path) -> bool:
    fields = audio if isinstance(audio, dict) else {"bytes": audio}
    if not (data := fields.get("bytes") or _wav(fields)):
        return False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise CorpusError(f"cannot unpack the audio to {path.parent}: {error.strerror}") from error
    return True


def _wav(fields: dict[str, Any]) -> bytes:
    """Of audio that was stored decoded."""
    if not (fields.get("array") and fields.get("sampling_rate")):
        return b""
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, fields["array"], fields["sampling_rate"], "FLOAT", format="WAV")
    return file.getvalue()
