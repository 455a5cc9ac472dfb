"""What ingest works out about new utterances once they are in the catalog."""

from collections.abc import Sequence

from corpusdb.progress import SILENT, Progress
from corpusdb.store.draft import Draft
from corpusdb.workers import Workers


def curate_new_utterances(
    draft: Draft, utterance_ids: Sequence[int], workers: Workers, progress: Progress = SILENT
) -> None:
    """The draft's catalog and notes are writable."""
