"""Takes join the corpus in the background, through the ordinary ingest."""

import os
import re
import shlex
import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path

from corpusdb.align.transcript_fit import MISMATCH
from corpusdb.errors import CorpusError
from corpusdb.ingestion.aligners import MODEL
from corpusdb.ingestion.pipeline import NothingIngestedError, Options, run_ingest
from corpusdb.ingestion.realigning import realign
from corpusdb.progress import Progress, Recorder, shown_by
from corpusdb.recording.takes import Stage, TakeFolder
from corpusdb.store import versions
from corpusdb.store.draft import Draft
from corpusdb.workers import Workers

RETRY_S = 20
LAST_JOIN_S = 120
IDLE_END_S = 1
NICENESS = 10
"""A person waits for each verdict, and no one for an ingest."""

Trainer = Callable[[Draft], bool]


@dataclass(frozen=True)
class Destination:
    db: Path
    speaker: str
    train: Trainer
    """A module's own function, since it is sent to another process."""

    def command(self, *arguments: str) -> str:
        """For a person to type."""
        return shlex.join(["corpus", *arguments, f"--db={self.db}", f"--speaker={self.speaker}"])


class Joiner:
    """As a context manager, it ingests whatever is waiting, and once more at the end."""

    def __init__(
        self,
        folder: TakeFolder,
        moving: AbstractContextManager[object],
        destination: Destination,
        progress: Progress,
    ) -> None:
        """`moving` is held while takes change folders."""
        self._folder, self._moving = folder, moving
        self._destination, self._progress = destination, progress
        self.problem: str | None = None
        """Why the takes are still waiting."""
        self.rejects: dict[str, str] = {}
        """Why ingest refused the last take of a name."""
        self._workers = Workers(1)
        self._news = threading.Event()
        self._is_ending = self._is_over = False
        self._thread = threading.Thread(target=self._keep_joining, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *error: object) -> None:
        self._is_ending = True
        self.wake()
        try:
            if self._count():
                self._progress.warn("adding the last takes; Ctrl+C again leaves them for next time")
                self._thread.join(LAST_JOIN_S)
            self._thread.join(IDLE_END_S)
        finally:
            self._is_over = True
            if count := self._count():
                takes = f"--takes={self._folder.path.parent}"
                self._progress.warn(
                    f"takes that are saved but not yet in the corpus: {count}. "
                    f"They join when you next run: {self._destination.command('record', takes)}"
                )
            self._workers.close(kill=self._thread.is_alive())

    def wake(self) -> None:
        self._news.set()

    def _count(self) -> int:
        with self._moving:
            return sum(len(self._folder.takes(own)) for own in (Stage.JOINING, Stage.WAITING))

    def _keep_joining(self) -> None:
        with suppress(Exception):  # The first ingest will say what is wrong.
            self._workers.run_apart(_load, None)
        while not self._is_over:
            self._news.clear()
            is_last = self._is_ending
            try:
                self._join()
                self.problem = None
            except Exception as error:  # The takes are safe, and recording can go on.
                self._report(error)
            if is_last:
                return
            self._news.wait(RETRY_S if self.problem else None)

    def _join(self) -> None:
        folder = self._folder
        with self._moving:
            for take in folder.takes(Stage.WAITING):
                folder.move(take, Stage.JOINING)
        if not (takes := folder.takes(Stage.JOINING)):
            return
        rejects, warnings = self._workers.run_apart(_ingest, (folder.path, self._destination))
        for warning in warnings:
            self._progress.warn(warning)
        with self._moving:
            for take in takes:
                self.rejects.pop(take.name, None)
                if reason := rejects.get(take.name):
                    self.rejects[take.name] = reason
                    moved = folder.move(take, Stage.SET_ASIDE)
                    self._progress.warn(f"{moved.audio} could not join the corpus: {reason}")
                else:
                    folder.move(take, Stage.KEPT)

    def _report(self, error: Exception) -> None:
        if self._is_over:
            return
        if (problem := str(error) or type(error).__name__) != self.problem:
            if not isinstance(error, CorpusError | OSError):
                traceback.print_exception(error)
            self._progress.warn(f"the takes cannot join the corpus yet: {problem}")
        self.problem = problem
        self._workers.close(kill=True)  # Its process may be what failed.
        self._workers = Workers(1)


def _load(_: None) -> None:
    """To run this, a process imports all that ingest needs, before any take waits for it."""


def _ingest(task: tuple[Path, Destination]) -> tuple[dict[str, str], list[str]]:
    """Gives the reason for each reject's name, and the warnings."""
    if hasattr(os, "nice"):
        os.nice(max(0, NICENESS - os.nice(0)))
    (path, to), progress, workers = task, Recorder(), Workers(1)
    aligner = versions.read_manifest(to.db).models.get(to.speaker, {}).get(MODEL)

    def finish(draft: Draft) -> bool:
        # The first takes were timed by an aligner that had heard next to nothing.
        if is_better := draft.manifest.models.get(to.speaker, {}).get(MODEL) != aligner:
            names = [take.name for take in TakeFolder(path).takes(Stage.KEPT)]
            query = "SELECT id FROM utterances WHERE speaker = ? AND name IN (SELECT unnest(?))"
            realign(draft, [id for (id,) in draft.rows(query, [to.speaker, names])], workers)
        return to.train(draft) or is_better

    options = Options(speaker=to.speaker, is_judged=True)
    try:
        with shown_by(progress):
            report = run_ingest(path / Stage.JOINING, to.db, options, workers, progress, finish)
        rejects = list(report.rejects)
    except NothingIngestedError as error:
        rejects = list(error.rejects)
    return {reject.name: _plainly(reject.reason, path) for reject in rejects}, progress.warnings


def _plainly(reason: str, folder: Path) -> str:
    """Without the aligner's figures, or the place that the file is about to leave."""
    if reason.startswith(MISMATCH):
        return "it does not sound like these words in this voice"
    return re.sub(rf" \({re.escape(str(folder))}.*\)$", "", reason)
