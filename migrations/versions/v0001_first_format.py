"""The first format."""

from alembic import op

from corpusdb.migrations.tables import create_tables

revision = "0001"
down_revision = None

TABLES = {
    "catalog": {
        "speakers": """
            name:VARCHAR f0_floor:DOUBLE f0_ceiling:DOUBLE
        """,
        "utterances": """
            id:BIGINT name:VARCHAR text:VARCHAR speaker:VARCHAR duration_s:DOUBLE start_s:DOUBLE
            end_s:DOUBLE sample_rate:INTEGER bit_depth:INTEGER samples:BIGINT
            label_source:VARCHAR score:FLOAT? f0:FLOAT? level_db:FLOAT polarity:INTEGER
            shard:VARCHAR audio_offset:BIGINT fingerprint:VARCHAR
        """,
        "ingested": """
            utterance_id:BIGINT place:VARCHAR fingerprint:VARCHAR
        """,
        "words": """
            id:BIGINT utterance_id:BIGINT start_s:DOUBLE end_s:DOUBLE duration_s:DOUBLE
            f0:FLOAT? energy:FLOAT position:INTEGER first_phone_id:BIGINT last_phone_id:BIGINT
            word:VARCHAR pronunciation:VARCHAR source:VARCHAR pos:VARCHAR is_content:BOOLEAN
            is_capitalized:BOOLEAN prepunctuation:VARCHAR punctuation:VARCHAR
            pause_after_s:DOUBLE
        """,
        "syllables": """
            id:BIGINT utterance_id:BIGINT start_s:DOUBLE end_s:DOUBLE duration_s:DOUBLE
            f0:FLOAT? energy:FLOAT position:INTEGER first_phone_id:BIGINT last_phone_id:BIGINT
            word_id:BIGINT name:VARCHAR stress:INTEGER tone:INTEGER prominence:VARCHAR?
            position_in_word:INTEGER onset_size:INTEGER coda_size:INTEGER
        """,
        "phones": """
            id:BIGINT utterance_id:BIGINT start_s:DOUBLE end_s:DOUBLE duration_s:DOUBLE
            f0:FLOAT? energy:FLOAT position:INTEGER phone:VARCHAR base_phone:VARCHAR
            is_pause:BOOLEAN is_vowel:BOOLEAN manner:VARCHAR place:VARCHAR word_id:BIGINT?
            syllable_id:BIGINT? previous_phone:VARCHAR next_phone:VARCHAR stress:INTEGER
            tone:INTEGER prominence:VARCHAR? syllable_part:VARCHAR position_in_syllable:INTEGER
            syllable_phones:INTEGER position_in_word:INTEGER word_phones:INTEGER
            syllable_in_word:INTEGER word_syllables:INTEGER syllable_in_phrase:INTEGER
            phrase_syllables:INTEGER word_in_phrase:INTEGER phrase_words:INTEGER phrase:INTEGER
            sentence_phrases_left:INTEGER phrase_type:VARCHAR is_content:BOOLEAN pos:VARCHAR
            middle_s:DOUBLE state_ends_s:DOUBLE[] score:FLOAT? f0_start:FLOAT? f0_end:FLOAT?
            energy_start:FLOAT energy_end:FLOAT voicing:FLOAT f0_slope:FLOAT? f0_jump:FLOAT?
            clipped_samples:INTEGER
        """,
        "halfphones": """
            id:BIGINT utterance_id:BIGINT start_s:DOUBLE end_s:DOUBLE duration_s:DOUBLE
            f0:FLOAT? energy:FLOAT name:VARCHAR phone_id:BIGINT speaker:VARCHAR diphone:VARCHAR?
            previous_phone:VARCHAR next_phone:VARCHAR stress:INTEGER tone:INTEGER
            prominence:VARCHAR? syllable:VARCHAR word:VARCHAR edges:INTEGER score:FLOAT?
            start_sample:INTEGER end_sample:INTEGER f0_start:FLOAT? f0_end:FLOAT?
            energy_start:FLOAT energy_end:FLOAT voicing:FLOAT mcep_start:FLOAT[24]
            mcep_mean:FLOAT[24] mcep_end:FLOAT[24] diphone_rank:INTEGER name_rank:INTEGER
        """,
        "diphones": """
            id:BIGINT utterance_id:BIGINT start_s:DOUBLE end_s:DOUBLE duration_s:DOUBLE
            f0:FLOAT? energy:FLOAT name:VARCHAR left_phone:VARCHAR right_phone:VARCHAR
            boundary_s:DOUBLE previous_phone:VARCHAR next_phone:VARCHAR left_stress:INTEGER
            right_stress:INTEGER crosses_word:BOOLEAN f0_start:FLOAT? f0_end:FLOAT?
            energy_start:FLOAT energy_end:FLOAT voicing:FLOAT
        """,
        "rejects": """
            name:VARCHAR reason:VARCHAR
        """,
    },
    "notes": {
        "flag_records": """
            phone_id:BIGINT kind:VARCHAR score:DOUBLE source:VARCHAR
        """,
        "kept_phones": """
            phone_id:BIGINT kind:VARCHAR?
        """,
        "lesseme_records": """
            phone_id:BIGINT label:VARCHAR symbol:VARCHAR is_vowel:BOOLEAN stress:INTEGER?
            inflection:VARCHAR? dot_level:INTEGER? playability:VARCHAR? source:VARCHAR
        """,
        "annotations": """
            level:VARCHAR unit_id:BIGINT name:VARCHAR value:VARCHAR
        """,
        "lexicon": """
            word:VARCHAR position:INTEGER pronunciation:VARCHAR
        """,
        "ratings": """
            test:VARCHAR listener:VARCHAR trial:INTEGER kind:VARCHAR text:VARCHAR method:VARCHAR
            version:INTEGER other_method:VARCHAR? other_version:INTEGER? score:INTEGER
            time:TIMESTAMP
        """,
    },
}
INDEXES = [
    ("halfphones_by_diphone", "halfphones", ["diphone"]),
    ("halfphones_by_name", "halfphones", ["name"]),
    ("diphones_by_name", "diphones", ["name"]),
]


def upgrade(part: str) -> None:
    create_tables(TABLES[part])
    for index, table, keys in INDEXES:
        if table in TABLES[part]:
            op.create_index(index, table, keys)
