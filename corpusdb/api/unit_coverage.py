"""`corpusdb.coverage`."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from corpusdb.arguments import integer, optional_text, text
from corpusdb.curation.coverage import measure_coverage
from corpusdb.errors import UsageError
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import choose_speech


@dataclass(frozen=True)
class CoverageReport:
    version: int
    """The one that was measured."""
    gaps: pa.Table
    """A row for each missing or thin type of unit, the most needed first."""
    summary: dict[str, Any]
    """The totals, as `corpus coverage --summary` names them."""
    warnings: tuple[str, ...] = ()


def coverage(
    db: PathName,
    texts: PathName | None = None,
    *,
    level: str = "diphone",
    min_count: int = 5,
    speaker: str | None = None,
    voice: str | None = None,
    version: int | None = None,
) -> CoverageReport:
    """Find the types of unit that the lines of the file `texts` need, and of which the corpus
    has fewer than `min_count`. `level` is diphone, phone, syllable or word."""
    file, level = None if texts is None else user_path(texts), text(level, "level")
    if (min_count := integer(min_count, "min_count")) < 1:
        raise UsageError(f"min_count must be 1 or more, not {min_count}")
    with Recorder() as progress, Corpus(db, version) as corpus:
        chosen, subset = choose_speech(corpus, optional_text(speaker, "speaker"), voice)
        gaps, summary = measure_coverage(corpus, chosen, file, level, min_count, progress, subset)
        return progress.added_to(CoverageReport(corpus.version, gaps, summary))
