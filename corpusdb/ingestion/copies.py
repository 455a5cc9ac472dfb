"""Telling a processed copy of a stored take from another performance of the same length."""

from pathlib import Path

import numpy as np

from corpusdb.analysis.sampling import to_analysis_rate
from corpusdb.errors import CorpusError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.records import Recording
from corpusdb.store.shards import Entry
from corpusdb.timing import FRAME_S

LEAST_CORRELATION = 0.8
"""Of the two waveforms. Two performances, or one that is shifted in time, stay far below."""


def is_processed_copy(recording: Recording, entry: Entry, root: Path) -> bool:
    """As after a change of volume or of sample rate, or mild denoising."""
    try:
        audio = read_audio(recording.audio, recording.start_s, recording.end_s, recording.channel)
        if abs(len(audio.samples) / audio.rate - entry.duration_s) > FRAME_S:
            return False
        old = to_analysis_rate(*entry.clip(root).read())
    except CorpusError:  # Analysis, or `corpus check`, gives the reason.
        return False
    new = to_analysis_rate(audio.samples, audio.rate)
    old, new = (own[: min(len(old), len(new))] - own.mean() for own in (old, new))
    return bool(abs(old @ new) > LEAST_CORRELATION * np.linalg.norm(old) * np.linalg.norm(new))
