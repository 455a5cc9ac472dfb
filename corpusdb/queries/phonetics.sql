-- There are 200 frames in a second, and 20 in a row of `_track_blocks()`.
CREATE VIEW tracks AS
SELECT utterance_id, u.start_s + frame / 200 AS time_s, f1, f2, f3, cog, spread
FROM (
    SELECT utterance_id, 20 * block + unnest(range(len(f1))) AS frame, unnest(f1) AS f1,
        unnest(f2) AS f2, unnest(f3) AS f3, unnest(cog) AS cog, unnest(spread) AS spread
    FROM _track_blocks()
) JOIN utterances u ON u.id = utterance_id;

-- The nearest frame. A time midway between two gets the later.
CREATE MACRO _frame_at(offset_s, length_s) AS
least(floor(200 * offset_s + 0.500001), floor(200 * length_s + 0.000001))::INT;

-- The rows of a CTE with `utterance_id`, `frame` and `manner`, and the measures that suit each.
CREATE MACRO _with_measures(points) AS TABLE
SELECT p.*, manner IN ('vowel', 'glide', 'liquid', 'nasal') AS is_sonorant,
    CASE WHEN is_sonorant THEN t.f1[frame % 20 + 1] END AS f1,
    CASE WHEN is_sonorant THEN t.f2[frame % 20 + 1] END AS f2,
    CASE WHEN is_sonorant THEN t.f3[frame % 20 + 1] END AS f3,
    CASE WHEN manner = 'fricative' THEN t.cog[frame % 20 + 1] END AS cog,
    CASE WHEN manner = 'fricative' THEN t.spread[frame % 20 + 1] END AS spread
FROM query_table(points) p
LEFT JOIN _track_blocks() t ON t.utterance_id = p.utterance_id AND t.block = frame // 20;

-- The large joins name the utterance, so that a query for one utterance skips the others.
CREATE VIEW segments AS
WITH middles AS (
    SELECT p.*, u.sample_rate,
        _frame_at((p.start_s + p.end_s) / 2 - u.start_s, u.duration_s) AS frame
    FROM _labelled_phones() p JOIN utterances u ON u.id = p.utterance_id
), rates AS (
    SELECT id, utterance_id, name, avg(duration_s) OVER (
        PARTITION BY utterance_id ORDER BY id ROWS BETWEEN 3 PRECEDING AND 3 FOLLOWING
    ) AS mean_s FROM syllables
), classes AS NOT MATERIALIZED ( -- Or DuckDB would compute every column for every query.
    SELECT base_phone, any_value(manner) AS manner, any_value(place) AS place FROM phones GROUP BY 1
)
SELECT p.* EXCLUDE (frame, is_sonorant), p.id AS phone_id, w.word, s.name AS syllable,
    coalesce(before.manner, 'pause') AS previous_manner,
    coalesce(before.place, 'none') AS previous_place,
    coalesce(after.manner, 'pause') AS next_manner,
    coalesce(after.place, 'none') AS next_place,
    round(1 / nullif(s.mean_s, 0), 2) AS speech_rate,
    f.kinds IS NOT NULL AS flagged, coalesce(f.kinds, []) AS flags
FROM _with_measures('middles') p
LEFT JOIN words w ON w.id = p.word_id AND w.utterance_id = p.utterance_id
LEFT JOIN rates s ON s.id = p.syllable_id AND s.utterance_id = p.utterance_id
LEFT JOIN classes before ON before.base_phone = p.previous_phone
LEFT JOIN classes after ON after.base_phone = p.next_phone
LEFT JOIN (
    SELECT phone_id, list_sort(list(DISTINCT kind)) AS kinds FROM flags GROUP BY phone_id
) f ON f.phone_id = p.id
ORDER BY p.id;

CREATE MACRO contours(level, points) AS TABLE
WITH spans AS (
    SELECT 'phone' AS kind, id, base_phone AS label, utterance_id, start_s, end_s
    FROM phones WHERE NOT is_pause
    UNION ALL SELECT 'syllable', id, name, utterance_id, start_s, end_s FROM syllables
    UNION ALL SELECT 'word', id, word, utterance_id, start_s, end_s FROM words
), timed AS (
    SELECT s.id AS unit_id, s.label, u.speaker, s.utterance_id, s.start_s, s.end_s,
        point::INT AS point, s.start_s + (point - 0.5) / points * (s.end_s - s.start_s) AS time_s,
        _frame_at(time_s - u.start_s, u.duration_s) AS frame
    FROM spans s JOIN utterances u ON u.id = s.utterance_id, generate_series(1, CASE
        WHEN points >= 1 THEN points ELSE error('contours takes 1 point or more')
    END) n(point)
    WHERE kind = CASE WHEN level IN ('phone', 'syllable', 'word') THEN level
        ELSE error('the level of contours is ''phone'', ''syllable'' or ''word''') END
), placed AS (
    SELECT t.*, p.base_phone AS phone, p.manner, nullif(f.f0, 0) AS f0
    FROM timed t
    ASOF JOIN phones p ON p.utterance_id = t.utterance_id AND p.start_s <= t.time_s
    JOIN (
        SELECT utterance_id, round(200 * (time_s - u.start_s))::INT AS frame, frames.f0
        FROM frames JOIN utterances u ON u.id = utterance_id
    ) f ON f.utterance_id = t.utterance_id AND f.frame = t.frame
)
SELECT * EXCLUDE (frame, manner, is_sonorant) FROM _with_measures('placed') ORDER BY unit_id, point;
