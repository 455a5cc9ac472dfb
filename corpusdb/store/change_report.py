"""What a change did, for whoever asked for it."""

from dataclasses import dataclass

from corpusdb.progress import Progress
from corpusdb.store.draft import Draft
from corpusdb.store.notes import NOTE_KEYS


@dataclass(frozen=True)
class ChangeReport:
    version: int
    """The corpus's version afterwards."""
    summary: str
    count: int = 0
    """Of the phones, labels or utterances concerned. A rollback counts none."""
    warnings: tuple[str, ...] = ()


def commit_if_any(
    draft: Draft, count: int, summary: str, name: object, progress: Progress, notes: object = None
) -> ChangeReport:
    """A change to nothing makes no version, and nor does one that leaves the `notes_digest` at
    `notes`: a rollback would undo it in vain. `name` is the corpus as the user wrote it."""
    if count and (notes is None or notes != notes_digest(draft)):
        return ChangeReport(draft.commit(summary), summary, count)
    progress.warn(f"{'that is so already' if count else 'nothing matches'}, so {name} is unchanged")
    return ChangeReport(draft.version, summary)


def notes_digest(draft: Draft) -> object:
    return [draft.rows(f"SELECT count(*), sum(hash(t)) FROM {table} t") for table in NOTE_KEYS]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
