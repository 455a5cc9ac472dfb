"""Deciding what the voice may use, and labelling units."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..options import (
    DEFAULT_DB,
    Db,
    Format,
    Jobs,
    Scheduler,
    Speaker,
    TableFormat,
    Where,
    usage_checked,
)
from ..output import CONSOLE, note, print_rows

if TYPE_CHECKING:
    from corpusdb.store.change_report import ChangeReport

PhoneIds = Annotated[
    list[str] | None, typer.Argument(metavar="[PHONE_ID]...", help="Values of `phones.id`.")
]
PhoneFile = Annotated[
    Path | None,
    typer.Option(
        "--file", help="A CSV file with a column `phone_id`, as `eval --misheard` writes."
    ),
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
    from corpusdb.curation.automatic_flags import detect_again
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
    file: PhoneFile = None,
    kind: Annotated[str, typer.Option(metavar="TEXT", help="What is wrong.")] = "manual",
    score: Annotated[float, typer.Option(help="How badly.")] = 1.0,
    db: Db = DEFAULT_DB,
) -> None:
    """Keep phones out of synthesis. Nothing is deleted."""
    from corpusdb.api import flagging

    with usage_checked():
        _show(
            db,
            flagging.flag(db, _phones(db, ids, where, file), where=where, kind=kind, score=score),
        )


def unflag(
    ids: PhoneIds = None,
    where: Where = None,
    file: PhoneFile = None,
    kind: Annotated[str | None, typer.Option(metavar="TEXT", help="Only this kind.")] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Forget your decisions, and let automatic flags count.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Let phones be used, whatever detection finds now or later."""
    from corpusdb.api import flagging

    with usage_checked():
        _show(
            db,
            flagging.unflag(db, _phones(db, ids, where, file), where=where, kind=kind, reset=reset),
        )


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
    from corpusdb.api import annotating

    with usage_checked():
        report = annotating.annotate(
            db,
            source,
            name=name,
            level=level,
            value=value,
            ids=_ids(ids, where),
            where=where,
            remove=remove,
            tier=tier,
            inventory=inventory,
            utterance=utterance,
            speaker=speaker,
        )
    _show(db, report)


def _phones(
    db: Path, arguments: list[str] | None, where: str | None, file: Path | None
) -> list[int] | None:
    if file is None:
        return _ids(arguments, where)
    if arguments or where is not None:
        raise typer.BadParameter("give only one of ids, --where and --file")
    from corpusdb.curation.listed_phones import listed_phones
    from corpusdb.paths import user_path
    from corpusdb.store.corpus import Corpus

    with Corpus(db) as corpus:
        return listed_phones(corpus, user_path(file))


def _ids(arguments: list[str] | None, where: str | None) -> list[int] | None:
    words = " ".join(arguments or ()).replace(",", " ").split()
    if wrong := [word for word in words if not re.fullmatch(r"[0-9]{1,30}", word)]:
        raise typer.BadParameter(f"{wrong[0]!r} is not an id; a condition goes after --where")
    # An empty shell variable must not turn `--remove --ids` into the removal of every label.
    if arguments and not words and where is None:
        raise typer.BadParameter("give either ids or --where")
    return [int(word) for word in words] or None


def _show(db: Path, report: "ChangeReport") -> None:
    if report.count:
        print(f"{db}, version {report.version}: {report.summary}")
