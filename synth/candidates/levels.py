"""Bringing all of a speaker's takes to one level."""

import numpy as np

from corpusdb.store.corpus import Corpus

TRUSTED_S = 0.5
"""The level of an utterance this long is half its sounds and half its take."""


class Levels:
    def __init__(self, corpus: Corpus) -> None:
        utterances = corpus.signals.utterances
        self._ids = utterances["id"]
        level, seconds = utterances["level_db"], utterances["samples"] / utterances["sample_rate"]
        usual = np.empty(len(level))
        for speaker in set(utterances["speaker"]):
            own = utterances["speaker"] == speaker
            usual[own] = np.median(level[own])
        self._gain_db = ((usual - level) * seconds / (seconds + TRUSTED_S)).astype(np.float32)

    def gain_db(self, utterance_ids: np.ndarray) -> np.ndarray:
        return np.asarray(self._gain_db[self._ids.searchsorted(utterance_ids)])
