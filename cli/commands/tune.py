"""Fitting a method's weights to a corpus."""

from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Format, Speaker, TableFormat, VoiceName
from ..output import CONSOLE, note, print_rows


def tune(
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A built-in one. [default: the voice's own, else hybrid]"
        ),
    ] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Go back to the built-in weights.")
    ] = False,
    speaker: Speaker = None,
    voice: VoiceName = None,
    format: Format = TableFormat.table,
    db: Db = DEFAULT_DB,
) -> None:
    """Fit a method's weights to this corpus, and store them with it."""
    from synth.evaluation import tuning

    if reset:
        version, method = tuning.forget_tuning(db, method, speaker, CONSOLE, voice)
        note(f"Version {version}: {method} has its built-in weights.")
        return
    result = tuning.tune(db, method, speaker, CONSOLE, voice)
    rows = [(name, result.before[name], value) for name, value in result.after.items()]
    print_rows(["setting", "built_in", "tuned"], rows if result.version else [], format)
    if result.version is None:
        note("No weights did better on unseen utterances than the built-in ones; nothing stored.")
    else:
        gain = 100 * (1 - result.loss)
        note(f"Version {result.version}: {gain:.1f}% less error on unseen utterances.")
