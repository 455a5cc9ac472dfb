"""Measuring methods, voices, versions and folders of speech."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat, usage_checked
from ..output import note, print_records, print_rows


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
    folder: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="DIR", help="Another synthesizer's files, named ID.wav. May be repeated."
        ),
    ] = None,
    sentences: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Speak these, as `synth --batch` does.")
    ] = None,
    recordings: Annotated[
        Path | None,
        typer.Option(metavar="SOURCE", help="Compare with recordings that the corpus lacks."),
    ] = None,
    asr: Annotated[
        bool, typer.Option("--asr", help="Count word errors with PocketSphinx, in English.")
    ] = False,
    whisper: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL", help="Count them with Whisper: a folder or a name (extra `whisper`)."
        ),
    ] = None,
    telephone: Annotated[
        bool, typer.Option("--telephone", help="The recognizer listens over a telephone line.")
    ] = False,
    misheard: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the misheard words and their units, for `flag --file`."
        ),
    ] = None,
    list_sentences: Annotated[
        bool,
        typer.Option("--list-sentences", help="Only print what a --folder must say, as id|text."),
    ] = False,
    limit: Annotated[int, typer.Option(min=1, help="The most sentences to speak.")] = 200,
    speaker: Speaker = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Compare methods, voices, versions or folders of speech, each against the first.

    By default every tenth utterance is held out.
    """
    from synth.evaluation.comparison import MEASURES, evaluate
    from synth.evaluation.sentence_sets import evaluation_sentences

    choice: dict[str, Any] = {"sentences": sentences, "recordings": recordings, "limit": limit}
    choice |= {"speaker": speaker, "voice": voice or None}
    with usage_checked():
        if list_sentences:
            texts = evaluation_sentences(db, version=at[-1] if at else None, **choice)
            if format == TableFormat.table:
                print("\n".join(f"{id}|{text}" for id, text in texts.items()))
            else:
                print_rows(["id", "text"], texts.items(), format)
            return
        report = evaluate(
            db,
            method=method or None,
            version=at or None,
            folder=folder,
            asr=asr,
            whisper=whisper,
            telephone=telephone,
            misheard=misheard,
            **choice,
        )
    rows = report.table.to_pylist()
    if format == TableFormat.table:
        known = [name for name in MEASURES if any(row[name] is not None for row in rows)]
        rows = [
            {name: row[name] for name in ("voice", "method", "version", "sentences") if name in row}
            | {"method": row["system"] if _needs_label(row, rows) else row["method"]}
            | {name: _cell(row, name) for name in known}
            for row in rows
        ]
    print_records(rows, format)
    if misheard is not None:
        note(f"{misheard}: {report.misheard.num_rows} rows of misheard words")


def _needs_label(row: dict[str, Any], rows: list[dict[str, Any]]) -> bool:
    """Whether its voice, method and version do not tell which system it is."""
    key = ("voice", "method", "version")
    twins = sum(all(own.get(name) == row.get(name) for name in key) for own in rows)
    return row["folder"] is not None or twins > 1


def _cell(row: dict[str, Any], name: str) -> str:
    if row[name] is None:
        return ""
    cell = f"{row[name]:.3g} ({row[f'{name}_low']:.3g}–{row[f'{name}_high']:.3g})"
    if (p := row.get(f"{name}_p")) is None:
        return cell
    return f"{cell} p<0.001" if p < 0.001 else f"{cell} p={p:.2g}"
