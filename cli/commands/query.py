"""Looking at a corpus."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, At, Db, Format, TableFormat, VoiceName
from ..output import CONSOLE, print_records, print_rows


def stats(
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also draw durations, F0, vowels and diphones: PNG, SVG or PDF."
        ),
    ] = None,
    speaker: Annotated[str | None, typer.Option(metavar="NAME", help="Whose to draw.")] = None,
    voice: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show the corpus at a glance."""
    from corpusdb.queries.summary import summarize
    from corpusdb.store.corpus import Corpus

    if (speaker, voice) != (None, None) and plot is None:
        option = "--speaker" if voice is None else "--voice"
        raise typer.BadParameter(f"{option} is for --plot; the table counts every speaker")
    with Corpus(db, at) as corpus:
        summary = summarize(corpus)
        if plot is not None:
            from corpusdb.queries.plot import plot_corpus
            from corpusdb.store.subset import choose_speech

            is_guess = (speaker, voice) == (None, None) and summary["speakers"] > 1
            speaker, subset = choose_speech(corpus, speaker, voice)
            if is_guess:
                CONSOLE.warn(f"the plot is of {speaker} alone; --speaker chooses another")
            plot_corpus(corpus, speaker, plot, subset)
    if format == TableFormat.table:
        print_rows(["measure", "value"], summary.items(), format)
    else:
        print_records([summary], format)
