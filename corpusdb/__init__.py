"""Speech unit corpora in DuckDB and Parquet.

The public API is `__all__` here and in `synth`, as docs/python.md describes it. Every other name
may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from corpusdb.errors import CorpusError

if TYPE_CHECKING:
    from corpusdb.ingestion.pipeline import IngestReport, ingest
    from corpusdb.store.corpus import Corpus

__all__ = ["Corpus", "CorpusError", "IngestReport", "ingest"]


def __getattr__(name: str) -> Any:
    """Load on first use, so that a command pays only for what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'corpusdb' has no attribute {name!r}")
    home = "store.corpus" if name == "Corpus" else "ingestion.pipeline"
    return getattr(import_module(f"corpusdb.{home}"), name)
