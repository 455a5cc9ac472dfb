"""Getting a corpus out."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, At, Db
from ..output import CONSOLE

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


class ExportFormat(StrEnum):
    textgrid = "textgrid"
    htk = "htk"
    hts = "hts"
    festvox = "festvox"
    ljspeech = "ljspeech"
    kaldi = "kaldi"
    lhotse = "lhotse"
    parquet = "parquet"


def export(
    format: Annotated[ExportFormat, typer.Argument(case_sensitive=False, help="What to write.")],
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="A new or empty folder.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The same, by name.")] = None,
    where: UtteranceWhere = None,
    speaker: UtteranceSpeaker = None,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Write audio and labels in another tool's format."""
    if (target := folder or out) is None or (folder and out):
        raise typer.BadParameter("name one folder to write to")
    from corpusdb.exporters.folder import export_corpus
    from corpusdb.store.corpus import Corpus

    with Corpus(db, at) as corpus:
        count = export_corpus(corpus, format.value, target, where, speaker, CONSOLE)
    print(f"{target}: {count} utterance{'s' * (count != 1)} as {format.value}")
