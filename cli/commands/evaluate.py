"""Measuring methods, voices and versions."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat, usage_checked
from ..output import print_records


def eval(
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="May be repeated. [default: the voice's own, else hybrid]"
        ),
    ] = None,
    voice: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A named voice. May be repeated.")
    ] = None,
    at: Annotated[
        list[int] | None,
        typer.Option(metavar="VERSION", help="May be repeated. [default: current]"),
    ] = None,
    sentences: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Speak these, as `synth --batch` does.")
    ] = None,
    recordings: Annotated[
        Path | None,
        typer.Option(metavar="SOURCE", help="Compare with recordings that the corpus lacks."),
    ] = None,
    asr: Annotated[
        bool, typer.Option("--asr", help="Count word errors with a recognizer (extra `asr`).")
    ] = False,
    limit: Annotated[int, typer.Option(min=1, help="The most sentences to speak.")] = 200,
    speaker: Speaker = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Compare methods, voices or versions. By default every tenth utterance is held out."""
    from synth.evaluation.comparison import MEASURES, evaluate

    with usage_checked():
        rows = evaluate(
            db,
            method=method or None,
            voice=voice or None,
            version=at or None,
            sentences=sentences,
            recordings=recordings,
            speaker=speaker,
            asr=asr,
            limit=limit,
        ).table.to_pylist()
    if format == TableFormat.table:
        known = [name for name in MEASURES if any(row[name] is not None for row in rows)]
        rows = [
            {name: row[name] for name in ("voice", "method", "version", "sentences") if name in row}
            | {name: _with_interval(row, name) for name in known}
            for row in rows
        ]
    print_records(rows, format)


def _with_interval(row: dict[str, object], name: str) -> str:
    if row[name] is None:
        return ""
    return f"{row[name]:.3g} ({row[f'{name}_low']:.3g}–{row[f'{name}_high']:.3g})"
