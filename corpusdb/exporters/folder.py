"""`corpus export`: choosing the utterances, and filling a folder or leaving it as it was."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb

from corpusdb.errors import CorpusError, interruptible
from corpusdb.exporters.names import INDEX, file_stems, tagged_stem, write_index
from corpusdb.exporters.records import Export, ExportFormat, Utterance, stored_labels
from corpusdb.exporters.staging import staged
from corpusdb.formats.transcription import encode_labels
from corpusdb.overwriting import check_outputs
from corpusdb.progress import SILENT, Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import with_advice
from corpusdb.store.utterance_filters import matching_utterances


def export_corpus(
    corpus: Corpus,
    format: ExportFormat,
    folder: Path,
    where: str | None = None,
    speaker: str | None = None,
    progress: Progress = SILENT,
    voice: str | None = None,
) -> int:
    """Returns the number of utterances that were written."""
    check_outputs([folder])
    utterances = _utterances(corpus, format, matching_utterances(corpus, where, speaker, voice))
    destination = Path(os.path.realpath(folder))
    try:
        with staged(destination) as hidden, interruptible():
            export = Export(corpus, hidden, destination, utterances, progress)
            format.write(export)
            if not any(hidden.iterdir()):
                raise CorpusError(
                    "the format wrote no file: loop over `with_audio()`, and do not yield"
                )
            write_index(hidden, _index(corpus, utterances))
    except (OSError, duckdb.Error) as error:
        raise CorpusError(f"cannot export to {folder}: {with_advice(error)}") from error
    if renamed := sum(utterance.stem != utterance.name for utterance in utterances):
        progress.warn(f"{renamed} of the names could not be used as they are; see {folder / INDEX}")
    return len(utterances)


def _utterances(corpus: Corpus, format: ExportFormat, ids: Sequence[int]) -> list[Utterance]:
    rows = corpus.records(
        "SELECT id, name, speaker, text, start_s, sample_rate, bit_depth, samples "
        "FROM utterances ORDER BY id"
    )
    # Named among all utterances, so that a subset's files have the same names as the whole's.
    stems = file_stems(((r["speaker"], r["name"]) for r in rows), format.allows_spaces)
    chosen = set(ids)
    utterances = [
        Utterance(
            **row | {"text": " ".join(row["text"].split())}, stem=stems[row["speaker"], row["name"]]
        )
        for row in rows
        if row["id"] in chosen
    ]
    if not format.accepts_stems(utterances):
        return [replace(u, stem=tagged_stem(u.speaker, u.name)) for u in utterances]
    return utterances


def _index(corpus: Corpus, utterances: Sequence[Utterance]) -> dict[str, dict[str, str | float]]:
    labels = stored_labels(corpus, [utterance.id for utterance in utterances])
    return {
        utterance.stem: {
            "name": utterance.name,
            "speaker": utterance.speaker,
            "start_s": utterance.start_s,
            "labelled_s": own.phones[-1].end_s or 0.0,
            "sound": corpus.signals.clip(utterance.id).sound(),
            "samples": utterance.samples,
            "text": utterance.text,
            "labels": encode_labels(own).replace("'", r"\u0027"),
        }
        for utterance, own in zip(utterances, labels, strict=True)
    }
