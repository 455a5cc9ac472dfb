"""A long recording's features on disk, and the stretches in which they are looked at."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corpusdb.analysis.mfcc import MFCC_SIZE, mfcc
from corpusdb.cutting.records import Track
from corpusdb.formats.audio import read_blocks
from corpusdb.timing import FRAMES_PER_S

STRIDE = 2
"""Every second frame is enough to tell words apart."""
STEPS_PER_S = FRAMES_PER_S // STRIDE
WINDOW_S = (6, 30)
"""The least and the most that windows last on average."""
FEWEST_WINDOWS = 8
"""Shorter windows are taken to have this many, so that some can check what others have taught."""
QUIET_FRAMES = 60
_ROW_BYTES = MFCC_SIZE * np.dtype(np.float16).itemsize


@dataclass(frozen=True)
class Window:
    features: Path
    """Of one audio file."""
    first_frame: int
    frames: int

    @property
    def start_s(self) -> float:
        return self.first_frame / FRAMES_PER_S

    @property
    def duration_s(self) -> float:
        return self.frames / FRAMES_PER_S

    def load_mfcc(self) -> np.ndarray:
        """Read and not mapped, so that what has been looked at does not stay in memory."""
        count, offset = self.frames * MFCC_SIZE, self.first_frame * _ROW_BYTES
        rows = np.fromfile(self.features, np.float16, count, offset=offset)
        return rows.reshape(-1, MFCC_SIZE).astype(np.float32)


def write_features(path: Path, track: Track) -> None:
    with path.open("wb") as file:
        for block in read_blocks(track.audio, track.channel):
            # The last frame lies on the first sample of the next block.
            file.write(mfcc(block.samples, block.rate)[:-1].astype(np.float16).tobytes())


def frames_in(path: Path) -> int:
    return path.stat().st_size // _ROW_BYTES


def window_frames(paths: Iterable[Path]) -> int:
    """The length to aim at, for the files of one speaker."""
    even = sum(map(frames_in, paths)) // FEWEST_WINDOWS
    return int(np.clip(even, *np.multiply(WINDOW_S, FRAMES_PER_S)))


def windows_of(path: Path, frames: int) -> list[Window]:
    """Of about `frames` each. They meet where it is quietest, so that no word is in two."""
    total, first, windows = frames_in(path), 0, []
    while total - first > 3 * frames // 2:
        ahead = Window(path, first + 2 * frames // 3, 2 * frames // 3)
        levels = np.convolve(ahead.load_mfcc()[:, 0], np.ones(QUIET_FRAMES), "valid")
        end = (ahead.first_frame + int(levels.argmin()) + QUIET_FRAMES // 2) // STRIDE * STRIDE
        windows.append(Window(path, first, end - first))
        first = end
    return [*windows, Window(path, first, total - first)] if total - first > STRIDE else windows
