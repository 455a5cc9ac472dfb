-- The longest vowels
SELECT phone_id, phone, word, utterance, duration_s, utterance_id, start_s, end_s
FROM units WHERE is_vowel AND halfphone_id % 2 = 0
ORDER BY duration_s DESC, phone_id LIMIT 20

-- Every instance of a word
SELECT w.word, w.pronunciation, w.duration_s, w.f0, u.name, w.utterance_id, w.start_s, w.end_s
FROM words w JOIN utterances u ON u.id = w.utterance_id
WHERE w.word = 'the' ORDER BY w.id LIMIT 50

-- Vowel duration by prominence
SELECT base_phone, prominence, count(*) AS count, round(1000 * median(duration_s)) AS median_ms
FROM phones WHERE is_vowel GROUP BY ALL ORDER BY ALL

-- Lengthening at the end of a phrase
SELECT syllable_in_phrase = phrase_syllables - 1 AS is_final, stress > 0 AS is_stressed,
    count(*) AS vowels, round(1000 * avg(duration_s)) AS mean_ms
FROM phones WHERE is_vowel GROUP BY ALL ORDER BY ALL

-- The pitch contour of the first utterance
SELECT time_s, f0, energy FROM frames
WHERE utterance_id = (SELECT min(id) FROM utterances) AND f0 > 0 ORDER BY time_s

-- How questions and statements end
SELECT phrase_type, count(*) AS vowels, round(avg(f0_slope), 2) AS mean_rise_semitones
FROM phones WHERE is_vowel AND syllable_in_phrase = phrase_syllables - 1
GROUP BY ALL ORDER BY ALL

-- The fastest utterances
SELECT u.name, round(count(*) / sum(s.duration_s), 2) AS syllables_per_s, u.text,
    u.id AS utterance_id, u.start_s, u.end_s
FROM syllables s JOIN utterances u ON u.id = s.utterance_id
GROUP BY ALL ORDER BY syllables_per_s DESC, u.name LIMIT 20

-- Flags by kind
SELECT kind, source, count(*) AS phones,
    round(100 * count(*) / (SELECT count(*) FROM phones), 2) AS percent
FROM flags GROUP BY kind, source ORDER BY phones DESC, kind

-- The worst flagged phones of each kind, to listen to
SELECT f.kind, f.score, p.id AS phone_id, p.phone, w.word, p.utterance_id, p.start_s, p.end_s
FROM flags f JOIN phones p ON p.id = f.phone_id LEFT JOIN words w ON w.id = p.word_id
QUALIFY row_number() OVER (PARTITION BY f.kind ORDER BY f.score DESC, p.id) <= 10
ORDER BY f.kind, f.score DESC

-- Utterances to record again
SELECT u.name, count(DISTINCT f.phone_id) AS flagged_phones, u.score, u.text,
    u.id AS utterance_id, u.start_s, u.end_s
FROM flags f JOIN phones p ON p.id = f.phone_id JOIN utterances u ON u.id = p.utterance_id
GROUP BY ALL ORDER BY flagged_phones DESC, u.name LIMIT 20

-- Words that fit their pronunciation worst
SELECT w.word, w.pronunciation, w.source, round(avg(p.score), 2) AS fit,
    w.utterance_id, w.start_s, w.end_s
FROM words w JOIN phones p ON p.word_id = w.id
GROUP BY ALL ORDER BY fit, w.word LIMIT 20

-- Words that were said in more than one way
SELECT word, count(*) AS count, list(DISTINCT pronunciation ORDER BY pronunciation) AS variants
FROM words GROUP BY word HAVING len(variants) > 1 ORDER BY count DESC, word LIMIT 30

-- Diphones with a single instance
SELECT name, utterance_id, start_s, end_s FROM diphones
QUALIFY count(*) OVER (PARTITION BY name) = 1 ORDER BY name LIMIT 100

-- The commonest vowel lessemes
SELECT label, source, count(*) AS count FROM lessemes WHERE is_vowel
GROUP BY ALL ORDER BY count DESC, label LIMIT 30

-- Pauses by the punctuation before them
SELECT punctuation, count(*) AS words, round(avg((pause_after_s > 0)::INT), 2) AS share_with_pause,
    round(median(pause_after_s) FILTER (pause_after_s > 0), 3) AS median_pause_s
FROM words GROUP BY ALL ORDER BY words DESC, punctuation

-- Speech by your own label "style"
SELECT annotation('style', halfphone_id) AS style, count(DISTINCT phone_id) AS phones
FROM units WHERE NOT is_pause GROUP BY ALL ORDER BY ALL
