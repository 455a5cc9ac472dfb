"""What the hand-written instructions of the likelihood cost save, against plain Numba.

python benchmarks/vectors.py DB SENTENCES
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from types import FunctionType

import numpy as np
from measuring import report
from numba import njit

from corpusdb.formats.batch import read_batch
from synth import Voice
from synth.stages.costs import likelihood
from synth.stages.costs.vectors import LANES

TURNS = 7
KERNEL = likelihood._costs


@njit(inline="always")
def plain_distance(a: np.ndarray, a_start: int, b: np.ndarray, weights: np.ndarray, start: int):
    total = np.float32(0)
    for lane in range(LANES):
        miss = a.flat[a_start + lane] - b.flat[start + lane]
        total += miss * miss * weights.flat[start + lane]
    return total


@njit
def no_prefetch(array: np.ndarray, index: int) -> None:
    pass


def kernel_with(**swapped: object) -> Callable[..., np.ndarray]:
    source = KERNEL.py_func
    options = {name: KERNEL.targetoptions[name] for name in ("fastmath", "error_model")}
    return njit(**options)(FunctionType(source.__code__, source.__globals__ | swapped))


def main() -> None:
    kernels = {
        "both": KERNEL,
        "a plain loop for the distance": kernel_with(weighted_distance=plain_distance),
        "no prefetch": kernel_with(prefetch=no_prefetch),
        "neither": kernel_with(weighted_distance=plain_distance, prefetch=no_prefetch),
    }
    texts = [line.text for line in read_batch(Path(sys.argv[2]))]
    seconds: dict[str, list[float]] = {name: [] for name in kernels}
    with Voice(sys.argv[1]) as voice:
        plans = list(voice.plans(request for text in texts for request in voice.requests(text)))
        for _ in range(1 + TURNS):
            for name, kernel in kernels.items():
                likelihood._costs, started = kernel, time.process_time()
                for _ in voice.speak_plans(plans):
                    pass
                seconds[name].append(time.process_time() - started)
    both = median(seconds["both"][1:])
    for name, own in seconds.items():
        spent = median(own[1:])
        report(f"Selecting and rendering with {name}", f"{spent:.2f} s", "both", spent / both)


if __name__ == "__main__":
    main()
