"""The recordings as a renderer wants them: centred, at the voice's rate, loudness and polarity."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from corpusdb.analysis.offset import centred
from corpusdb.store.corpus import Corpus
from corpusdb.store.shards import FULL_SCALE
from corpusdb.store.subset import Subset
from synth.speaker.gains import Gains

CACHED_TAKES = 2048


@dataclass(frozen=True)
class Take:
    pcm: np.ndarray
    """Int16 at the voice's rate."""
    scale: float
    """Turns `pcm` into upright samples in [-1, 1], at the speaker's usual loudness."""
    stretch: float
    """Turns a stored sample position into one in `pcm`."""
    marks: np.ndarray
    voiced: np.ndarray
    offset: float = 0.0
    """The mean of `pcm`."""

    def cut(self, start: int, end: int) -> np.ndarray:
        """Float32 samples, with silence beyond the recording's ends."""
        offset, scale = np.float32(self.offset), np.float32(self.scale)
        if start >= 0 and end <= len(self.pcm):
            return (self.pcm[start:end] - offset) * scale
        positions = np.arange(start, end)
        inside = (positions >= 0) & (positions < len(self.pcm))
        return np.asarray((self.pcm.take(positions, mode="clip") - offset) * inside * scale)


class Recordings:
    def __init__(
        self, corpus: Corpus, speaker: str, gains: Gains, subset: Subset | None = None
    ) -> None:
        self._signals, self._gains = corpus.signals, gains
        utterances = corpus.signals.utterances
        own = utterances["speaker"] == speaker
        if subset:
            own = np.isin(utterances["id"], subset.utterance_ids)
        seconds: Counter[int] = Counter()
        for rate in np.unique(utterances["sample_rate"][own]).tolist():
            seconds[rate] = utterances["samples"][own & (utterances["sample_rate"] == rate)].sum()
        self.rate = max(seconds, key=lambda rate: (seconds[rate] / rate, rate))
        """The rate at which most of the voice's speech was recorded."""
        self.take = lru_cache(CACHED_TAKES)(self._take)

    def _take(self, utterance_id: int) -> Take:
        signals = self._signals
        row, pcm = signals.row(utterance_id), signals.pcm(utterance_id)
        rate, marks = int(signals.utterances["sample_rate"][row]), signals.pitchmarks(utterance_id)
        gain = 10 ** (float(self._gains.gain_db(np.array(utterance_id))) / 20)
        scale = gain * int(signals.utterances["polarity"][row]) / FULL_SCALE
        samples, places = centred(pcm, rate), marks["sample"]
        if rate != self.rate:
            import soxr

            # Resampled as floats, because the library dithers integers at random.
            samples = soxr.resample(samples.astype(np.float32), rate, self.rate)
            places = np.rint(places * (self.rate / rate)).astype(np.int32)
        if samples is not pcm:
            pcm = np.rint(samples).clip(-FULL_SCALE, FULL_SCALE - 1).astype(np.int16)
        offset = float(pcm.sum(dtype=np.int64)) / max(1, len(pcm))
        return Take(pcm, scale, self.rate / rate, places, marks["voiced"], offset)
