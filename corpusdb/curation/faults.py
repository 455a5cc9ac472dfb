"""The automatic flags that the columns of `phones` are enough to set."""

LOUDEST_PAUSE_DB = -18
"""Against the level of its utterance's speech."""
FEWEST_CLIPPED = 3
LARGEST_F0_STEP = 7
"""Semitones between two frames, or from the phones on both sides."""
LARGEST_F0_RANGE = 15
"""Semitones from the utterance's mean."""

FAULTS = f"""
WITH spoken AS NOT MATERIALIZED (
    SELECT p.*, u.level_db, u.f0 AS utterance_f0, ln(1 - least(p.score, 0)) AS misfit,
        ln(greatest(p.duration_s, 0.001)) AS log_duration,
        -- Lengthening at the end of a phrase is no fault.
        p.syllable_in_phrase = p.phrase_syllables - 1 AS is_final
    FROM phones p JOIN utterances u ON u.id = p.utterance_id WHERE u.speaker = $speaker
), judged AS NOT MATERIALIZED (
    FROM spoken WHERE utterance_id IN (SELECT id FROM judged_utterances)
), fit AS (
    SELECT round(avg(misfit), 6) AS mean, round(stddev_pop(misfit), 6) AS sd
    FROM spoken WHERE NOT is_pause AND score IS NOT NULL
), lengths AS (
    SELECT base_phone, is_final, round(avg(log_duration), 6) AS mean,
        round(stddev_pop(log_duration), 6) AS sd
    FROM spoken WHERE NOT is_pause GROUP BY ALL
), pitches AS (
    SELECT id, f0_jump, 12 * log2(f0 / utterance_f0) AS height,
        12 * log2(f0 / lag(f0) OVER in_order) AS over_previous,
        12 * log2(f0 / lead(f0) OVER in_order) AS over_next
    FROM judged WHERE NOT is_pause AND f0 IS NOT NULL
    WINDOW in_order AS (PARTITION BY utterance_id, phrase ORDER BY id)
)
SELECT id AS phone_id, kind, round(value, 2) AS score, 'auto' AS source FROM (
    SELECT id, 'alignment' AS kind, (misfit - mean) / sd AS value
    FROM judged, fit WHERE score IS NOT NULL AND sd > 0.01 AND value > $alpha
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
ORDER BY phone_id, kind
"""
"""Rows for `flag_records`. Takes $speaker, $alpha and a table `judged_utterances`."""
