-- What --where filters: each half of each phone, with all that is known around it.
CREATE VIEW units AS
SELECT p.*, p.id AS phone_id, h.id AS halfphone_id, h.name AS halfphone, h.diphone, h.syllable,
    h.word, p.id IN (SELECT phone_id FROM flags) AS flagged
FROM halfphones h JOIN _labelled_phones() p ON p.id = h.phone_id;

-- What the synthesizer selects from. A half is flagged when its own phone is.
CREATE VIEW candidate_halfphones AS
SELECT *, phone_id IN (SELECT phone_id FROM flags) AS flagged FROM halfphones;

-- The same with the keys of the lesseme back-off. A macro costs nothing until it is used.
CREATE MACRO _lesseme_halves() AS TABLE
SELECT h.*,
    concat_ws(' ', h.name, l.lesseme) AS label_key,
    concat_ws(' ', h.name, l.lesseme_stress, l.inflection, l.dot_level, l.playability) AS fields_key,
    concat_ws(' ', h.name, l.lesseme_stress, l.inflection) AS inflection_key,
    concat_ws(' ', h.name, l.lesseme_stress) AS stress_key, l.is_pause AS of_pause
FROM candidate_halfphones h
JOIN _labelled_phones() l ON l.id = h.phone_id AND l.utterance_id = h.utterance_id;

CREATE MACRO candidate_lessemes() AS TABLE
SELECT * EXCLUDE (of_pause) FROM _lesseme_halves() WHERE NOT of_pause;
