"""Querying a corpus."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from corpusdb.errors import CorpusError, InputError, UsageError
from corpusdb.paths import user_path

from ..options import DEFAULT_DB, At, Db, Format, TableFormat, usage_checked
from ..output import CONSOLE, print_rows, print_saved

if TYPE_CHECKING:
    from corpusdb.store.corpus import Corpus

_STARTS_WITH_COMMENT = re.compile(r"--(?!(file|out|db)=).*[\r\n]|--\s")
_MEASURES = re.compile(
    r"(?=.*\b(segments|contours|tracks)\b).*\b(f[123]|cog|spread|tracks)\b", re.I | re.S
)


class Parser(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A space keeps a query that starts with a comment from being read as an option."""
        spaced = [f" {word}" if _STARTS_WITH_COMMENT.match(word) else word for word in args]
        return super().parse_args(ctx, spaced)


def sql(
    query: Annotated[
        str | None,
        typer.Argument(help="One read-only query, in DuckDB's SQL; - reads standard input."),
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="Run the query in this file.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the result as .csv or .parquet.")
    ] = None,
    setup: Annotated[
        bool,
        typer.Option("--setup", help="Print the SQL that opens the corpus in any DuckDB client."),
    ] = False,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Query the tables; with no query, at a prompt. Try: corpus sql "SHOW TABLES"."""
    from corpusdb.store.corpus import Corpus

    if (query is not None) + (file is not None) + setup > 1:
        raise typer.BadParameter("give only one of a query, --file and --setup")
    if query and re.fullmatch(r"\S+\.sql", query.strip(), re.IGNORECASE):
        raise typer.BadParameter(f"to run the query in a file, say --file {query.strip()}")
    if setup and (out or format != TableFormat.table):
        raise typer.BadParameter("--setup takes no --out or --format; save it with > setup.sql")
    if out and format != TableFormat.table and out.suffix.lower() != f".{format}":
        raise typer.BadParameter("--format is for printing; --out goes by the file's name")
    is_prompt = query is None and not (file or setup) and bool(sys.stdin and sys.stdin.isatty())
    if is_prompt and (out or not sys.stdout.isatty()):
        raise typer.BadParameter(
            "give a query, - or --file; the prompt needs a terminal, and no --out"
        )
    with Corpus(db, at) as corpus, usage_checked():
        if setup:
            from corpusdb.store.setup_script import setup_script

            print(setup_script(corpus), end="")
        elif is_prompt:
            from ..prompt.session import run_prompt

            run_prompt(corpus, format)
        elif query not in (None, "-"):
            _run(corpus, query, out, format)
        else:
            _run_file(corpus, file and user_path(file), out, format)


def _run_file(corpus: "Corpus", file: Path | None, out: Path | None, format: TableFormat) -> None:
    """Or standard input."""
    from corpusdb.formats.textfile import read_standard_input, read_text

    query = read_text(file, corpus.lang) if file else read_standard_input(corpus.lang)
    if not (file or query.strip()):
        raise UsageError("give a query: standard input is empty")
    try:
        _run(corpus, query, out, format, file or Path("/dev/stdin"))
    except UsageError:
        raise
    except CorpusError as error:
        raise InputError(file or "standard input", str(error)) from error


def _run(
    corpus: "Corpus", query: str, out: Path | None, format: TableFormat, source: Path | None = None
) -> None:
    if not corpus.manifest.tracks and _MEASURES.match(query):
        CONSOLE.warn("formants, cog and spread are NULL until you run `corpus measure`")
    if out is None:
        from corpusdb.queries.rows import plain_rows

        print_rows(*plain_rows(corpus.run_query(query)), format)
    else:
        from corpusdb.queries.result_files import save_result

        print_saved(out, save_result(corpus.connection, query, user_path(out), [source]))
