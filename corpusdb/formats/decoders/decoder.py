"""What every decoder offers."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Frames = NDArray[np.float32]
"""Samples as (frames, channels)."""

CHANGING = "the sample rate or the number of channels changes"


class Decoder(ABC):
    rate: int
    channels: int
    length: int
    """In frames."""
    is_deep: bool = False
    """Whether 16 bits are too few for its samples."""
    is_unbounded: bool = False
    """Whether its samples are stored as floats, which may be on any scale."""

    @abstractmethod
    def read(self, first: int, last: int) -> Frames:
        """A new array, which is shorter than was asked if the file is cut off."""


class ChunkedDecoder(Decoder):
    """For codecs whose output depends on where decoding began, as noise filling in AAC does.

    Each of the file's fixed chunks is always decoded from the same point a little before it, so
    a sample has one value whichever stretch it is read in.
    """

    starts: Sequence[int]
    """The first frame of each chunk. What no chunk covers is silence."""

    @abstractmethod
    def decode(self, chunk: int) -> Frames: ...

    def read(self, first: int, last: int) -> Frames:
        frames = np.zeros((last - first, self.channels), np.float32)
        for chunk in range(max(0, bisect_right(self.starts, first) - 1), len(self.starts)):
            if (start := self.starts[chunk]) >= last:
                break
            part = _decoded(self, chunk)[max(0, first - start) : last - start]
            frames[max(0, start - first) :][: len(part)] = part
        return frames


@lru_cache(maxsize=2)
def _decoded(decoder: ChunkedDecoder, chunk: int) -> Frames:
    """The next segment mostly starts in the chunk where the last one ended."""
    return decoder.decode(chunk)
