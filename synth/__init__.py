"""Unit selection voices that query a corpus.

The public API is `__all__` here and in `corpusdb`, as docs/python.md describes it. Every other
name may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from synth.speech import Speech
    from synth.voice import Voice

__all__ = ["Speech", "Voice"]


def __getattr__(name: str) -> Any:
    """Load on first use, so that a command pays only for what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
    return getattr(import_module(f"synth.{name.lower()}"), name)
