"""Listening tests."""

from dataclasses import asdict, fields
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.listening.address import DEFAULT_URL, PORT, checked_url

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat, usage_checked
from ..output import CONSOLE, note, print_records, print_rows
from ..serving import LOOPBACK, AllowHost, Port, serving

if TYPE_CHECKING:
    import pyarrow as pa


class Kind(StrEnum):
    naturalness = "naturalness"
    ab = "ab"
    similarity = "similarity"
    intelligibility = "intelligibility"


Test = Annotated[str, typer.Argument(metavar="TEST", help="The test's name.")]
Url = Annotated[
    str,
    typer.Option(
        envvar="CORPUS_LISTEN_URL", metavar="ADDRESS", help="Where listeners reach `listen serve`."
    ),
]

listen = typer.Typer(help="Ask people to judge voices, in blind tests.", no_args_is_help=True)


@listen.command()
def create(
    test: Test,
    kind: Annotated[Kind, typer.Option(help="What listeners are asked.")] = Kind.naturalness,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A method, or a TOML file. May be repeated."),
    ] = None,
    voice: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A named voice, or a speaker. May be repeated."),
    ] = None,
    at: Annotated[
        list[int] | None, typer.Option(metavar="VERSION", help="May be repeated.")
    ] = None,
    folder: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Another synthesizer's ID.wav files. May be repeated."),
    ] = None,
    sentences: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What is said, as for `synth --batch`.")
    ] = None,
    recordings: Annotated[
        Path | None,
        typer.Option(
            metavar="SOURCE", help="Recordings that the corpus lacks: a system, and what is said."
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="The most sentences. [default: all of --sentences; about 30 recordings]",
        ),
    ] = None,
    telephone: Annotated[
        bool, typer.Option("--telephone", help="Play every system through a telephone channel.")
    ] = False,
    sample_rate: Annotated[
        int | None,
        typer.Option(metavar="HZ", help="Of all the sounds. [default: the lowest of any system]"),
    ] = None,
    instructions: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Your own words on the listeners' first page."),
    ] = None,
    speaker: Speaker = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Define a test, and store its sounds. Without --sentences or --recordings, a tenth of the
    speaker's recordings is held out from the voices, and is a system too."""
    from synth.listening.api import create_listening_test

    with usage_checked():
        made = create_listening_test(
            db,
            test,
            kind=kind.value,
            method=method or None,
            voice=voice or None,
            version=at or None,
            folder=folder or (),
            sentences=sentences,
            recordings=recordings,
            limit=limit,
            telephone=telephone,
            sample_rate=sample_rate,
            instructions=instructions,
            speaker=speaker,
        )
    print(
        f"{db}: the test {made.name!r} has {made.sentences} sentences by {', '.join(made.systems)}"
    )
    note(
        f"Its sounds are in {made.folder}. "
        f"Next, `corpus listen invite` and `corpus listen serve`. Invite a multiple of "
        f"{made.groups} listeners; no difference can be significant with fewer than "
        f"{made.fewest_listeners}."
    )


@listen.command()
def invite(
    test: Test,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="What to call the listeners.")
    ] = None,
    count: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="So many more, called by number.")
    ] = None,
    url: Url = DEFAULT_URL,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Print a link for each listener. A name that has one already keeps it."""
    from synth.listening.listeners import invite_listeners

    if bool(names) == bool(count):
        raise typer.BadParameter("give either the listeners' names or --count")
    if names and len(names) == 1 and names[0].isdecimal():
        CONSOLE.warn(f"this invites one listener, called {names[0]}; --count invites several")
    with usage_checked():
        _print_links(invite_listeners(db, test, count or names or (), url=url), format)


@listen.command()
def links(
    test: Test, url: Url = DEFAULT_URL, format: Format = TableFormat.table, db: Db = DEFAULT_DB
) -> None:
    """List a test's listeners, how far each has come, and their links."""
    from corpusdb.store.listening.files import read_test
    from synth.listening import listeners

    with usage_checked():
        stored, url = read_test(listeners.folder_of_test(db, test)), checked_url(url)
    _print_links(listeners.links(stored, stored.listeners, url), format)
    if not stored.listeners:
        note("It has no listeners; `corpus listen invite` adds some.")


@listen.command()
def serve(
    port: Port = PORT,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets other machines in.")
    ] = LOOPBACK,
    allow_host: AllowHost = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Open the tests to those who have a link. This server has nothing else of the workbench."""
    with serving():
        from ..web.listener_server import serve_listeners

        serve_listeners(db, host, port, allow_host or ())


@listen.command("list")
def show(format: Format = TableFormat.table, db: Db = DEFAULT_DB) -> None:
    """List the tests, and how many listeners have begun and finished each."""
    from corpusdb.store.listening.files import read_tests
    from synth.listening.report import Summary, summary

    rows = [asdict(summary(test)) for test in read_tests(db, CONSOLE)]
    print_rows([own.name for own in fields(Summary)], [list(row.values()) for row in rows], format)
    if not rows:
        note("There are no listening tests; `corpus listen create` makes one.")


@listen.command()
def report(
    test: Test,
    pairs: Annotated[
        bool, typer.Option("--pairs", help="Only the comparisons. CSV and JSON need this for them.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the box plots: .png, .svg or .pdf.")
    ] = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Each system's mean, median and box plot, and a Wilcoxon test of each pair."""
    from corpusdb.store.listening.files import read_test
    from synth.listening.listeners import folder_of_test
    from synth.listening.report import report as report_of

    with usage_checked():
        results = report_of(read_test(folder_of_test(db, test)))
    if plot is not None:
        from synth.listening.box_plots import save_box_plots

        save_box_plots(results, plot)
    if format != TableFormat.table:
        records = results.comparisons if pairs else results.scores
        print_records([asdict(record) for record in records], format)
    else:
        from ..listening_report import print_comparisons, print_scores

        if not pairs:
            print_scores(results)
        print_comparisons(results)
    for caution in results.cautions:
        CONSOLE.warn(caution)


@listen.command()
def exclude(
    test: Test,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="The listeners.")],
    undo: Annotated[bool, typer.Option("--undo", help="Let them count again.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Leave listeners out of the report, and stop their links. Their answers are kept."""
    from synth.listening import listeners

    with usage_checked():
        listeners.exclude(db, test, names, not undo)
    print(f"{db}: {', '.join(names)} {'included in' if undo else 'excluded from'} {test!r}")


@listen.command()
def correct(
    test: Test,
    listener: Annotated[str, typer.Argument(metavar="LISTENER", help="Who typed it.")],
    trial: Annotated[int, typer.Argument(metavar="TRIAL", help="As in `listening_answers`.")],
    errors: Annotated[int, typer.Option(min=0, metavar="N", help="The words that are wrong.")],
    db: Db = DEFAULT_DB,
) -> None:
    """Overrule the score of a typed answer. What was typed stays as it is."""
    from synth.listening import listeners

    with usage_checked():
        was = listeners.correct(db, test, listener, trial, errors)
    print(f"{was.typed!r} for {was.text!r}: {errors} of {was.words} wrong, not {was.errors}")


@listen.command()
def remove(
    test: Test,
    force: Annotated[bool, typer.Option("--force", help="Even if it has answers.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Delete a test, with its sounds and answers. This cannot be undone."""
    from synth.listening.listeners import remove_test

    with usage_checked():
        remove_test(db, test, force)
    print(f"{db}: the test {test!r} is deleted")


def _print_links(table: "pa.Table", format: TableFormat) -> None:
    rows = [list(row.values()) for row in table.to_pylist()]
    if format == TableFormat.table:
        # Not in columns that fit the terminal, which would break a link in two.
        for _, listener, status, link in rows:
            print(f"{link}  {listener} ({status})")
    else:
        print_rows(table.column_names, rows, format)
