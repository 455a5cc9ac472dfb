"""Rows of `halfphones` as the points that targets predict and costs compare."""

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.store.index.records import point_values
from synth.records import ENERGY, LOG_F0, POINT_SIZE


def to_points(halfphones: Arrays, gain_db: np.ndarray) -> np.ndarray:
    """[rows, 3, POINT_SIZE] float32."""
    return leveled(point_values(halfphones).reshape(len(gain_db), 3, POINT_SIZE), gain_db)


def leveled(values: np.ndarray, gain_db: np.ndarray) -> np.ndarray:
    """Makes points, in place, of the table's values [rows, 3, POINT_SIZE]."""
    values[:, :, ENERGY] += gain_db[:, None]
    values[:, :, LOG_F0] = np.log(values[:, :, LOG_F0].copy())
    return values
