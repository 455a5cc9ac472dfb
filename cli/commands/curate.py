"""Deciding what the voice may use, and labelling units."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..options import DEFAULT_DB, Db, Format, Jobs, Scheduler, Speaker, TableFormat, Where
from ..output import CONSOLE, note, print_rows

if TYPE_CHECKING:
    from corpusdb.store.draft import Draft

PhoneIds = Annotated[
    list[str] | None, typer.Argument(metavar="[PHONE_ID]...", help="Values of `phones.id`.")
]

_FLAG_COUNTS = """
SELECT kind, count(DISTINCT phone_id) AS phones,
    round(100 * count(DISTINCT phone_id) / (SELECT count(*) FROM phones), 2) AS percent
FROM flags GROUP BY 1 ORDER BY 2 DESC, 1
"""


def outliers(
    alpha: Annotated[
        float | None,
        typer.Option(help="Flag above mean + alpha deviations. 3 at first; a new value is kept."),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Compare every pair of a type: quadratic in time.")
    ] = False,
    speaker: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this speaker's phones.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Set the automatic flags again. Your own flags and unflags stay."""
    from corpusdb.curation.automatic import detect_again
    from corpusdb.curation.flags import flagged_phones
    from corpusdb.store.draft import change
    from corpusdb.workers import Workers

    with change(db, "outliers", CONSOLE) as draft, Workers(jobs, scheduler) as workers:
        detect_again(draft, workers, CONSOLE, speaker=speaker, alpha=alpha, exact=exact)
        counts, summary = draft.rows(_FLAG_COUNTS), f"{flagged_phones(draft)} phones are flagged"
        note(f"{db}, version {draft.commit(summary)}: {summary}")
    print_rows(["kind", "phones", "percent"], counts, format)


def flag(
    ids: PhoneIds = None,
    where: Where = None,
    kind: Annotated[str, typer.Option(metavar="TEXT", help="What is wrong.")] = "manual",
    score: Annotated[float, typer.Option(help="How badly.")] = 1.0,
    db: Db = DEFAULT_DB,
) -> None:
    """Keep phones out of synthesis. Nothing is deleted."""
    from corpusdb.curation import flags
    from corpusdb.store.draft import change

    numbers = _ids(ids, where, required=True)
    with change(db, "flag", CONSOLE) as draft:
        count = flags.flag(draft, numbers, where, kind, score)
        _finish(draft, db, count, f"flagged {_counted(count, 'phone')} as {kind}")


def unflag(
    ids: PhoneIds = None,
    where: Where = None,
    kind: Annotated[str | None, typer.Option(metavar="TEXT", help="Only this kind.")] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Forget your decisions, and let automatic flags count.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Let phones be used, whatever detection finds now or later."""
    from corpusdb.curation import flags
    from corpusdb.store.draft import change

    numbers = _ids(ids, where, required=True)
    with change(db, "unflag", CONSOLE) as draft:
        before = flags.flagged_phones(draft)
        count = flags.unflag(draft, numbers, where, kind, reset=reset)
        done = f"{'reset' if reset else 'unflagged'} {_counted(count, 'phone')}"
        now = flags.flagged_phones(draft)
        _finish(draft, db, count, f"{done}; {now} are flagged now, and {before} were before")


def annotate(
    source: Annotated[
        Path | None, typer.Argument(help="A TextGrid, timed label file or table, or a folder.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="What the labels are of. [default: lesseme]"),
    ] = None,
    level: Annotated[
        str | None,
        typer.Option(
            "--level",
            metavar="LEVEL",
            help="utterance, word, syllable, phone, halfphone or diphone. [default: phone]",
        ),
    ] = None,
    tier: Annotated[
        str | None, typer.Option(metavar="NAME", help="The tier or column, if not named as --name.")
    ] = None,
    inventory: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of lessemes and their fields.")
    ] = None,
    utterance: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a file that is not named after it.")
    ] = None,
    speaker: Speaker = None,
    value: Annotated[
        str | None, typer.Option(metavar="TEXT", help="One label for all the units named.")
    ] = None,
    ids: Annotated[
        list[str] | None, typer.Option("--ids", metavar="ID,...", help="Units, by id at --level.")
    ] = None,
    where: Where = None,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take away the labels of --name, or some of them.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Import lessemes, or put your own labels on units of any level."""
    from corpusdb.curation.annotations import Annotator
    from corpusdb.curation.label_files import LESSEME
    from corpusdb.store.draft import change

    if remove and (source or value is not None or name is None):
        raise typer.BadParameter("--remove takes --name, and neither a file nor --value")
    if source and (ids or where is not None):
        raise typer.BadParameter("a file names its own units: leave out --ids and --where")
    if not (source or remove or value is not None):
        raise typer.BadParameter("give a file of labels, or --value, or --remove")
    if not source and (tier or utterance or speaker):
        raise typer.BadParameter("--tier, --utterance and --speaker are for a file of labels")
    numbers = _ids(ids, where, required=not (source or remove))
    with change(db, "annotate", CONSOLE) as draft:
        labels = Annotator(draft, LESSEME if name is None else name, level, inventory, CONSOLE)
        if remove:
            count = labels.remove(numbers, where)
            _finish(draft, db, count, f"removed {_counted(count, 'label')} of {labels.name}")
            return
        if source:
            count = labels.read(
                source, tier=tier, utterance=utterance, speaker=speaker, value=value
            )
        else:
            count = labels.set(value or "", numbers, where)
        _finish(draft, db, count, f"set {labels.name} on {_counted(count, labels.level)}")


def _ids(arguments: list[str] | None, where: str | None, required: bool) -> list[int]:
    words = " ".join(arguments or ()).replace(",", " ").split()
    if wrong := [word for word in words if not re.fullmatch(r"[0-9]{1,30}", word)]:
        raise typer.BadParameter(f"{wrong[0]!r} is not an id; a condition goes after --where")
    given = bool(words) + (where is not None)
    if given == 2 or (given == 0 and (required or arguments)):
        raise typer.BadParameter("give either ids or --where")
    return [int(word) for word in words]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _finish(draft: "Draft", db: Path, count: int, summary: str) -> None:
    if count:
        print(f"{db}, version {draft.commit(summary)}: {summary}")
    else:
        CONSOLE.warn(f"nothing matches, so {db} is unchanged")
