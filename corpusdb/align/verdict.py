"""Whether a recording says what its transcript says."""

import numpy as np

from corpusdb.align.network import fewest_frames
from corpusdb.align.search import Path
from corpusdb.text.records import Word
from corpusdb.timing import FRAME_S

STEADY_SPREAD = 0.5
MISFIT_FACTOR = 2.0


def why_unusable(mfcc: np.ndarray, words: tuple[Word, ...]) -> str | None:
    """What can be told without a model."""
    if not words:
        return "the transcript has no words"
    for word in words:
        if not word.pronunciations or not all(
            any(syllable.phones for syllable in choice) for choice in word.pronunciations
        ):
            return f"the word {word.text!r} has no pronunciation"
    if fewest_frames(words) > len(mfcc):
        return (
            f"the transcript is too long for the audio: {len(words)} words "
            f"cannot be said in {(len(mfcc) - 1) * FRAME_S:.2f} s"
        )
    return None


def misfit_limit(usual_misfit: float, frames: int) -> float:
    return usual_misfit * MISFIT_FACTOR + 2 + 30 / np.sqrt(frames)


def why_mismatched(path: Path, usual_misfit: float) -> str | None:
    if not path.is_complete:
        return "the audio does not match the transcript: it ends before the last word is found"
    limit = misfit_limit(usual_misfit, int((~path.is_pause).sum()))
    if path.misfit > limit:
        return (
            "the audio does not match the transcript: "
            f"its misfit is {path.misfit:.1f}, where {usual_misfit:.1f} is usual"
        )
    return None
