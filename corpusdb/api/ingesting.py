"""`corpusdb.ingest`."""

from corpusdb.arguments import optional_integer, optional_text
from corpusdb.ingestion.pipeline import IngestReport, Options, run_ingest
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.workers import Workers


def ingest(
    source: PathName,
    db: PathName,
    *,
    lang: str | None = None,
    lexicon: PathName | None = None,
    speaker: str | None = None,
    columns: str | None = None,
    realign: bool = False,
    cut: bool = False,
    strict: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> IngestReport:
    """Add the recordings at `source` to the corpus at `db`, which is made if need be.

    The options are those of `corpus ingest`. The voice is trained when it first speaks.
    """
    path, root = user_path(source), user_path(db)
    words = None if lexicon is None else user_path(lexicon)
    lang, speaker = optional_text(lang, "lang"), optional_text(speaker, "speaker")
    columns = optional_text(columns, "columns")
    options = Options(lang, words, speaker, realign, strict, overwrite, columns, cut)
    with Recorder() as progress, Workers(optional_integer(jobs, "jobs"), scheduler) as workers:
        return progress.added_to(run_ingest(path, root, options, workers, progress))
