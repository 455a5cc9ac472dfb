"""The one place where seconds become samples and frames."""

FRAMES_PER_S = 200
FRAME_S = 1 / FRAMES_PER_S
"""Frame t is centred at t * FRAME_S."""


def to_samples(seconds: float, rate: int) -> int:
    return round(seconds * rate)


def frame_count(samples: int, rate: int) -> int:
    return samples * FRAMES_PER_S // rate + 1
