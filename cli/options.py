"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


DEFAULT_DB = Path("corpus.db")

Db = Annotated[Path, typer.Option("--db", envvar="CORPUS_DB", metavar="DIR", help="The corpus.")]
Format = Annotated[TableFormat, typer.Option("--format", help="How to print the table.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to work in.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")
]
Speaker = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose voice, in a corpus of several speakers.")
]
Method = Annotated[
    str, typer.Option(metavar="NAME", help="A method's name, or a TOML file that describes one.")
]
Where = Annotated[
    str | None, typer.Option(metavar="SQL", help="A condition on the columns of the view `units`.")
]
At = Annotated[
    int | None, typer.Option("--at", metavar="VERSION", help="Read this version (see `log`).")
]
