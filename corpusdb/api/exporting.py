"""`corpusdb.export`."""

import math
from dataclasses import dataclass

from corpusdb.arguments import number, optional_text, text
from corpusdb.errors import UsageError
from corpusdb.exporters.clips import export_clips
from corpusdb.exporters.folder import export_corpus
from corpusdb.exporters.formats import CLIPS, find_format
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.queries.rows import plain_rows
from corpusdb.store.corpus import Corpus


@dataclass(frozen=True)
class ExportReport:
    version: int
    """The one that was exported."""
    count: int
    """Of utterances, or of clips."""
    warnings: tuple[str, ...] = ()


def export(
    db: PathName,
    format: str,
    out: PathName,
    *,
    where: str | None = None,
    speaker: str | None = None,
    voice: str | None = None,
    version: int | None = None,
    query: str | None = None,
    context: float = 0.0,
) -> ExportReport:
    """Write audio and labels in another tool's `format`, to a new or empty folder `out`.

    The SQL condition `where`, `speaker` and a named `voice` choose utterances, of the newest or
    another `version`. The format `clips` instead cuts a WAV file for each row of `query`, with
    `context` seconds of sound on either side, and replaces earlier clips in `out`.
    """
    found, target = find_format(text(format, "format")), user_path(out)
    where, speaker = optional_text(where, "where"), optional_text(speaker, "speaker")
    query, context = optional_text(query, "query"), number(context, "context")
    if format.lower() != CLIPS:
        if query is not None or context:
            raise UsageError(f"--query and --context are for {CLIPS}; {format} takes --where")
    elif query is None or (where, speaker, voice) != (None, None, None):
        raise UsageError(
            f"{CLIPS} are chosen by --query alone, without --where, --speaker or --voice"
        )
    if not 0 <= context < math.inf:
        raise UsageError(f"the context must be 0 or more seconds, not {context:g}")
    with Recorder() as progress, Corpus(db, version) as corpus:
        if query is None:
            count = export_corpus(corpus, found, target, where, speaker, progress, voice)
        else:
            with corpus.run_query(query) as cursor:
                columns, rows = plain_rows(cursor)
                count = export_clips(corpus, columns, rows, target, context, progress)
        return progress.added_to(ExportReport(corpus.version, count))
