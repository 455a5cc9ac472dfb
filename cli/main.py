"""The entry point, and the one place where errors become messages and exit statuses."""

import gc
import os
import re
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from corpusdb.errors import CorpusError, interruptible
from corpusdb.interrupts import signals_interrupt
from corpusdb.paths import encoding_fault
from corpusdb.progress import shown_by
from corpusdb.unused_pandas import hide_pandas

from .output import CONSOLE

COMMANDS = {
    "demo": "start",
    "fetch": "start",
    "record": "record",
    "ingest": "ingest",
    "measure": "measure",
    "sql": "sql",
    "stats": "query",
    "synth": "speak",
    "explain": "explain",
    "candidates": "candidates",
    "lexicon": "lexicon",
    "coverage": "coverage",
    "select": "coverage",
    "voice": "voice",
    "train": "train",
    "tune": "tune",
    "eval": "evaluate",
    "sentences": "sentences",
    "listen": "listen",
    "outliers": "curate",
    "flag": "curate",
    "unflag": "curate",
    "annotate": "curate",
    "prominence": "prominence",
    "export": "export",
    "remove": "history",
    "log": "history",
    "rollback": "history",
    "check": "history",
    "repair": "history",
    "compact": "history",
    "migrate": "history",
    "serve": "serve",
}
"""Each command, and the module in commands/ that has a function or a group of its name. The module
may also have a `Parser`."""


def build_app(only: str | None = None) -> typer.Typer:
    """With `only`, no other command's module is imported."""
    app = typer.Typer(
        help="Speech unit corpora that you query in SQL, and voices that speak from them.",
        no_args_is_help=True,
        # Its options come before any command, and cost time to set up.
        add_completion=only is None,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_shared_options)
    for name, module in COMMANDS.items():
        if only in (None, name):
            source = import_module(f".commands.{module}", __package__)
            if isinstance(command := getattr(source, name), typer.Typer):
                app.add_typer(command, name=name)
            else:
                app.command(name, cls=getattr(source, "Parser", None))(command)
    return app


def _show_release(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"corpusdb {version('corpusdb')}")
        raise typer.Exit


def _shared_options(
    db: Annotated[
        str | None, typer.Option(metavar="DIR", help="The corpus; may also follow the command.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_release, help="Show the release.")
    ] = False,
) -> None:
    if db is not None:
        os.environ["CORPUS_DB"] = db


def _leave_ascii_locale() -> None:
    """Start again in UTF-8 mode: by now Python has decoded the arguments and chosen how to spell
    file names. Workers inherit the mode."""
    is_ascii = sys.getfilesystemencoding() == "ascii"
    if is_ascii and os.environ.get("PYTHONUTF8") != "1" and os.name == "posix":
        os.environ["PYTHONUTF8"] = "1"
        with suppress(OSError):
            os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def main() -> None:
    _leave_ascii_locale()
    # Idle BLAS threads spin, and all our parallel work is by processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Numba's import makes very many lasting objects, which each collection would walk again.
    gc.set_threshold(100_000)
    hide_pandas()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    command = sys.argv[1] if sys.argv[1:] and sys.argv[1] in COMMANDS else None
    try:
        with signals_interrupt(), interruptible(), shown_by(CONSOLE):
            build_app(command)(prog_name="corpus")
    except (CorpusError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    except UnicodeEncodeError as error:
        print(f"error: {encoding_fault(error.object)}", file=sys.stderr)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except MemoryError:
        print("error: out of memory", file=sys.stderr)
        sys.exit(1)
    except Exception as error:
        # Such bytes may name a file, but fail as text.
        if odd := next((own for own in sys.argv if re.search("[\ud800-\udfff]", own)), None):
            print(f"error: {encoding_fault(odd)}", file=sys.stderr)
            sys.exit(1)
        # A damaged catalog can fail any query. Commands that need no DuckDB do not import it.
        if not isinstance(error, getattr(sys.modules.get("duckdb"), "OperationalError", ())):
            raise
        print(f"error: {error}; run `corpus check`", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # Spares the interpreter its last walks, at exit.
