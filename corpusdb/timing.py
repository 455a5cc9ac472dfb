"""The one place where seconds become samples and frames."""

FRAMES_PER_S = 200
FRAME_S = 1 / FRAMES_PER_S
"""Frame t is centred at t * FRAME_S."""
TIME_DECIMALS = 9
"""Of seconds in tables and files: enough to give back any sample."""
SAME_TIME_S = 1e-6
"""Two times that differ by no more were only rounded differently."""


def to_samples(seconds: float, rate: int) -> int:
    return round(seconds * rate)


def frame_count(samples: int, rate: int) -> int:
    return samples * FRAMES_PER_S // rate + 1
