"""Unit selection voices that query a corpus.

The public API is `__all__` here, in `synth.stages` and in `corpusdb`, as docs/python.md and
docs/extending.md describe it. Every other name may change.
"""

from typing import TYPE_CHECKING

from corpusdb.lazy_names import lazy_names

# For type checkers and editors, which cannot read the table below.
if TYPE_CHECKING:
    from synth.clients.batch import BatchReport as BatchReport
    from synth.clients.batch import speak_batch as speak_batch
    from synth.clients.named_voices import add_voice as add_voice
    from synth.clients.named_voices import list_voices as list_voices
    from synth.clients.named_voices import remove_voice as remove_voice
    from synth.evaluation.comparison import EvaluationReport as EvaluationReport
    from synth.evaluation.comparison import evaluate as evaluate
    from synth.evaluation.sentence_sets import evaluation_sentences as evaluation_sentences
    from synth.evaluation.sentences import make_sentences as make_sentences
    from synth.listening.api import ListeningTestReport as ListeningTestReport
    from synth.listening.api import create_listening_test as create_listening_test
    from synth.listening.listeners import invite_listeners as invite_listeners
    from synth.speech import Speech as Speech
    from synth.voice import Voice as Voice

_MODULES = {
    "BatchReport": "clients.batch",
    "EvaluationReport": "evaluation.comparison",
    "ListeningTestReport": "listening.api",
    "Speech": "speech",
    "Voice": "voice",
    "add_voice": "clients.named_voices",
    "create_listening_test": "listening.api",
    "evaluate": "evaluation.comparison",
    "invite_listeners": "listening.listeners",
    "evaluation_sentences": "evaluation.sentence_sets",
    "list_voices": "clients.named_voices",
    "make_sentences": "evaluation.sentences",
    "remove_voice": "clients.named_voices",
    "speak_batch": "clients.batch",
}
__all__ = list(_MODULES)
__getattr__, __dir__ = lazy_names(globals(), _MODULES)
