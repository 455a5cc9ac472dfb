"""The automatic flags that the columns of `phones` are enough to set."""

from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.curation.judged import Phones
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft
from corpusdb.store.sql import among

LOUDEST_PAUSE_DB = -18
"""Against the level of its utterance's speech."""
FEWEST_CLIPPED = 3
LARGEST_F0_STEP = 7
"""Semitones between two frames, or from the phones on both sides."""
LARGEST_F0_RANGE = 15
"""Semitones from the utterance's mean."""

_MEASURES = """
SELECT p.id, p.utterance_id, p.base_phone, p.is_pause, p.phrase, p.score, p.clipped_samples,
    p.energy, p.f0, p.f0_jump, u.speaker, u.level_db, u.f0 AS utterance_f0,
    ln(1 - least(p.score, 0)) AS misfit, ln(greatest(p.duration_s, 0.001)) AS log_duration,
    -- Lengthening at the end of a phrase is no fault.
    p.syllable_in_phrase = p.phrase_syllables - 1 AS is_final
FROM phones p JOIN utterances u ON u.id = p.utterance_id
"""
_FAULTS = f"""
WITH judged AS MATERIALIZED ({_MEASURES} WHERE {{utterances}}), pitches AS (
    SELECT id, f0_jump, 12 * log2(f0 / utterance_f0) AS height,
        12 * log2(f0 / lag(f0) OVER in_order) AS over_previous,
        12 * log2(f0 / lead(f0) OVER in_order) AS over_next
    FROM judged WHERE NOT is_pause AND f0 IS NOT NULL
    WINDOW in_order AS (PARTITION BY utterance_id, phrase ORDER BY id)
)
SELECT id AS phone_id, kind, round(value, 2) AS score, 'auto' AS source FROM (
    SELECT id, 'alignment' AS kind, (misfit - $mean) / $sd AS value
    FROM judged WHERE score IS NOT NULL AND $sd > 0.01 AND value > $alpha
    UNION ALL
    SELECT id, 'duration', abs(log_duration - mean) / sd AS value
    FROM judged JOIN lengths USING (base_phone, is_final) WHERE sd > 0.01 AND value > $alpha
    UNION ALL
    SELECT id, 'clipping', clipped_samples FROM judged WHERE clipped_samples >= {FEWEST_CLIPPED}
    UNION ALL
    SELECT id, 'noise', energy - level_db - ({LOUDEST_PAUSE_DB}) AS value
    FROM judged WHERE is_pause AND value > 0
    UNION ALL
    SELECT id, 'pitch', greatest(
        f0_jump,
        CASE WHEN over_previous * over_next > 0 THEN least(abs(over_previous), abs(over_next)) END,
        CASE WHEN abs(height) > {LARGEST_F0_RANGE} THEN abs(height) END
    ) AS value
    FROM pitches WHERE value > {LARGEST_F0_STEP}
)
WHERE {{phones}} ORDER BY phone_id, kind
"""
_LENGTHS = ("base_phone", "is_final", "mean", "sd")


def measure_norms(draft: Draft, speaker: str) -> Arrays:
    """The mean and deviation of the speaker's alignment misfit, and of each phone's length."""

    def spread(value: str) -> str:
        return f"round(avg({value}), 6) AS mean, round(stddev_pop({value}), 6) AS sd"

    spoken = f"FROM ({_MEASURES}) WHERE speaker = ? AND NOT is_pause"
    (fit,) = draft.rows(f"SELECT {spread('misfit')} {spoken} AND score IS NOT NULL", [speaker])
    lengths = draft.arrays(
        f"SELECT base_phone, is_final, {spread('log_duration')} {spoken} GROUP BY ALL ORDER BY ALL",
        [speaker],
    )
    lengths["base_phone"] = lengths["base_phone"].astype(str)
    return lengths | {"misfit": np.array([value or 0.0 for value in fit])}


def find_faults(draft: Draft, phones: Phones, norms: Arrays, alpha: float) -> list[dict[str, Any]]:
    """Rows for `flag_records`."""
    query = _FAULTS.format(
        utterances=among("p.utterance_id", phones.utterance_ids),
        phones="true" if phones.phone_ids is None else among("id", phones.phone_ids),
    )
    mean, sd = norms["misfit"].tolist()
    lengths = pa.table({name: norms[name] for name in _LENGTHS})
    found = draft.select(query, {"mean": mean, "sd": sd, "alpha": alpha}, lengths=lengths)
    return list(found.to_pylist())
