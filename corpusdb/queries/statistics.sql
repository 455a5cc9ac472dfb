CREATE VIEW unit_stats AS
SELECT level, name, count(*) AS count,
    round(avg(duration_s), 4) AS mean_duration_s,
    round(stddev_samp(duration_s), 4) AS sd_duration_s,
    round(min(duration_s), 4) AS min_duration_s,
    round(max(duration_s), 4) AS max_duration_s,
    round(avg(f0), 1) AS mean_f0,
    round(stddev_samp(f0), 1) AS sd_f0,
    round(avg(energy), 1) AS mean_energy
FROM (
    SELECT 'phone' AS level, base_phone AS name, duration_s, f0, energy FROM phones
    UNION ALL SELECT 'diphone', name, duration_s, f0, energy FROM diphones
    UNION ALL SELECT 'syllable', name, duration_s, f0, energy FROM syllables
)
GROUP BY level, name;

CREATE VIEW phone_stats AS
SELECT * EXCLUDE (level) RENAME (name AS phone) FROM unit_stats WHERE level = 'phone';

CREATE VIEW diphone_stats AS SELECT * EXCLUDE (level) FROM unit_stats WHERE level = 'diphone';

CREATE VIEW syllable_stats AS SELECT * EXCLUDE (level) FROM unit_stats WHERE level = 'syllable';

CREATE MACRO batch_units(batch) AS TABLE
FROM read_csv(
    CASE WHEN lower(batch) LIKE '%.csv' THEN batch ELSE batch || '/manifest.csv' END,
    header = true, delim = ',', quote = '"', escape = '"', hive_partitioning = false,
    types = {
        'id': 'VARCHAR', 'unit': 'VARCHAR', 'word': 'VARCHAR', 'utterance': 'VARCHAR',
        'source_word': 'VARCHAR', 'start_s': 'DOUBLE', 'end_s': 'DOUBLE',
        'join_cost': 'DOUBLE', 'target_cost': 'DOUBLE',
        'first_halfphone_id': 'BIGINT', 'last_halfphone_id': 'BIGINT'
    }
);

CREATE MACRO unit_usage(batch) AS TABLE
SELECT h.id AS halfphone_id, h.phone_id, h.name, h.diphone, h.word, h.utterance_id, h.start_s,
    h.end_s, h.duration_s, uses
FROM halfphones h JOIN (
    SELECT id, count(*) AS uses FROM (
        SELECT unnest(range(first_halfphone_id, last_halfphone_id + 1)) AS id
        FROM batch_units(batch)
    ) GROUP BY id
) USING (id);
