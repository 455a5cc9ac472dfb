"""The automatic flags that the columns of `phones` are enough to set."""

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus

LOUDEST_PAUSE_DB = -18
"""Against the level of its utterance's speech."""
FEWEST_CLIPPED = 3
LARGEST_F0_STEP = 7
"""Semitones between two frames, or from the phones on both sides."""
LARGEST_F0_RANGE = 15
"""Semitones from the utterance's mean."""
SHORTEST_S = 0.001
SMALLEST_SD = 0.01


def measure_norms(corpus: Corpus, speaker: str) -> Arrays:
    """The mean and deviation of the speaker's log alignment misfit, and of the log length of each
    phone. Lengthening at the end of a phrase is no fault, so such phones have their own."""

    def spread(value: str) -> str:
        return f"round(avg({value}), 6) AS mean, round(stddev_pop({value}), 6) AS sd"

    spoken = (
        "FROM phones WHERE NOT is_pause "
        "AND utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)"
    )
    misfit = spread("ln(1 - least(score, 0))")
    (fit,) = corpus.rows(f"SELECT {misfit} {spoken} AND score IS NOT NULL", [speaker])
    lengths = corpus.arrays(
        "SELECT base_phone, syllable_in_phrase = phrase_syllables - 1 AS is_final, "
        f"{spread(f'ln(greatest(duration_s, {SHORTEST_S}))')} {spoken} GROUP BY ALL ORDER BY ALL",
        [speaker],
    )
    lengths["base_phone"] = lengths["base_phone"].astype(str)
    return lengths | {"misfit": np.array([value or 0.0 for value in fit])}


def find_faults(phones: Arrays, norms: Arrays, alpha: float) -> Arrays:
    """For each kind, [P] scores, with NaN where there is no fault. `phones` are all those of
    some utterances."""

    def over(values: np.ndarray, limit: float) -> np.ndarray:
        return np.where(values > limit, values, np.nan)

    mean, sd = norms["misfit"]
    misfit = np.log(1 - np.minimum(phones["score"].astype(float), 0))
    loudness = phones["energy"] - phones["level_db"] - LOUDEST_PAUSE_DB
    return {
        "alignment": over((misfit - mean) / (sd if sd > SMALLEST_SD else np.nan), alpha),
        "duration": over(_length_deviations(phones, norms), alpha),
        "clipping": over(phones["clipped_samples"], FEWEST_CLIPPED - 1),
        "noise": over(loudness * phones["is_pause"], 0),
        "pitch": over(_pitch_leaps(phones), LARGEST_F0_STEP),
    }


def _length_deviations(phones: Arrays, norms: Arrays) -> np.ndarray:
    is_final = phones["syllable_in_phrase"] == phones["phrase_syllables"] - 1
    kinds = zip(norms["base_phone"].tolist(), norms["is_final"].tolist(), strict=True)
    places = {kind: place for place, kind in enumerate(kinds)}
    own = zip(phones["base_phone"].tolist(), is_final.tolist(), strict=True)
    rows = np.array([places.get(kind, -1) for kind in own], int)
    mean, sd = (np.append(norms[name], np.nan)[rows] for name in ("mean", "sd"))
    length = np.log(np.maximum(phones["duration_s"], SHORTEST_S))
    return np.asarray(np.abs(length - mean) / np.where(sd > SMALLEST_SD, sd, np.nan))


def _pitch_leaps(phones: Arrays) -> np.ndarray:
    """Semitones: within the phone, from both voiced neighbours in its phrase, or from the
    utterance's mean, whichever is most."""
    rows = np.flatnonzero(~phones["is_pause"] & np.isfinite(phones["f0"]))
    height = 12 * np.log2(phones["f0"][rows] / phones["utterance_f0"][rows].astype(float))
    is_apart = (np.diff(phones["utterance_id"][rows]) != 0) | (np.diff(phones["phrase"][rows]) != 0)
    steps = np.concatenate([[np.nan], np.where(is_apart, np.nan, np.diff(height)), [np.nan]])
    over_previous, over_next = steps[: len(rows)], -steps[1 : len(rows) + 1]
    apart = np.minimum(np.abs(over_previous), np.abs(over_next)) * (over_previous * over_next > 0)
    astray = np.abs(height) * (np.abs(height) > LARGEST_F0_RANGE)
    leaps = np.zeros(len(phones["id"]))
    leaps[rows] = np.fmax(phones["f0_jump"][rows], np.fmax(apart, astray))
    return leaps
