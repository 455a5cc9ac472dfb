"""Remembering the takes and labels that were replaced, so that an old file is known as old."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache

import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.formats.transcription import encode_labels
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Entry, read_index, shard_folder
from corpusdb.store.sql import among
from corpusdb.store.units import Units

TABLES = ("ingested", "origins", "earlier_takes", "earlier_labels")


def remember_labels(draft: Draft, replaced: Iterable[tuple[Units, Entry]]) -> None:
    rows = [
        {
            "utterance_id": entry.id,
            "audio_hash": entry.audio_hash,
            "text": units.utterance["text"],
            "labels": encode_labels(units.labels()),
        }
        for units, entry in replaced
    ]
    draft.insert("earlier_labels", pa.Table.from_pylist(rows))


def remember_takes(draft: Draft, successors: Mapping[int, int | None]) -> None:
    """Before these utterances give way to new takes, or with None to nothing. Of a removed one
    only hashes stay."""
    if not successors:
        return
    own = among("utterance_id", successors)
    index = cache(lambda shard: {e.id: e for e in read_index(shard_folder(draft.path, shard))[0]})
    sources = dict(draft.rows(f"SELECT audio_hash, folder FROM origins WHERE gave_audio AND {own}"))
    takes = []
    for id, shard in draft.rows(
        f"SELECT id, shard FROM utterances WHERE {among('id', successors)}"
    ):
        with suppress(CorpusError):  # Removing is the remedy for damaged audio.
            entry = index(shard)[id]
            takes.append(
                {
                    "utterance_id": id,
                    "audio_hash": entry.audio_hash,
                    "sound": entry.clip(draft.path).sound(),
                    "samples": entry.samples,
                    "folder": sources.get(entry.audio_hash),
                }
            )
    for table in TABLES:
        rows = draft.records(f"FROM {draft.numbered(table)} WHERE {own}")
        deleted = [row.pop("_row") for row in rows]
        rows += takes if table == "earlier_takes" else []
        moved = [row | {"utterance_id": successors[row["utterance_id"]]} for row in rows]
        kept = [row for row in moved if row["utterance_id"] or table == "earlier_takes"]
        draft.replace(table, deleted, pa.Table.from_pylist(kept))
