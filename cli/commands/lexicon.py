"""Mending how words are said."""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from corpusdb.progress import some

from ..options import DEFAULT_DB, At, Db, Format, Jobs, TableFormat, usage_checked
from ..output import note, print_rows

if TYPE_CHECKING:
    from corpusdb.ingestion.lexicon_changes import LexiconReport

Realign = Annotated[
    bool, typer.Option("--realign", help="Also align again the recordings that this concerns.")
]

lexicon = typer.Typer(help="Mend how words are said.", no_args_is_help=True)


@lexicon.command()
def add(
    word: Annotated[str, typer.Argument(metavar="WORD", help="As it is written, in any case.")],
    phones: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PHONES]...", help="ARPAbet, IPA, or the corpus's own phones."),
    ] = None,
    like: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help='Words or syllables that it sounds like; capitals mark the stress: "shiv AWN".',
        ),
    ] = None,
    variant: Annotated[
        bool,
        typer.Option("--variant", help="Keep how it is said now, and add this as another way."),
    ] = False,
    realign: Realign = False,
    jobs: Jobs = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Say a word in another way from now on."""
    from corpusdb.api.lexicon import add_word

    if like is not None and phones:
        whole = shlex.quote(" ".join([like, *phones]))
        raise typer.BadParameter(f"give phones or --like, not both; did you mean --like {whole}?")
    with usage_checked():
        typed = " ".join(phones) if phones else None
        report = add_word(db, word, typed, like=like, variant=variant, realign=realign, jobs=jobs)
    _print_report(report, db, [word], realign)


@lexicon.command("list")
def list_entries(format: Format = TableFormat.table, at: At = None, db: Db = DEFAULT_DB) -> None:
    """List your entries. `import` reads the CSV back."""
    from corpusdb.api.lexicon import list_lexicon

    table = list_lexicon(db, version=at)
    # A column that `import` does not read would invite edits that do nothing.
    columns = ["word", "phones"] if format == TableFormat.csv else table.column_names
    print_rows(columns, zip(*(table[name].to_pylist() for name in columns), strict=True), format)
    if not table.num_rows:
        note("The lexicon has no entries; `corpus lexicon add` makes one.")


@lexicon.command()
def show(
    words: Annotated[
        list[str], typer.Argument(metavar="WORD...", help="A word, or a word in its sentence.")
    ],
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show what would be said for a word, and why."""
    from corpusdb.api.lexicon import show_word

    table = show_word(db, " ".join(words), version=at)
    if format == TableFormat.table:
        table = table.select(["word", "phones", "sounds_like", "why"])
    print_rows(table.column_names, [list(row.values()) for row in table.to_pylist()], format)


@lexicon.command()
def remove(
    words: Annotated[list[str], typer.Argument(metavar="WORD...")],
    realign: Realign = False,
    jobs: Jobs = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Forget your entries for some words."""
    from corpusdb.api.lexicon import remove_words

    _print_report(remove_words(db, words, realign=realign, jobs=jobs), db, words, realign)


@lexicon.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A word and its phones a line.")],
    realign: Realign = False,
    jobs: Jobs = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Add the entries of a lexicon file, in place of any that its words have."""
    from corpusdb.api.lexicon import import_lexicon

    _print_report(import_lexicon(db, file, realign=realign, jobs=jobs), db, [], realign)


@lexicon.command()
def realign(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Only the recordings that have these."),
    ] = None,
    jobs: Jobs = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Align again the recordings whose words have changed, from the corpus's own audio."""
    from corpusdb.api import lexicon

    report = lexicon.realign(db, words or None, jobs=jobs)
    _print_report(report, db, words or [], was_realigned=True)
    if report.to_realign and not report.realigned:
        raise typer.Exit(1)


def _print_report(
    report: LexiconReport, db: Path, words: Sequence[str], was_realigned: bool
) -> None:
    if report.count:
        print(f"{db}, version {report.version}: {report.summary}")
    for said in report.said:
        if said.phones:
            verb = "may also be" if said.variant else "is"
            print(f'{said.word} {verb} said "{said.sounds_like}" ({said.phones}): {said.why}')
    if report.realigned:
        print(f"Aligned again: {some(report.realigned)}")
    if report.to_realign and not was_realigned:
        count = len(report.to_realign)
        print(
            f"{count} recording{'s' * (count > 1)} can be aligned again: {some(report.to_realign)}"
        )
        print("Do that only if the speaker said it this way:")
        print(f"  {_realign_command(db, words)}")
    if report.left_alone:
        print(f"Left alone, as their labels were supplied or corrected: {some(report.left_alone)}")
    if report.count and not (report.to_realign or report.realigned or report.left_alone):
        print("No recording needs aligning again.")


def _realign_command(db: Path, words: Sequence[str]) -> str:
    is_implied = db == DEFAULT_DB and "CORPUS_DB" not in os.environ
    options = [] if is_implied else ["--db", str(db)]
    ending = ["--"] * any(word.startswith("-") for word in words)
    return shlex.join(["corpus", "lexicon", "realign", *options, *ending, *words])
