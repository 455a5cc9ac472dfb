"""What a corpus lacks, and what to record next."""

from pathlib import Path
from typing import Annotated

import typer

from corpusdb.errors import CorpusError

from ..options import DEFAULT_DB, At, Db, Format, Speaker, TableFormat, VoiceName
from ..output import CONSOLE, note, print_records, print_rows

DEFAULT_PROMPTS = 100


def coverage(
    texts: Annotated[
        Path | None, typer.Argument(help="What the voice must say: one `id|text` or text a line.")
    ] = None,
    level: Annotated[
        str, typer.Option("--level", metavar="LEVEL", help="diphone, phone, syllable or word.")
    ] = "diphone",
    min_count: Annotated[
        int, typer.Option(min=1, metavar="N", help="A type with fewer units is thin.")
    ] = 5,
    summary: Annotated[bool, typer.Option("--summary", help="Only the totals.")] = False,
    speaker: Speaker = None,
    voice: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """List missing and thin units, the most needed first."""
    from corpusdb.api import unit_coverage

    found = unit_coverage.coverage(
        db, texts, level=level, min_count=min_count, speaker=speaker, voice=voice, version=at
    )
    if summary:
        print_records([found.summary], format)
        return
    print_rows(
        found.gaps.column_names, [list(gap.values()) for gap in found.gaps.to_pylist()], format
    )
    note(
        "Of {needed_types} {level} types, {missing_types} are missing and {thin_types} thin. "
        "{back_off_share:.1%} of the {level}s needed would back off, "
        "{missing_share:.1%} with no unit at all.".format_map(found.summary)
    )


def select(
    pool: Annotated[
        Path | None,
        typer.Argument(
            help="Texts to choose from, one a line. Without it, the recordings, "
            "or the shipped English prompts if there are none."
        ),
    ] = None,
    minutes: Annotated[float | None, typer.Option(metavar="X", help="The most speech.")] = None,
    count: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help=f"The most sentences: {DEFAULT_PROMPTS} if no limit."
        ),
    ] = None,
    lang: Annotated[
        str | None, typer.Option(metavar="CODE", help="Plan a new corpus in this language instead.")
    ] = None,
    speaker: Speaker = None,
    voice: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
    shipped: Annotated[
        bool,
        typer.Option("--prompts", help="Choose from the shipped prompts, less those recorded."),
    ] = False,
) -> None:
    """Pick the sentences to record next, or the best subset of the corpus."""
    from corpusdb.curation.prompts import (
        COLUMNS,
        Prompt,
        pick,
        pool_prompts,
        recorded_prompts,
        shipped_pool,
    )
    from corpusdb.store.corpus import Corpus
    from corpusdb.store.subset import choose_speech
    from corpusdb.text.frontend import FrontEnd

    if shipped and pool is not None:
        raise typer.BadParameter("give a pool or --prompts, not both")
    names_speech = (speaker, voice) != (None, None)
    if lang is None and pool is None and at is None and not names_speech and _is_absent(db):
        lang = "en"
        tell = note if db == DEFAULT_DB else CONSOLE.warn
        tell(f"{db} is not a corpus yet, so these are the shipped English prompts for a new one.")
    if lang is None and pool is not None and _is_absent(db):
        raise CorpusError(
            f"no corpus at {db}: to plan a new one, give its language, as in --lang en; "
            "or name a corpus by --db"
        )
    recorded: list[Prompt] = []
    advice = ""
    if lang is not None:
        try:
            pool = pool or shipped_pool(lang)
        except CorpusError as error:
            raise typer.BadParameter(str(error)) from error
        prompts = pool_prompts(pool, FrontEnd(lang), recorded, CONSOLE)
    else:
        with Corpus(db, at) as corpus:
            if names_speech or corpus.rows("SELECT 1 FROM utterances LIMIT 1"):
                recorded = recorded_prompts(corpus, *choose_speech(corpus, speaker, voice))
            elif pool is None:
                pool = shipped_pool(corpus.lang)
                note(f"{db} has no speech yet, so these are the shipped English prompts.")
            if pool is None and not shipped:
                prompts, recorded = recorded, []
                advice = (
                    " These are recorded already; for new ones, give a pool, "
                    "or --prompts if the corpus is English."
                )
            else:
                pool = pool or shipped_pool(corpus.lang)
                prompts = pool_prompts(pool, corpus.front_end(), recorded, CONSOLE)
    limit = DEFAULT_PROMPTS if count is None and minutes is None else count
    rows = list(pick(prompts, recorded, minutes, limit))
    print_rows(COLUMNS, rows, format)
    note(
        f"{len(rows)} of {len(prompts)} sentences, {sum(row[2] for row in rows) / 60:.1f} minutes, "
        f"add {sum(row[3] for row in rows)} diphone types.{advice}"
    )


def _is_absent(db: Path) -> bool:
    """A corpus that has lost its pointer is damaged, not absent."""
    from corpusdb.store import versions

    has_begun = versions.exists(db) or (db / "versions").is_dir()
    return versions.is_unborn(db) or not (has_begun or db.is_file())
