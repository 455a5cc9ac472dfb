"""The gains that bring all of a speaker's takes to one loudness."""

import numpy as np

from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset

TRUSTED_S = 0.5
"""The loudness of an utterance this long is half its sounds and half its take."""


class Gains:
    def __init__(self, corpus: Corpus, subset: Subset | None = None) -> None:
        utterances = corpus.signals.utterances
        ids, loudness = utterances["id"], utterances["level_db"]
        self.usual_db: dict[str, float] = {}
        """Each speaker's median loudness: for the speaker of a subset, of its takes alone."""
        usual = np.empty(len(loudness))
        for speaker in set(utterances["speaker"]):
            counted = own = utterances["speaker"] == speaker
            if subset and subset.voice.speaker == speaker:
                counted = np.isin(ids, subset.utterance_ids)
            usual[own] = self.usual_db[speaker] = float(np.median(loudness[counted]))
        seconds = utterances["samples"] / utterances["sample_rate"]
        self._gain_db = np.zeros(ids.max(initial=0) + 1, np.float32)
        self._gain_db[ids] = (usual - loudness) * seconds / (seconds + TRUSTED_S)

    def gain_db(self, utterance_ids: np.ndarray) -> np.ndarray:
        return np.asarray(self._gain_db.take(utterance_ids, mode="clip"))
