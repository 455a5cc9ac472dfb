"""What a stretch of audio sounds like, with no text to go by."""

import numpy as np

from corpusdb.align.model import PAUSE_COMPONENTS, STATES, AcousticModel
from corpusdb.align.network import PAUSE_ROW
from corpusdb.kernels import kernel

PHONE_COST = 0.4
"""Of each phone that is heard, in the unit of `misfits_of`."""


def misfits_of(model: AcousticModel, observations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How badly each state explains each step, [steps, rows]: 0 for the best and 1 for an average
    one. That scale holds for any room, speaker or model. PAUSE_ROW has the best of the pause's
    components, and the second result says which that is."""
    misfits = model.log_likelihoods(observations)
    np.subtract(misfits.max(axis=1, keepdims=True), misfits, out=misfits)
    misfits /= misfits.mean(axis=1, keepdims=True) + np.float32(1e-6)
    components = misfits[:, :PAUSE_COMPONENTS].argmin(axis=1)
    misfits[:, PAUSE_ROW] = misfits[:, :PAUSE_COMPONENTS].min(axis=1)
    return misfits, components


@kernel()
def hear_phones(misfits: np.ndarray) -> np.ndarray:
    """The likeliest phones when any may follow any other, as places in the model's list."""
    steps = len(misfits)
    count = (misfits.shape[1] - PAUSE_COMPONENTS) // STATES
    totals = np.full(count * STATES, np.inf)
    entered = np.zeros(count * STATES, np.int32)
    # The best path that ends a phone, or is in a pause (-1), at each step.
    last, since = np.empty(steps, np.int16), np.empty(steps, np.int32)
    best = 0.0
    for step in range(steps):
        row, entry = misfits[step], best + PHONE_COST
        best, last[step], since[step] = best + row[PAUSE_ROW], -1, step
        for phone in range(count):
            first = phone * STATES
            for state in range(first + STATES - 1, first, -1):
                if totals[state - 1] < totals[state]:
                    totals[state], entered[state] = totals[state - 1], entered[state - 1]
                totals[state] += row[PAUSE_COMPONENTS + state]
            if entry < totals[first]:
                totals[first], entered[first] = entry, step
            totals[first] += row[PAUSE_COMPONENTS + first]
            if totals[first + STATES - 1] < best:
                best = totals[first + STATES - 1]
                last[step], since[step] = phone, entered[first + STATES - 1]
    phones, first, step = np.empty(steps, np.int16), steps, steps - 1
    while step >= 0:
        if last[step] >= 0:
            first -= 1
            phones[first] = last[step]
        step = since[step] - 1
    return phones[first:]
