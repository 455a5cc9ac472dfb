"""`corpusdb.flag` and `corpusdb.unflag`."""

from corpusdb.arguments import Ids, number, optional_text, text, unit_choice
from corpusdb.curation import flags
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.change_report import ChangeReport, commit_if_any, counted, notes_digest
from corpusdb.store.draft import change


def flag(
    db: PathName,
    ids: Ids | None = None,
    *,
    where: str | None = None,
    kind: str = flags.DEFAULT_KIND,
    score: float = 1.0,
) -> ChangeReport:
    """Keep phones out of synthesis: those with these `ids`, or those of the `units` that meet
    the SQL condition `where`. `kind` says what is wrong, and `score` how badly."""
    root, (numbers, where) = user_path(db), unit_choice(ids, where)
    kind, score = text(kind, "kind"), number(score, "score")
    with Recorder() as progress, change(root, "flag", progress) as draft:
        notes = notes_digest(draft)
        count = flags.flag(draft, numbers, where, kind, score)
        summary = f"flagged {counted(count, 'phone')} as {kind}"
        return progress.added_to(commit_if_any(draft, count, summary, root, progress, notes))


def unflag(
    db: PathName,
    ids: Ids | None = None,
    *,
    where: str | None = None,
    kind: str | None = None,
    reset: bool = False,
) -> ChangeReport:
    """Let phones be used, whatever detection finds now or later, or clear only one `kind` of
    flag. With `reset`, forget your own decisions instead, so that automatic flags count."""
    root, (numbers, where) = user_path(db), unit_choice(ids, where)
    kind = optional_text(kind, "kind")
    with Recorder() as progress, change(root, "unflag", progress) as draft:
        notes = notes_digest(draft)
        before = flags.flagged_phones(draft)
        count = flags.unflag(draft, numbers, where, kind, reset=reset)
        summary = (
            f"{'reset' if reset else 'unflagged'} {counted(count, 'phone')}; "
            f"{flags.flagged_phones(draft)} are flagged now, and {before} were before"
        )
        return progress.added_to(commit_if_any(draft, count, summary, root, progress, notes))
