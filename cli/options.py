"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from corpusdb.errors import UsageError
from corpusdb.paths import user_path


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


DEFAULT_DB = Path("corpus.db")

# A shell leaves the `~` of `--db=~/a` alone, and every command must mean the same folder by it.
Db = Annotated[
    Path,
    typer.Option("--db", envvar="CORPUS_DB", metavar="DIR", callback=user_path, help="The corpus."),
]
Format = Annotated[TableFormat, typer.Option("--format", help="How to print the table.")]


def _checked_columns(columns: str | None) -> str | None:
    if columns is not None:
        from corpusdb.formats.tables.chosen_columns import parse_columns

        with usage_checked():
            parse_columns(columns)
    return columns


Columns = Annotated[
    str | None,
    typer.Option(
        metavar="ROLES",
        callback=_checked_columns,
        help="What a table's columns hold: id,-,text or text=Script,speaker=3.",
    ),
]
Lang = Annotated[
    str | None, typer.Option(metavar="CODE", help="Language: the corpus's own, else en.")
]
Lexicon = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your pronunciations; kept in the corpus.")
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to work in.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")
]
Speaker = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose voice, in a corpus of several speakers.")
]
VoiceName = Annotated[
    str | None, typer.Option("--voice", metavar="NAME", help="A named voice (see `voice list`).")
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A method's name, or a TOML file that describes one. "
        "[default: the voice's own, else hybrid]",
    ),
]
Where = Annotated[
    str | None, typer.Option(metavar="SQL", help="A condition on the columns of the view `units`.")
]
UtteranceWhere = Annotated[
    str | None,
    typer.Option(
        metavar="SQL",
        help="A condition on `utterances`, if it names only their columns. "
        "Else one on `units`, which picks the utterances that have such a unit.",
    ),
]
UtteranceSpeaker = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only this speaker's utterances.")
]
At = Annotated[
    int | None, typer.Option("--at", metavar="VERSION", help="Read this version (see `log`).")
]


@contextmanager
def usage_checked() -> Iterator[None]:
    """Arguments that a public function refuses are wrong usage, with exit status 2."""
    try:
        yield
    except UsageError as error:
        raise typer.BadParameter(str(error)) from error
