"""A recording and its words, small enough to send to a worker."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corpusdb.text.records import Word


@dataclass(frozen=True, slots=True)
class Example:
    features: Path
    """A .npy of stacked MFCC rows, of which this recording has `frames` from `first_frame`."""
    first_frame: int
    frames: int
    words: tuple[Word, ...]
    audio: Callable[[], tuple[np.ndarray, int]]
    """Loads the samples and their rate. Only the English seed calls it."""

    def load_mfcc(self) -> np.ndarray:
        rows = np.load(self.features, mmap_mode="r")
        return np.array(rows[self.first_frame : self.first_frame + self.frames], np.float32)

    @property
    def phones(self) -> set[str]:
        """Those of every pronunciation."""
        return {
            phone
            for word in self.words
            for pronunciation in word.pronunciations
            for syllable in pronunciation
            for phone in syllable.phones
        }
