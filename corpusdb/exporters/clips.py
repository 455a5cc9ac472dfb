"""One WAV file for each row of a query, and a table of the rows."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.exporters.clip_spans import Span, locating_columns, spans_of
from corpusdb.exporters.names import letters
from corpusdb.exporters.records import write_wav
from corpusdb.exporters.staging import WORK, staged
from corpusdb.formats.spreadsheet import distinct_names, write_csv
from corpusdb.overwriting import check_outputs
from corpusdb.paths import require_nameable
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.versions import checksum
from corpusdb.timing import TIME_DECIMALS, to_samples

TABLE = "clips.csv"
CHECKSUMS = ".corpusdb-clips.json"
"""By these, a later export knows that it replaces nothing of the user's."""
ADDED_COLUMNS = ("file", "clip_offset_s", "clip_duration_s", "unit_start_s", "unit_end_s")
PART_CHARS = 28
"""Two parts of four bytes a character still fit in a file's name."""
LABEL = "label"
"""A column of this name becomes part of the files' names."""


def export_clips(
    corpus: Corpus,
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    folder: Path,
    context_s: float,
    progress: Progress,
) -> int:
    """Returns the number of clips. Every row is checked before any is cut."""
    check_outputs([folder])
    locating_columns(columns)  # Before a long result is fetched.
    if not (rows := list(rows)):
        raise CorpusError("the query gave no rows, so there is nothing to cut")
    spans = spans_of(corpus, columns, rows)
    files = _file_names(corpus, spans, columns, rows)
    try:
        with staged(Path(os.path.realpath(folder)), CHECKSUMS, _earlier_clips) as hidden:
            tracked = progress.track(zip(files, spans, rows, strict=True), "Cutting", len(rows))
            table = (
                [file, *_cut(corpus, span, context_s, hidden / file), *row]
                for file, span, row in tracked
            )
            with (hidden / TABLE).open("w", encoding="utf-8", newline="") as stream:
                write_csv(stream, distinct_names([*ADDED_COLUMNS, *columns]), table)
            checksums = {file: checksum(hidden / file) for file in (*files, TABLE)}
            (hidden / CHECKSUMS).write_text(json.dumps(checksums, indent=0), encoding="ascii")
    except OSError as error:
        raise CorpusError(f"cannot export to {folder}: {error}") from error
    if cut := [number for number, span in enumerate(spans, 1) if span.is_cut]:
        progress.warn(
            f"{len(cut)} of the rows reach outside their utterance and were cut to it; "
            f"the first is row {cut[0]}"
        )
    return len(rows)


def _file_names(
    corpus: Corpus, spans: Sequence[Span], columns: Sequence[str], rows: Sequence[Sequence[Any]]
) -> list[str]:
    """The row's number keeps them distinct, and in the query's order."""
    names = dict(corpus.rows("SELECT id, name FROM utterances"))
    labels = [n for n, column in enumerate(columns) if column.lower() == LABEL][:1]
    digits, files = len(str(len(rows))), []
    for number, (span, row) in enumerate(zip(spans, rows, strict=True), 1):
        parts = [names[span.utterance_id], *(str(row[n]) for n in labels if row[n] is not None)]
        files.append(
            "-".join([f"{number:0{digits}}", *(letters(p, PART_CHARS) for p in parts)]) + ".wav"
        )
        require_nameable(files[-1])
    return files


def _cut(corpus: Corpus, span: Span, context_s: float, path: Path) -> list[float]:
    """Gives the times of ADDED_COLUMNS. The context ends where the utterance does."""
    signals = corpus.signals
    whole = signals.clip(span.utterance_id)
    context = to_samples(min(context_s, whole.samples / whole.rate), whole.rate)
    first, last = max(span.first - context, 0), min(span.last + context, whole.samples)
    write_wav(path, *whole.read(first, last), whole.bit_depth)
    begins_s = float(signals.utterances["start_s"][signals.row(span.utterance_id)])
    inside = [(sample - first) / whole.rate for sample in (last, span.first, span.last)]
    return [round(time, TIME_DECIMALS) for time in (begins_s + first / whole.rate, *inside)]


def _earlier_clips(folder: Path) -> list[Path]:
    """All that an earlier export left, with the checksums last. None of it may have changed."""
    try:
        checksums = dict(json.loads((folder / CHECKSUMS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    paths = sorted(p for p in folder.iterdir() if p.name not in (CHECKSUMS, WORK, ".DS_Store"))
    for path in paths:
        if not (path.is_file() and checksum(path) == checksums.get(path.name)):
            cause = "has changed since it was exported" if path.name in checksums else "is no clip"
            raise CorpusError(
                f"{path} {cause}, so the clips beside it are not replaced: "
                "move it, or name another folder"
            )
    return [*paths, folder / CHECKSUMS]
