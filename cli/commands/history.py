"""Looking after a corpus's versions."""

from dataclasses import astuple
from typing import Annotated

import typer

from corpusdb.errors import CorpusError

from ..options import (
    DEFAULT_DB,
    Db,
    Format,
    Jobs,
    TableFormat,
    UtteranceSpeaker,
    UtteranceWhere,
    usage_checked,
)
from ..output import CONSOLE, note, print_records, print_rows


def log(format: Format = TableFormat.table, db: Db = DEFAULT_DB) -> None:
    """List the versions, newest first."""
    from corpusdb.api import history

    print_records(history.versions(db).to_pylist(), format)


def rollback(
    version: Annotated[
        int | None, typer.Argument(help="As `log` lists it; by default, before your last change.")
    ] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Undo your last change, or go back to an earlier version. Either makes a new version."""
    from corpusdb.api import history

    change = history.rollback(db, version)
    print(f"{db}, version {change.version}: {change.summary}")


def remove(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Names of utterances.")
    ] = None,
    where: UtteranceWhere = None,
    speaker: UtteranceSpeaker = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Take utterances out. `rollback` brings them back."""
    from corpusdb.api import history

    with usage_checked():
        change = history.remove(db, names or None, where=where, speaker=speaker)
    print(f"{db}, version {change.version}: {change.summary}")


def compact(db: Db = DEFAULT_DB) -> None:
    """Fold edits in, and free space by discarding all history. This cannot be undone."""
    from corpusdb.store import compaction
    from corpusdb.store.change_report import counted

    done = compaction.compact(db, CONSOLE)
    count = counted(done.discarded_versions, "earlier version")
    print(
        f"{db}, version {done.version}: history discarded for good ({count}), "
        f"{done.freed_bytes / 1e6:.1f} MB freed"
    )


def check(format: Format = TableFormat.table, db: Db = DEFAULT_DB) -> None:
    """List every fault in the files and tables. Changes nothing."""
    from corpusdb.store.change_report import counted
    from corpusdb.store.check import check as find_faults
    from corpusdb.store.versions import stored_versions

    faults = find_faults(db, CONSOLE)
    if faults or format != TableFormat.table:
        rows = [astuple(fault) for fault in faults]
        if format == TableFormat.table:
            rows = [(_abridged(numbers), *rest) for numbers, *rest in rows]
        print_rows(["versions", "place", "fault"], rows, format)
    else:
        print(f"{db}: no faults")
    if faults:
        newest = stored_versions(db)[-1]
        if all(fault.place.startswith("listening/") for fault in faults):
            note("Only listening tests are damaged. Restore their files from a copy.")
        elif all(fault.versions and newest not in fault.versions for fault in faults):
            note(f"Version {newest}, the newest, is whole. `compact` discards the damaged history.")
        else:
            note(
                "`corpus repair` makes models, formants and the index again, and mends a file that "
                "DuckDB wrote to. `rollback N` returns to a whole version, and `compact` discards "
                "damaged history."
            )
        raise CorpusError(f"{db} has {counted(len(faults), 'fault')}")


def _abridged(versions: list[int]) -> list[int] | str:
    is_run = len(versions) > 3 and versions[-1] - versions[0] == len(versions) - 1
    return f"{versions[0]} to {versions[-1]}" if is_run else versions


def repair(jobs: Jobs = None, db: Db = DEFAULT_DB) -> None:
    """Make damaged models, formants and indexes again, and mend a file that DuckDB wrote to."""
    from corpusdb.ingestion.repair import repair as mend
    from corpusdb.workers import Workers

    with Workers(jobs) as workers:
        change = mend(db, workers, CONSOLE)
    print(f"{db}, version {change.version}: {change.summary}")


def migrate(db: Db = DEFAULT_DB) -> None:
    """Bring a corpus from an earlier release up to this one's format."""
    from corpusdb.store import history

    change = history.migrate(db, CONSOLE)
    print(f"{db}, version {change.version}: {change.summary}")
