"""Voices that are defined by a condition."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, At, Db, Format, Speaker, TableFormat, Where, usage_checked
from ..output import CONSOLE, note, print_rows

SHOWN_CHARS = 60

Name = Annotated[str, typer.Argument(metavar="NAME", help="What --voice calls it.")]

voice = typer.Typer(help="Name a part of the corpus as a voice.", no_args_is_help=True)


@voice.command()
def add(
    name: Name,
    where: Where = None,
    utterances: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Only these: a name a line, or the CSV of `select`."),
    ] = None,
    skip_lts: Annotated[
        bool,
        typer.Option("--skip-lts", help="Leave out utterances that needed letter-to-sound."),
    ] = False,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Its method, or a TOML file, whose content is stored."),
    ] = None,
    speaker: Speaker = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Store a voice whose units and models both come from a subset, or define one anew."""
    from synth.clients.named_voices import add_voice

    with usage_checked():
        report = add_voice(
            db,
            name,
            where=where,
            utterances=utterances,
            skip_lts=skip_lts,
            method=method,
            speaker=speaker,
        )
    if report.count:
        print(f"{db}, version {report.version}: {report.summary}")


@voice.command("list")
def show(format: Format = TableFormat.table, at: At = None, db: Db = DEFAULT_DB) -> None:
    """List the named voices, and how much speech each has now."""
    from synth.clients.named_voices import list_voices

    table = list_voices(db, version=at)
    columns, rows = table.column_names, table.to_pylist()
    if format == TableFormat.table:
        columns.remove("problem")
        for row in rows:
            line = " ".join(row["condition"].split())
            row["condition"] = line if len(line) <= SHOWN_CHARS else f"{line[:SHOWN_CHARS]}..."
    print_rows(columns, [[row[column] for column in columns] for row in rows], format)
    for problem in filter(None, (row["problem"] for row in rows)):
        CONSOLE.warn(problem)
    if not rows:
        note("There are no named voices; `corpus voice add` makes one.")


@voice.command()
def remove(name: Name, db: Db = DEFAULT_DB) -> None:
    """Forget a voice and its models. Its recordings stay."""
    from synth.clients.named_voices import remove_voice

    report = remove_voice(db, name)
    print(f"{db}, version {report.version}: {report.summary}")
