"""Getting recordings in."""

import time
from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Jobs, Scheduler
from ..output import CONSOLE, note


def ingest(
    source: Annotated[Path, typer.Argument(help="A folder of recordings, or its list of them.")],
    lang: Annotated[
        str | None, typer.Option(metavar="CODE", help="Language: the corpus's own, else en.")
    ] = None,
    lexicon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your pronunciations; kept in the corpus.")
    ] = None,
    speaker: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Name the speaker, or choose the voice among several."),
    ] = None,
    realign: Annotated[
        bool, typer.Option("--realign", help="Align the transcripts even where labels exist.")
    ] = False,
    no_train: Annotated[
        bool, typer.Option("--no-train", help="Leave training to the first `synth`.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail and commit nothing if anything is rejected.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Add recordings and their transcripts to a corpus, and train its voice."""
    from corpusdb.ingestion.pipeline import Options, list_rejects, run_ingest
    from corpusdb.workers import Workers
    from synth.models.registry import train_default_voice

    started = time.monotonic()
    with Workers(jobs, scheduler) as workers:
        report = run_ingest(
            source,
            db,
            Options(lang, lexicon, speaker, realign, strict),
            workers,
            CONSOLE,
            lambda draft: not no_train and train_default_voice(draft, CONSOLE),
        )
    if report.rejects:
        note(f"Rejected (all are in the table `rejects`):\n{list_rejects(report.rejects)}")
    print(
        f"{db}, version {report.version}: {report.added} added, {report.replaced} replaced, "
        f"{report.unchanged} unchanged, {len(report.rejects)} rejected "
        f"({report.seconds / 60:.1f} minutes of speech in {time.monotonic() - started:.0f} s)"
    )
