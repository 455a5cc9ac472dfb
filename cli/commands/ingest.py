"""Getting recordings in."""

import time
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, Columns, Db, Format, Jobs, Lang, Lexicon, Scheduler, TableFormat
from ..output import CONSOLE, note, print_records


def ingest(
    source: Annotated[Path, typer.Argument(help="A folder of recordings, or its list of them.")],
    lang: Lang = None,
    lexicon: Lexicon = None,
    speaker: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Name the speaker, or choose the voice among several."),
    ] = None,
    columns: Columns = None,
    realign: Annotated[
        bool, typer.Option("--realign", help="Align the transcripts even where labels exist.")
    ] = False,
    cut: Annotated[
        bool, typer.Option("--cut", help="Cut recordings into sentences; leave out what differs.")
    ] = False,
    no_train: Annotated[
        bool, typer.Option("--no-train", help="Leave training to the first `synth`.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail and commit nothing if anything is rejected.")
    ] = False,
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Take the files even over newer takes and corrections."),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List what would happen to each file; change nothing.")
    ] = False,
    format: Format = TableFormat.table,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Add recordings and their transcripts to a corpus, and train its voice."""
    from corpusdb.ingestion.pipeline import Options, preview_ingest, run_ingest
    from corpusdb.ingestion.reporting import list_rejects
    from corpusdb.store.change_report import counted
    from corpusdb.workers import Workers
    from synth.models.trainers import train_default_voice

    options = Options(lang, lexicon, speaker, realign, strict, overwrite, columns, cut)
    if dry_run:
        rows = preview_ingest(source, db, options, CONSOLE)
        print_records(rows, format)
        counts = Counter(row["action"] for row in rows)
        note(
            f"Nothing was changed ({', '.join(f'{own}: {n}' for own, n in counts.items())}). "
            "Whether a transcript fits its audio shows only in a real ingest."
        )
        return
    started = time.monotonic()
    with Workers(jobs, scheduler) as workers:
        report = run_ingest(
            source,
            db,
            options,
            workers,
            CONSOLE,
            lambda draft: not no_train and train_default_voice(draft, CONSOLE),
        )
    if report.rejects:
        note(f"Rejected (all are in the table `rejects`):\n{list_rejects(report.rejects)}")
    if own := report.cut:
        note(
            f"Cut {counted(own.recordings, 'recording')} ({own.seconds / 60:.1f} minutes) into "
            f"{counted(own.sentences, 'sentence')}, which use {own.audio_used:.0%} of the audio "
            f"and {own.text_used:.0%} of the text. The table `left_out` lists the rest."
        )
    left_out = f"{report.left_out} left out, " if report.left_out else ""
    print(
        f"{db}, version {report.version}: {report.added} added, {report.replaced} replaced, "
        f"{report.unchanged} unchanged, {left_out}{len(report.rejects)} rejected "
        f"({report.seconds / 60:.1f} minutes of speech in {time.monotonic() - started:.0f} s)"
    )
