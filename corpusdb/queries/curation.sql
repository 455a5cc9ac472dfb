-- The flags in force: a user's own, and the automatic ones that no user has overruled.
-- The conditions are plain equalities, since any other would make a join quadratic.
CREATE VIEW flags AS
SELECT * EXCLUDE (automatic_id)
FROM (SELECT *, CASE WHEN source != 'user' THEN phone_id END AS automatic_id FROM flag_records) f
ANTI JOIN (FROM kept_phones WHERE kind IS NULL) whole ON whole.phone_id = automatic_id
ANTI JOIN kept_phones partly ON partly.phone_id = automatic_id AND partly.kind = f.kind;

-- The fields that the lexicon and the signal can give, for recordings and for text to speak.
CREATE MACRO derived_inflection(f0_slope) AS
CASE WHEN f0_slope >= 1 THEN 'rising' WHEN f0_slope <= -1 THEN 'falling' ELSE 'level' END;

CREATE MACRO derived_dot_level(semitones) AS
CASE WHEN semitones >= 1.5 THEN 3 WHEN semitones <= -1.5 THEN 1 ELSE 2 END;

CREATE MACRO derived_playability(syllable_part, ends_word) AS
CASE WHEN syllable_part = 'onset' THEN 'linked' WHEN ends_word THEN 'playable' ELSE 'prepared' END;

CREATE MACRO _derived_label(phone, stress, inflection, dot_level, playability) AS
concat_ws('/', phone, stress, inflection, ['low', 'mid', 'high'][dot_level], playability);

-- One pass over `phones` gives its own columns and the lesseme's, so that `units` joins no more.
CREATE MACRO _phones_with_lessemes() AS TABLE
SELECT p.*, u.name AS utterance, u.speaker, u.text,
    coalesce(r.source, CASE WHEN NOT p.is_pause THEN 'derived' END) AS lesseme_source,
    CASE WHEN r.source IS NOT NULL THEN r.stress WHEN p.is_vowel THEN p.stress
    END AS lesseme_stress,
    CASE WHEN r.source IS NOT NULL THEN r.inflection
        WHEN p.is_vowel THEN derived_inflection(p.f0_slope)
    END AS inflection,
    CASE WHEN r.source IS NOT NULL THEN r.dot_level
        WHEN p.is_vowel THEN derived_dot_level(12 * log2(p.f0 / u.f0))
    END AS dot_level,
    CASE WHEN r.source IS NOT NULL THEN r.playability
        WHEN NOT (p.is_vowel OR p.is_pause)
        THEN derived_playability(p.syllable_part, p.position_in_word = p.word_phones - 1)
    END AS playability,
    r.label AS imported_label, r.symbol AS imported_symbol, r.is_vowel AS imported_is_vowel
FROM phones p
JOIN utterances u ON u.id = p.utterance_id
LEFT JOIN lesseme_records r ON r.phone_id = p.id;

CREATE MACRO _labelled_phones() AS TABLE
SELECT * EXCLUDE (imported_label, imported_symbol, imported_is_vowel),
    coalesce(imported_label, CASE WHEN NOT is_pause
        THEN _derived_label(base_phone, lesseme_stress, inflection, dot_level, playability)
    END) AS lesseme,
    coalesce(imported_symbol, CASE WHEN NOT is_pause THEN base_phone END) AS lesseme_symbol,
    coalesce(imported_is_vowel, CASE WHEN NOT is_pause THEN is_vowel END) AS lesseme_is_vowel
FROM _phones_with_lessemes();

CREATE VIEW lessemes AS
SELECT id AS phone_id, lesseme AS label, lesseme_symbol AS symbol, lesseme_is_vowel AS is_vowel,
    lesseme_stress AS stress, inflection, dot_level, playability, lesseme_source AS source
FROM _labelled_phones() WHERE lesseme_source IS NOT NULL;

-- A user's labels of one name, on each half-phone that they cover. The smallest unit's wins.
CREATE MACRO annotated(label_name) AS TABLE
WITH own AS (FROM annotations a WHERE a.name = label_name), spans AS (
    SELECT value, 0 AS size, unit_id AS first, unit_id AS last FROM own WHERE level = 'halfphone'
    UNION ALL SELECT value, 1, 2 * unit_id, 2 * unit_id + 1 FROM own WHERE level = 'phone'
    UNION ALL SELECT value, 2, 2 * unit_id + 1, 2 * unit_id + 2 FROM own WHERE level = 'diphone'
    UNION ALL SELECT value, 3, 2 * first_phone_id, 2 * last_phone_id + 1
    FROM own JOIN syllables s ON s.id = unit_id WHERE level = 'syllable'
    UNION ALL SELECT value, 4, 2 * first_phone_id, 2 * last_phone_id + 1
    FROM own JOIN words w ON w.id = unit_id WHERE level = 'word'
    UNION ALL SELECT value, 5, 2 * p.id, 2 * p.id + 1
    FROM own JOIN phones p ON p.utterance_id = unit_id WHERE level = 'utterance'
)
SELECT half AS halfphone_id, arg_min(value, size) AS value
FROM (SELECT value, size, unnest(range(first, last + 1)) AS half FROM spans) GROUP BY half;

-- The inner names are unusual because an argument of the same name would bind to them.
CREATE MACRO annotation(label_name, half_id) AS coalesce((
    SELECT any_value(annotated_value) FROM annotated(label_name) t(annotated_half, annotated_value)
    WHERE annotated_half = half_id
), '');
