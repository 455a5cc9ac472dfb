"""Printing sentences for a test of intelligibility."""

from enum import StrEnum
from typing import Annotated

import typer

from ..options import usage_checked


class Kind(StrEnum):
    sus = "sus"
    rhyme = "rhyme"
    address = "address"


def sentences(
    kind: Annotated[
        Kind,
        typer.Argument(
            help="Semantically unpredictable sentences, rhyming words in a carrier sentence, "
            "or street addresses."
        ),
    ],
    count: Annotated[int, typer.Option(metavar="N", help="How many.")] = 50,
    seed: Annotated[int, typer.Option(metavar="S", help="Another seed gives others.")] = 0,
    db: Annotated[
        str | None, typer.Option(hidden=True)
    ] = None,  # Scripts give it to every command.
) -> None:
    """Print English test sentences, one `id|text` a line. No corpus is needed."""
    from synth.evaluation.sentences import make_sentences

    with usage_checked():
        made = make_sentences(kind.value, count, seed=seed)
    for name, text in made.items():
        print(f"{name}|{text}")
