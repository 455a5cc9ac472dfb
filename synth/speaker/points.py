"""Rows of `halfphones` as the points that targets predict and costs compare."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.records import ENERGY, LOG_F0, POINT_SIZE

_PLACES = (
    ("mcep_start", "energy_start", "f0_start"),
    ("mcep_mean", "energy", "f0"),
    ("mcep_end", "energy_end", "f0_end"),
)
POINT_COLUMNS = tuple(column for place in _PLACES for column in place)


def to_points(halfphones: Arrays, gain_db: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """[rows, 3, POINT_SIZE] float32."""
    points = np.empty((len(gain_db), len(_PLACES), POINT_SIZE), np.float32) if out is None else out
    for place, (mcep, energy, f0) in enumerate(_PLACES):
        points[:, place, :ENERGY] = halfphones[mcep]
        points[:, place, ENERGY] = halfphones[energy] + gain_db
        points[:, place, LOG_F0] = np.log(halfphones[f0])
    return points
