"""The level of a whole sentence, measured as `utterances.level_db` is."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from synth.voice import Voice


def loud_level_db(energy: np.ndarray) -> float:
    """Of the louder half of these frames of speech."""
    return float(energy[energy >= np.median(energy)].mean())


def usual_level_db(voice: "Voice") -> float:
    utterances = voice.corpus.signals.utterances
    return float(np.median(utterances["level_db"][utterances["speaker"] == voice.speaker]))
