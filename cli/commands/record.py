"""Recording a voice in the browser."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import DEFAULT_DB, Db, Lang, Lexicon
from ..output import CONSOLE, note
from ..serving import DEFAULT_PORT, LOOPBACK, AllowHost, Host, Port, Token, serving


def record(
    pool: Annotated[
        Path | None,
        typer.Argument(help="Sentences to read, one a line. Without it, the English ones we ship."),
    ] = None,
    speaker: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who reads; by default the corpus's voice.")
    ] = None,
    lang: Lang = None,
    lexicon: Lexicon = None,
    takes: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where takes are saved; by default beside the corpus."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page, when run from a terminal.")] = True,
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    token: Token = None,
    allow_host: AllowHost = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Record your voice, sentence by sentence, into a new corpus or an existing one."""
    with serving():
        from corpusdb.ingestion.pipeline import Options
        from corpusdb.recording.joining import Destination
        from corpusdb.recording.opening import open_recording
        from corpusdb.recording.studio import Studio
        from synth.models.trainers import train_default_voice

        from ..web.server import Listening, run
        from ..web.workbench import Workbench

        listening = Listening(host, port, token, allow_host or ())
        listening.check_port()
        opening = open_recording(db, pool, takes, Options(lang, lexicon, speaker), CONSOLE)
        if opening.is_new:
            note(f"There was no corpus at {db}, so a new one is made.")
        bench = Workbench(db, None, None, None)
        destination = Destination(bench.path, opening.speaker, train_default_voice)
        bench.studio = Studio(bench.corpus, destination, opening.folder, opening.pool, CONSOLE)
        with bench.studio.running():
            note(f"Takes are saved in {opening.folder.path}")
            run(bench, listening, "record", browser)
