"""What a stretch of audio sounds like, with no text to go by."""

from typing import NamedTuple

import numpy as np

from corpusdb.align.model import PAUSE_COMPONENTS, STATES, AcousticModel, observe
from corpusdb.align.network import PAUSE_ROW
from corpusdb.analysis.sampling import NOISE_POWER
from corpusdb.cutting.windows import STRIDE, Window
from corpusdb.kernels import kernel

PHONE_COST = 0.4
"""Of each phone that is heard, in the unit of `Sound.misfits`."""
SILENT_C0 = np.log(1.5 * NOISE_POWER)


class Sound(NamedTuple):
    observations: np.ndarray
    """[steps, DIMENSIONS]."""
    misfits: np.ndarray
    """[steps, rows]: how badly each state explains each step, from 0 for the best to 1 for an
    average one. That scale holds for any room, speaker or model. PAUSE_ROW is for any pause."""
    components: np.ndarray
    """[steps]: the best of the pause's components, or -1 in digital silence."""


def listen(model: AcousticModel, window: Window) -> Sound:
    features = window.load_mfcc()
    observations = np.ascontiguousarray(observe(features)[::STRIDE])
    misfits = model.log_likelihoods(observations)
    np.subtract(misfits.max(axis=1, keepdims=True), misfits, out=misfits)
    misfits /= misfits.mean(axis=1, keepdims=True) + np.float32(1e-6)
    components = misfits[:, :PAUSE_COMPONENTS].argmin(axis=1)
    misfits[:, PAUSE_ROW] = misfits[:, :PAUSE_COMPONENTS].min(axis=1)
    is_silent = features[::STRIDE, 0] < SILENT_C0
    misfits[is_silent], components[is_silent] = np.arange(misfits.shape[1]) != PAUSE_ROW, -1
    return Sound(observations, misfits, components)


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
