"""`corpusdb.export`."""

from dataclasses import dataclass

from corpusdb.arguments import optional_text, text
from corpusdb.exporters.folder import export_corpus
from corpusdb.exporters.formats import find_format
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.corpus import Corpus


@dataclass(frozen=True)
class ExportReport:
    version: int
    """The one that was exported."""
    count: int
    """Of utterances."""
    warnings: tuple[str, ...] = ()


def export(
    db: PathName,
    format: str,
    out: PathName,
    *,
    where: str | None = None,
    speaker: str | None = None,
    version: int | None = None,
) -> ExportReport:
    """Write audio and labels in another tool's `format`, to a new or empty folder `out`.

    The SQL condition `where` and `speaker` choose utterances, of the newest or another `version`.
    """
    found, target = find_format(text(format, "format")), user_path(out)
    where, speaker = optional_text(where, "where"), optional_text(speaker, "speaker")
    with Recorder() as progress, Corpus(db, version) as corpus:
        count = export_corpus(corpus, found, target, where, speaker, progress)
        return progress.added_to(ExportReport(corpus.version, count))
