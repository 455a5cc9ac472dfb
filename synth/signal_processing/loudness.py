"""How loud frames and sentences are."""

import numpy as np

from corpusdb.analysis.mcep import mcep_to_envelope

NEPERS_PER_DB = np.log(10) / 20


def loudness_db(energy: np.ndarray) -> float:
    """Of the louder half of these frames of speech, as `utterances.level_db` is measured."""
    return float(energy[energy >= np.median(energy)].mean())


def energy_db(mcep: np.ndarray) -> np.ndarray:
    """[T] the power of each envelope."""
    return np.asarray(10 * np.log10(mcep_to_envelope(mcep, 128).mean(-1)))


def with_energy(mcep: np.ndarray, wanted_db: np.ndarray) -> np.ndarray:
    """With the c0 that gives each frame this power."""
    c0 = mcep[:, 0] + (wanted_db - energy_db(mcep)) * NEPERS_PER_DB
    return np.column_stack([c0, mcep[:, 1:]])
