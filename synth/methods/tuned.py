"""The settings that `corpus tune` has stored in a corpus."""

import shlex

from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.voices import qualified
from synth.methods.files import built_in_methods
from synth.methods.method import Method

REVISED = ("lesseme-features", "lesseme-units", "statistical")
"""Their stages have changed, and no method has the earlier ones."""
STORED_AS = {"hybrid-1": "hybrid", **{name: f"{name}-2" for name in ("hybrid", *REVISED)}}
"""Weights suit only the stages that they were tuned with, and `hybrid-1` was once `hybrid`."""


def tuning_name(method: str, voice: str | None = None) -> str:
    """The model that holds them."""
    return qualified(f"settings-{STORED_AS.get(method, method)}", voice)


def outdated_name(method: str, voice: str | None) -> str | None:
    """The model that held them for the method's earlier stages."""
    return qualified(f"settings-{method}", voice) if method in REVISED else None


def with_tuning(
    method: Method, corpus: Corpus, speaker: str, voice: str | None, progress: Progress
) -> Method:
    if method.name not in built_in_methods():
        return method
    if (stored := corpus.model(speaker, tuning_name(method.name, voice))) is not None:
        return method.with_settings({name: float(value) for name, value in stored.items()})
    if outdated_name(method.name, voice) in corpus.manifest.models.get(speaker, {}):
        whose = ("--voice", voice) if voice else ("--speaker", speaker)
        progress.warn(
            f"the stored weights of {method.name} were tuned for its earlier stages, and are not "
            f"used; run `corpus tune --method {method.name} {shlex.join(whose)}` to tune it again, "
            "or add --reset to drop them"
        )
    return method
