"""Measuring formants and the spectra of fricatives."""

from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Jobs, Scheduler, UtteranceSpeaker, usage_checked


def measure(
    speaker: UtteranceSpeaker = None,
    ceiling: Annotated[
        float | None,
        typer.Option(
            metavar="HZ", help="Look for five formants below this, instead of fitting it."
        ),
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="Fit the ceiling again, even if you had set it.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Store formants, centre of gravity and spread, for the view `segments`."""
    from corpusdb.api import measuring

    with usage_checked():
        change = measuring.measure(
            db, speaker=speaker, ceiling=ceiling, refit=refit, jobs=jobs, scheduler=scheduler
        )
    print(f"{db}, version {change.version}: {change.summary}")
