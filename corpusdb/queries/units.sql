-- What --where filters: each half of each phone, with all that is known around it.
CREATE VIEW units AS
SELECT p.*, p.id AS phone_id, h.id AS halfphone_id, h.name AS halfphone, h.diphone, h.syllable,
    h.word, u.name AS utterance, u.speaker, u.text
FROM halfphones h
JOIN phones p ON p.id = h.phone_id
JOIN utterances u ON u.id = p.utterance_id;

-- What the synthesizer selects from. A half is flagged when its own phone is.
CREATE VIEW candidate_halfphones AS
SELECT *, phone_id IN (SELECT phone_id FROM flags) AS flagged FROM halfphones;
