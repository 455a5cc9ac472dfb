"""What an ingest has done, for its caller and for the history."""

from dataclasses import dataclass
from pathlib import Path

from corpusdb.formats.records import Reject
from corpusdb.ingestion.decisions import Action, Plan
from corpusdb.ingestion.labelling import LabelledJobs
from corpusdb.ingestion.new_cuts import CutReport
from corpusdb.ingestion.work_folder import entry_of


@dataclass(frozen=True)
class IngestReport:
    version: int
    """The corpus's version afterwards."""
    added: int
    replaced: int
    """New takes and corrections."""
    unchanged: int
    """Files whose sound the corpus holds, and that bring no edit."""
    seconds: float
    """Of the audio that was added or replaced."""
    rejects: tuple[Reject, ...]
    """Each has a `name` and a `reason`."""
    left_out: int = 0
    """Files of a take that has since been replaced or removed."""
    warnings: tuple[str, ...] = ()
    cut: CutReport | None = None
    """Of the long recordings that it cut into sentences, if any."""


def history_line(path: Path, plan: Plan, labelled: LabelledJobs, rejects: list[Reject]) -> str:
    source = path.resolve().name.encode(errors="replace").decode()
    added, replaced = _added_and_replaced(labelled)
    renamed = f"{len(plan.moved)} renamed, " if plan.moved else ""
    return f"{source}: {added} added, {replaced} replaced, {renamed}{len(rejects)} rejected"


def report_of(
    version: int, plan: Plan, labelled: LabelledJobs, rejects: list[Reject], cut: CutReport | None
) -> IngestReport:
    actions = [decision.action for decision in plan.decisions]
    return IngestReport(
        version,
        *_added_and_replaced(labelled),
        unchanged=actions.count(Action.UNCHANGED),
        seconds=sum(entry_of(job).duration_s for job in labelled.jobs),
        rejects=tuple(rejects),
        left_out=actions.count(Action.LEAVE_OUT),
        cut=cut,
    )


def _added_and_replaced(labelled: LabelledJobs) -> tuple[int, int]:
    replaced = sum(job.replaces is not None for job in labelled.jobs)
    return len(labelled.jobs) - replaced, replaced
