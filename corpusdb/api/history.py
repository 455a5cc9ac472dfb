"""`corpusdb.versions`, `corpusdb.rollback` and `corpusdb.remove`."""

from collections.abc import Iterable

import pyarrow as pa

from corpusdb.arguments import one_or_many, optional_integer, optional_text, text
from corpusdb.errors import UsageError
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store import history
from corpusdb.store.change_report import ChangeReport


def versions(db: PathName) -> pa.Table:
    """The `version`, `time`, `command` and `summary` of each version, newest first."""
    return pa.Table.from_pylist(history.log(user_path(db)))


def rollback(db: PathName, version: int | None = None) -> ChangeReport:
    """Undo your last change, or go back to `version`. Either makes a new version."""
    root, version = user_path(db), optional_integer(version, "version")
    with Recorder() as progress:
        return progress.added_to(history.rollback(root, version, progress))


def remove(
    db: PathName,
    names: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    speaker: str | None = None,
) -> ChangeReport:
    """Take out the utterances with these `names`, or those that meet the SQL condition `where`.
    With `speaker`, only that speaker's. `rollback` brings them back."""
    if (names is None) == (where is None):
        raise UsageError("give either names or --where")
    listed = [] if names is None else [text(n, "each name") for n in one_or_many(names, "names")]
    where, speaker = optional_text(where, "where"), optional_text(speaker, "speaker")
    with Recorder() as progress:
        return progress.added_to(history.remove(user_path(db), listed, where, speaker, progress))
