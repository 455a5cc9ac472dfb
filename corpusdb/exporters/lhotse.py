"""Lhotse's manifests of recordings and supervisions."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from corpusdb.exporters.praat import marked_syllables
from corpusdb.exporters.records import Export, ExportFormat, Utterance
from corpusdb.formats.labels.tiers import span
from corpusdb.formats.records import Interval, Labels
from corpusdb.timing import TIME_DECIMALS


def write(export: Export) -> None:
    with (
        gzip.GzipFile(export.path("recordings.jsonl.gz"), "wb", 6, mtime=0) as recordings,
        gzip.GzipFile(export.path("supervisions.jsonl.gz"), "wb", 6, mtime=0) as supervisions,
    ):
        for utterance, labels, audio in export.with_audio("wav"):
            recordings.write(_line(_recording(utterance, export.final(audio))))
            supervisions.write(_line(_supervision(utterance, labels, export.corpus.lang)))


def _recording(utterance: Utterance, audio: Path) -> dict[str, Any]:
    return {
        "id": utterance.stem,
        "sources": [{"type": "file", "channels": [0], "source": str(audio)}],
        "sampling_rate": utterance.sample_rate,
        "num_samples": utterance.samples,
        "duration": utterance.duration_s,
        "channel_ids": [0],
    }


def _supervision(utterance: Utterance, labels: Labels, lang: str) -> dict[str, Any]:
    return {
        "id": utterance.stem,
        "recording_id": utterance.stem,
        "start": 0.0,
        "duration": utterance.duration_s,
        "channel": 0,
        "text": utterance.text or None,
        "language": lang,
        "speaker": utterance.speaker,
        "alignment": {
            "word": _alignment(labels.words),
            "syllable": _alignment(marked_syllables(labels)),
            "phone": _alignment(labels.phones),
        },
    }


def _alignment(tier: Sequence[Interval]) -> list[tuple[str, float, float, None]]:
    spans = ((interval.label, *span(interval)) for interval in tier)
    return [(label, start, round(end - start, TIME_DECIMALS), None) for label, start, end in spans]


def _line(entry: dict[str, Any]) -> bytes:
    return f"{json.dumps(entry)}\n".encode()


LHOTSE = ExportFormat(write, allows_spaces=True)
