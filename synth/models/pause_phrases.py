"""Phrases as vub-2009, 2.2 has them: they end at medium and heavy pauses, and nowhere else.

The corpus's own phrases also end at light pauses, and at punctuation with no pause.
"""

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from synth.models.pauses import CLASS_STARTS_S
from synth.models.symbols import request_context, stored_context
from synth.records import Request

MEDIUM_PAUSE_S = CLASS_STARTS_S[1]


def phrased_request(request: Request) -> Arrays:
    return rephrased(request_context(request), request.pause_s)


def phrased_utterances(corpus: Corpus, utterances: str) -> Arrays:
    context = stored_context(corpus, utterances, "p.duration_s")
    return rephrased(context, context["duration_s"])


def rephrased(context: Arrays, duration_s: np.ndarray) -> Arrays:
    """With each syllable's and word's place in those phrases. `duration_s` [phones] is read only
    in pauses. The phones are those of one utterance, or of many in order."""
    spoken = ~context["is_pause"]
    rows = np.flatnonzero(spoken)
    starts_word = context["position_in_word"][rows] == 0
    # Labels may give one silence as several pauses, so it is measured between spoken phones.
    paused_s = np.diff(np.cumsum(duration_s * ~spoken, dtype=float)[rows], prepend=0).round(4)
    starts_utterance = np.diff(np.cumsum(context["position"] == 0)[rows], prepend=-1) > 0
    starts_phrase = starts_utterance | (starts_word & (paused_s >= MEDIUM_PAUSE_S))
    phrase, changed = np.cumsum(starts_phrase) - 1, {}
    for place, size, starts in (
        ("word_in_phrase", "phrase_words", starts_word),
        ("syllable_in_phrase", "phrase_syllables", context["position_in_syllable"][rows] == 0),
    ):
        number = np.cumsum(starts)
        changed[place], changed[size] = np.zeros((2, len(spoken)), np.int64)
        changed[place][rows] = number - number[starts_phrase][phrase]
        changed[size][rows] = np.bincount(phrase, starts)[phrase]
    return context | changed
