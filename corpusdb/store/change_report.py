"""What a change did, for whoever asked for it."""

from dataclasses import dataclass

from corpusdb.progress import Progress
from corpusdb.store.draft import Draft


@dataclass(frozen=True)
class ChangeReport:
    version: int
    """The corpus's version afterwards."""
    summary: str
    count: int = 0
    """Of the phones, labels or utterances concerned. A rollback counts none."""
    warnings: tuple[str, ...] = ()


def commit_if_any(
    draft: Draft, count: int, summary: str, name: object, progress: Progress
) -> ChangeReport:
    """A change to nothing makes no version. `name` is the corpus as the user wrote it."""
    if count:
        return ChangeReport(draft.commit(summary), summary, count)
    progress.warn(f"nothing matches, so {name} is unchanged")
    return ChangeReport(draft.version, summary)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
