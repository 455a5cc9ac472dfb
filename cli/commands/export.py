"""Getting a corpus out."""

from pathlib import Path
from typing import Annotated

import typer

from corpusdb.exporters.formats import CLIPS, FORMATS

from ..options import DEFAULT_DB, At, Db, UtteranceSpeaker, UtteranceWhere, usage_checked

_FORMAT_HELP = f"What to write: {', '.join(FORMATS.built_in)}, or a format that a package adds."


def export(
    format: Annotated[str, typer.Argument(help=_FORMAT_HELP, autocompletion=lambda: list(FORMATS))],
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="A new or empty folder.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The same, by name.")] = None,
    where: UtteranceWhere = None,
    speaker: UtteranceSpeaker = None,
    voice: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only those that this named voice draws on.")
    ] = None,
    query: Annotated[
        str | None,
        typer.Option(
            metavar="SQL",
            help="For clips: rows with utterance_id, start_s and end_s, "
            "or with halfphone_id or phone_id. - reads it from standard input.",
        ),
    ] = None,
    context: Annotated[
        float, typer.Option(metavar="SECONDS", help="For clips: sound to add on either side.")
    ] = 0.0,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Write audio and labels in another tool's format, or a query's rows as clips."""
    if (target := folder or out) is None or (folder and out):
        raise typer.BadParameter("name one folder to write to")
    from corpusdb.api import exporting

    if query == "-":
        from corpusdb.formats.textfile import read_standard_input
        from corpusdb.store.versions import read_manifest

        query = read_standard_input(read_manifest(db, at).lang)
    with usage_checked():
        count = exporting.export(
            db,
            format,
            target,
            where=where,
            speaker=speaker,
            voice=voice,
            version=at,
            query=query,
            context=context,
        ).count
    plural = "s" * (count != 1)
    if format.lower() == CLIPS:
        print(f"{target}: {count} clip{plural}")
    else:
        print(f"{target}: {count} utterance{plural} as {format.lower()}")
