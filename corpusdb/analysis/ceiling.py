"""The formant ceiling that suits a voice: the frequency below which it has five formants.

Too low a ceiling finds formants that are not there, and too high a one merges neighbours. Either
scatters the measurements of a vowel, so the ceiling that scatters them least is chosen.
"""

import numpy as np

from corpusdb.analysis.formants import find_formants

CANDIDATES_HZ = np.arange(4000, 8001, 250)
MOST_DEVIATION = 1.0
"""In log frequency. A formant that was not found counts as this far off."""


def guess_ceiling(f0: float | None) -> int:
    """What is usual for a man, a woman or a child, told apart by their median F0 in Hz."""
    return 5500 if f0 is None else 5000 if f0 < 145 else 5500 if f0 < 270 else 7000


def formants_by_ceiling(snippets: np.ndarray, rate: int) -> np.ndarray:
    """snippets [V, N] to [V, len(CANDIDATES_HZ), 3]: the formants at the middle of each."""
    middles_s = (np.arange(len(snippets)) + 0.5) * snippets.shape[1] / rate
    found = [find_formants(snippets.ravel(), rate, int(hz), middles_s) for hz in CANDIDATES_HZ]
    return np.stack(found, axis=1)


def best_ceiling(formants: np.ndarray, vowels: np.ndarray, guess_hz: int) -> int:
    """`formants` is from `formants_by_ceiling`, and `vowels` [V] says which vowel each one is.
    Ceilings that a narrow band cannot tell apart give way to the one nearest to the guess."""
    logs = np.log(np.nan_to_num(formants, nan=1.0))
    for vowel in np.unique(vowels):
        logs[vowels == vowel] -= np.median(logs[vowels == vowel], axis=0)
    deviations = np.where(np.isnan(formants), MOST_DEVIATION, np.abs(logs).clip(0, MOST_DEVIATION))
    scatter = deviations.mean(axis=(0, 2))
    return int(CANDIDATES_HZ[np.lexsort((np.abs(CANDIDATES_HZ - guess_hz), scatter))[0]])
