"""The DC offset of a recording, which may drift."""

import numpy as np

BLOCK_S = 0.01
TAPER = np.hanning(23)[1:-1]
"""Over blocks. It follows what is slower than about 5 Hz, and passes nothing of a voice."""
LEAST_OFFSET, LEAST_DRIFT = 0.05, 0.02
"""Of the recording's deviation. A smaller offset moves no measure, and a smaller drift is the
rumble that any room has."""
CHUNK = 1 << 20


def _slow_mean(samples: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each block in samples, and the offset there."""
    size = min(round(BLOCK_S * rate), len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    means = np.einsum("bs->b", blocks, dtype=np.float32, casting="same_kind") / size
    inner = slice(len(TAPER) // 2, len(TAPER) // 2 + len(means))
    track = np.convolve(means, TAPER)[inner] / np.convolve(np.ones(len(means)), TAPER)[inner]
    return (np.arange(len(means)) + 0.5) * size, track


def centred(samples: np.ndarray, rate: int) -> np.ndarray:
    """Float32 without the offset, or the very same array if it has none to speak of."""
    if not len(samples):
        return samples
    middles, track = _slow_mean(samples, rate)
    deviation = samples[::17].std()
    if abs(track.mean()) <= LEAST_OFFSET * deviation and track.std() <= LEAST_DRIFT * deviation:
        return samples
    whole = samples.astype(np.float32)
    for start in range(0, len(whole), CHUNK):
        part = whole[start : start + CHUNK]
        part -= np.interp(np.arange(start, start + len(part)), middles, track)
    return whole
