"""Distances between all pairs of two sets of vectors."""

import numpy as np


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """[..., A, D] and [..., B, D] to [..., A, B]."""
    # About their own centre, so that float32 does not lose small distances between large values.
    centre = b.mean(-2, keepdims=True)
    a, b = a - centre, b - centre
    squares = (a * a).sum(-1)[..., None] + (b * b).sum(-1)[..., None, :]
    return np.asarray(np.maximum(squares - 2 * a @ b.swapaxes(-1, -2), 0))
