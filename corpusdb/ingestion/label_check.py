"""Saying which files have labels of another sentence than their transcript's."""

from contextlib import suppress
from dataclasses import replace

from corpusdb.errors import CorpusError
from corpusdb.ingestion.decisions import Action, Plan
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.label_fit import misfits

MISMATCH = (
    "its labels do not match its transcript. Mend the one that is wrong, or let --realign "
    "replace the labels; --dry-run lists all such files"
)


def with_labels_checked(plan: Plan, lang: str, front_end: FrontEnd | None = None) -> Plan:
    """Those that are about to be stored, and with a `front_end` the unchanged files' too."""
    labelled = {}
    for at, decision in enumerate(plan.decisions):
        job, given = decision.job, decision.file.recording
        if job and job.labels and job.sentence:
            labelled[at] = job.labels, job.sentence
        elif front_end and decision.action == Action.UNCHANGED and given.labels and given.text:
            with suppress(CorpusError):
                labelled[at] = given.labels, front_end.transcript(given.text)
    decisions = list(plan.decisions)
    for at, is_wrong in zip(labelled, misfits(list(labelled.values()), lang), strict=True):
        if is_wrong:
            said = f"{decisions[at].reason}; " * decisions[at].needs_saying
            decisions[at] = replace(decisions[at], reason=said + MISMATCH, needs_saying=True)
    return replace(plan, decisions=decisions)
