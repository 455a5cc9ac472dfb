"""`corpusdb.measure`."""

from corpusdb.arguments import number, optional_integer, optional_text
from corpusdb.errors import UsageError
from corpusdb.ingestion.measuring import run_measure
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.change_report import ChangeReport
from corpusdb.workers import Workers

LOWEST_CEILING_HZ, HIGHEST_CEILING_HZ = 3000, 12000


def measure(
    db: PathName,
    *,
    speaker: str | None = None,
    ceiling: float | None = None,
    refit: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> ChangeReport:
    """Store the formants and spectral moments of every speaker, or of one. Later ingests keep
    them up to date.

    A speaker's formant ceiling is fitted once and then kept, unless you give a `ceiling` in Hz or
    ask to `refit` it.
    """
    root, speaker, hz = user_path(db), optional_text(speaker, "speaker"), None
    if ceiling is not None:
        if refit:
            raise UsageError("give either --ceiling or --refit")
        if not LOWEST_CEILING_HZ <= (given := number(ceiling, "ceiling")) <= HIGHEST_CEILING_HZ:
            raise UsageError(
                f"the ceiling must be from {LOWEST_CEILING_HZ} to {HIGHEST_CEILING_HZ} Hz, "
                f"not {given:g}"
            )
        hz = round(given)
    with Recorder() as progress, Workers(optional_integer(jobs, "jobs"), scheduler) as workers:
        return progress.added_to(run_measure(root, speaker, hz, refit, workers, progress))
