"""The settings that `corpus tune` has stored in a corpus."""

from corpusdb.store.corpus import Corpus
from corpusdb.store.voices import qualified
from synth.methods.files import built_in_methods
from synth.methods.method import Method

STORED_AS = {
    "hybrid-1": "hybrid",
    **{name: f"{name}-2" for name in ("hybrid", "lesseme-features", "lesseme-units")},
    "statistical": "statistical-2",
}
"""Weights suit only the stages that they were tuned with, and `hybrid-1` was once `hybrid`."""


def tuning_name(method: str, voice: str | None = None) -> str:
    """The model that holds them."""
    return qualified(f"settings-{STORED_AS.get(method, method)}", voice)


def with_tuning(method: Method, corpus: Corpus, speaker: str, voice: str | None) -> Method:
    stored = corpus.model(speaker, tuning_name(method.name, voice))
    if stored is None or method.name not in built_in_methods():
        return method
    return method.with_settings({name: float(value) for name, value in stored.items()})
