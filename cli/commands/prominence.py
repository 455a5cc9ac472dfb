"""Labelling vowels by prominence HMMs."""

from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat
from ..output import CONSOLE, print_records


def prominence(
    speaker: Speaker = None,
    voice: Annotated[
        str | None, typer.Option(metavar="NAME", help="A named voice, which has HMMs of its own.")
    ] = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Annotate each vowel with hmm_prominence, the type that HMMs hear, and sum up the types."""
    from synth.clients.prominence_labels import label_prominence

    print_records(label_prominence(db, speaker, voice, CONSOLE), format)
