-- The longest vowels
SELECT phone_id, phone, word, utterance, duration_s, utterance_id, start_s, end_s
FROM segments WHERE is_vowel ORDER BY duration_s DESC, phone_id LIMIT 20

-- A phone in a context: vowels between a stop and a nasal
SELECT previous_phone, phone, next_phone, word, duration_s, f1, f2, utterance_id, start_s, end_s
FROM segments WHERE is_vowel AND previous_manner = 'stop' AND next_manner = 'nasal'
ORDER BY phone_id LIMIT 50

-- The vowel space
SELECT speaker, base_phone, count(*) AS count, median(f1) AS f1, median(f2) AS f2, median(f3) AS f3
FROM segments WHERE is_vowel AND stress = 1 AND NOT flagged GROUP BY ALL ORDER BY ALL

-- Formants as z-scores, to compare speakers
SELECT speaker, phone, word,
    round((f1 - avg(f1) OVER own) / stddev(f1) OVER own, 2) AS f1_z,
    round((f2 - avg(f2) OVER own) / stddev(f2) OVER own, 2) AS f2_z, utterance_id, start_s, end_s
FROM segments WHERE is_vowel AND stress = 1 AND NOT flagged
WINDOW own AS (PARTITION BY speaker) ORDER BY phone_id LIMIT 100

-- Vowels whose F2 is far from their type's, to check
SELECT phone, word, f1, f2, f2 - median(f2) OVER (PARTITION BY speaker, base_phone) AS off_hz,
    utterance_id, start_s, end_s
FROM segments WHERE is_vowel AND stress = 1 ORDER BY abs(off_hz) DESC, phone_id LIMIT 20

-- How diphthongs move
SELECT speaker, label, point, median(f1) AS f1, median(f2) AS f2
FROM contours('phone', 5) WHERE label IN ('ay', 'aw', 'oy') GROUP BY ALL ORDER BY ALL

-- Fricatives by their spectra
SELECT speaker, sample_rate, base_phone, count(*) AS count, median(cog) AS cog,
    median(spread) AS spread, round(avg(voicing), 2) AS voicing
FROM segments WHERE manner = 'fricative' AND NOT flagged
GROUP BY ALL ORDER BY speaker, sample_rate, cog, base_phone

-- The centre of gravity of s, by the sound after it
SELECT speaker, sample_rate, next_manner, next_place, count(*) AS count, median(cog) AS cog
FROM segments WHERE base_phone = 's' GROUP BY ALL ORDER BY ALL

-- Vowel duration by prominence
SELECT base_phone, prominence, count(*) AS count, round(1000 * median(duration_s)) AS median_ms
FROM segments WHERE is_vowel GROUP BY ALL ORDER BY ALL

-- Vowel duration by speech rate
SELECT round(speech_rate) AS syllables_per_s, count(*) AS count,
    round(1000 * median(duration_s)) AS median_ms
FROM segments WHERE is_vowel AND stress = 1 GROUP BY ALL ORDER BY ALL

-- Lengthening at the end of a phrase
SELECT syllable_in_phrase = phrase_syllables - 1 AS is_final, stress > 0 AS is_stressed,
    count(*) AS count, round(1000 * avg(duration_s)) AS mean_ms
FROM segments WHERE is_vowel GROUP BY ALL ORDER BY ALL

-- How questions and statements end
SELECT phrase_type, count(*) AS count, round(avg(f0_slope), 2) AS mean_rise_semitones
FROM segments WHERE is_vowel AND syllable_in_phrase = phrase_syllables - 1
GROUP BY ALL ORDER BY ALL

-- The pitch of the last syllables of sentences, at ten points
SELECT phrase_type, point, round(median(c.f0)) AS f0
FROM contours('syllable', 10) c JOIN segments s ON s.syllable_id = c.unit_id
WHERE syllable_part = 'nucleus' AND syllable_in_phrase = phrase_syllables - 1
    AND sentence_phrases_left = 0
GROUP BY ALL ORDER BY ALL

-- The pitch contour of the first utterance
SELECT time_s, nullif(f0, 0) AS f0, energy FROM frames
WHERE utterance_id = (SELECT min(id) FROM utterances) ORDER BY time_s

-- Every instance of a word
SELECT w.word, w.pronunciation, w.duration_s, w.f0, u.name, w.utterance_id, w.start_s, w.end_s
FROM words w JOIN utterances u ON u.id = w.utterance_id
WHERE w.word = 'the' ORDER BY w.id LIMIT 50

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
SELECT kind, f.score, phone_id, phone, word, utterance_id, start_s, end_s
FROM flags f JOIN segments USING (phone_id)
QUALIFY row_number() OVER (PARTITION BY kind ORDER BY f.score DESC, phone_id) <= 10
ORDER BY kind, f.score DESC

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
