"""Whether a recording says what its transcript says."""

import numpy as np

from corpusdb.align.model import Misfits
from corpusdb.align.network import fewest_frames
from corpusdb.align.search import Path
from corpusdb.text.records import Word
from corpusdb.timing import FRAME_S

MISMATCH = "the audio does not match the transcript"
STEADY_BLOCK_FRAMES = 10
STEADY_BLOCKS = 10
STEADY_RANGE = 0.6
"""In c0: under 3 dB between the loudest and the quietest 50 ms."""
LIMIT_SHARE = 0.25
"""How far the limit lies from the misfit of right transcripts towards that of wrong ones."""
WEAK_MODEL_ALLOWANCE = 0.6
"""Added to that share, times the ratio of the two."""
SHORT_RECORDING_ALLOWANCE = 2.2
"""Added to that share, over the root of the number of frames."""
MOST_STRAY_SHARE = 0.25
MOST_STRAY_FRAMES = 100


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
            "the transcript is too long for the audio: "
            f"it cannot be said in {(len(mfcc) - 1) * FRAME_S:.2f} s"
        )
    if not np.isfinite(mfcc).all():
        return "the audio has samples that are not finite numbers"
    blocks = len(mfcc) // STEADY_BLOCK_FRAMES
    levels = mfcc[: blocks * STEADY_BLOCK_FRAMES, 0].reshape(blocks, STEADY_BLOCK_FRAMES)
    if blocks >= STEADY_BLOCKS and np.ptp(levels[1:-1].mean(axis=1)) < STEADY_RANGE:
        return "the audio is not speech: it is a steady tone, noise or silence"
    return None


def why_mismatched(path: Path, misfits: Misfits | None) -> str | None:
    if not path.is_complete:
        return f"{MISMATCH}: it ends before the last word is found"
    stray = int((path.rows < 0).sum())
    sounding = stray + int((~path.is_pause).sum())
    if misfits is not None:
        share = LIMIT_SHARE + WEAK_MODEL_ALLOWANCE * misfits.right / misfits.wrong
        share += SHORT_RECORDING_ALLOWANCE / np.sqrt(sounding)
        limit = misfits.right + share * (misfits.wrong - misfits.right)
        if path.misfit > limit:
            return (
                f"{MISMATCH}, or sounds unlike the other recordings: its misfit is "
                f"{path.misfit:.1f}, where {misfits.right:.1f} is usual and {limit:.1f} the limit"
            )
    if stray > max(MOST_STRAY_FRAMES, MOST_STRAY_SHARE * sounding):
        return f"{MISMATCH}: {stray * FRAME_S:.1f} s of sound belongs to none of the words"
    return None
