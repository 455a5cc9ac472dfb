"""Training the models of methods ahead of their first use."""

from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat
from ..output import CONSOLE, print_records


def train(
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A method or a TOML file; may be repeated. "
            "[default: the voice's own, else hybrid]",
        ),
    ] = None,
    all_methods: Annotated[bool, typer.Option("--all", help="Every built-in method.")] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Also models that still fit, as after many new flags.")
    ] = False,
    speaker: Speaker = None,
    voice: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A named voice; may be repeated.")
    ] = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Train the models that a method needs, and store them in the corpus."""
    from synth.clients.training import train_methods
    from synth.methods.files import built_in_methods

    methods = [*(built_in_methods() if all_methods else ()), *(method or ())]
    records = [] if voice else train_methods(db, methods, speaker, force, CONSOLE)
    for name in voice or ():
        trained = train_methods(db, methods, speaker, force, CONSOLE, name)
        records += [record | {"voice": name} for record in trained]
    if any("accuracy" in record for record in records):
        for record in records:  # In every row, and last.
            record["accuracy"] = record.pop("accuracy", None)
    print_records(records, format)
