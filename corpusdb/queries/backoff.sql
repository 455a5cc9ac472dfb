-- The units of each back-off level. Each runs from `first_halfphone_id` to `last_halfphone_id`,
-- is flagged when any phone that it touches is, and is looked up in order of `lookup_order`.
-- A view's macro has `utterance_id` too, by which the index takes a part of the corpus at a time.

CREATE MACRO _candidate_diphones() AS TABLE
SELECT diphone AS name, speaker, id AS first_halfphone_id, id + 1 AS last_halfphone_id,
    phone_id IN (SELECT phone_id FROM flags)
        OR phone_id + 1 IN (SELECT phone_id FROM flags) AS flagged,
    diphone_rank AS lookup_order, utterance_id
FROM halfphones WHERE id % 2 = 1 AND diphone IS NOT NULL;

-- From one lesseme to the next. Each key joins those of the halves: `k_R linked + ae_L 1 rising 3`.
CREATE MACRO candidate_lesseme_diphones() AS TABLE
SELECT a.diphone AS name, a.speaker, a.id AS first_halfphone_id, b.id AS last_halfphone_id,
    a.flagged OR b.flagged AS flagged, a.diphone_rank AS lookup_order, a.utterance_id,
    a.label_key || ' + ' || b.label_key AS label_key,
    a.fields_key || ' + ' || b.fields_key AS fields_key,
    a.inflection_key || ' + ' || b.inflection_key AS inflection_key,
    a.stress_key || ' + ' || b.stress_key AS stress_key
FROM _lesseme_halves() a
JOIN _lesseme_halves() b ON b.id = a.id + 1 AND b.utterance_id = a.utterance_id
WHERE a.id % 2 = 1 AND b.id % 2 = 0 AND a.diphone IS NOT NULL;

-- Two diphones and the whole phone between them: `m-ih-n`.
CREATE MACRO _candidate_dual_diphones() AS TABLE
SELECT a.name || '-' || b.right_phone AS name, a.speaker, a.first_halfphone_id,
    a.last_halfphone_id + 2 AS last_halfphone_id,
    a.flagged OR b.id + 1 IN (SELECT phone_id FROM flags) AS flagged, a.lookup_order, a.utterance_id
FROM _candidate_diphones() a
JOIN diphones b ON b.id = a.last_halfphone_id // 2 AND b.utterance_id = a.utterance_id;

CREATE MACRO _candidate_syllables() AS TABLE
SELECT s.name, speaker, 2 * first_phone_id AS first_halfphone_id,
    2 * last_phone_id + 1 AS last_halfphone_id,
    s.id IN (
        SELECT syllable_id FROM phones WHERE id IN (SELECT phone_id FROM flags) AND NOT is_pause
    ) AS flagged,
    s.id * 40503 % 65536 AS lookup_order, word_id, utterance_id
FROM syllables s JOIN utterances u ON u.id = utterance_id;

-- Two or more syllables of one word: `p ax . z eh`.
CREATE MACRO _candidate_syllable_runs() AS TABLE
SELECT array_to_string(names[opening:closing], ' . ') AS name, speaker,
    firsts[opening] AS first_halfphone_id, lasts[closing] AS last_halfphone_id,
    list_contains(marks[opening:closing], true) AS flagged,
    firsts[opening] * 40503 % 65536 AS lookup_order, utterance_id
FROM (
    SELECT *, unnest(range(opening + 1, len(names) + 1)) AS closing FROM (
        SELECT *, unnest(range(1, len(names))) AS opening FROM (
            SELECT speaker, utterance_id, list(name ORDER BY first_halfphone_id) AS names,
                list(flagged ORDER BY first_halfphone_id) AS marks,
                list_sort(list(first_halfphone_id)) AS firsts,
                list_sort(list(last_halfphone_id)) AS lasts
            FROM _candidate_syllables() GROUP BY speaker, utterance_id, word_id
        )
    )
);

-- A word with the syllables that were said: `the: dh ax`.
CREATE MACRO _candidate_words() AS TABLE
SELECT word || ': ' || said AS name, * EXCLUDE (said, word_id)
FROM (
    SELECT speaker, min(first_halfphone_id) AS first_halfphone_id,
        max(last_halfphone_id) AS last_halfphone_id, bool_or(flagged) AS flagged,
        word_id * 40503 % 65536 AS lookup_order, word_id, utterance_id,
        string_agg(name, ' . ' ORDER BY first_halfphone_id) AS said
    FROM _candidate_syllables() GROUP BY speaker, utterance_id, word_id
) JOIN (SELECT id AS word_id, word FROM words) USING (word_id);

CREATE VIEW candidate_phones AS
SELECT name[:-3] AS name, speaker, id AS first_halfphone_id, id + 1 AS last_halfphone_id,
    flagged, name_rank AS lookup_order, phone_id
FROM candidate_halfphones WHERE id % 2 = 0;

CREATE VIEW candidate_diphones AS SELECT * EXCLUDE (utterance_id) FROM _candidate_diphones();

CREATE VIEW candidate_dual_diphones AS
SELECT * EXCLUDE (utterance_id) FROM _candidate_dual_diphones();

CREATE VIEW candidate_syllables AS SELECT * EXCLUDE (utterance_id) FROM _candidate_syllables();

CREATE VIEW candidate_syllable_runs AS
SELECT * EXCLUDE (utterance_id) FROM _candidate_syllable_runs();

-- `occurrences` counts a word however it was said.
CREATE VIEW candidate_words AS
SELECT * EXCLUDE (utterance_id), count(*) OVER (PARTITION BY speaker, word) AS occurrences
FROM _candidate_words();
