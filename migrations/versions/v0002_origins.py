"""The files that a corpus was given and what they replaced; recordings' measures; voices."""

from alembic import op

from corpusdb.migrations.tables import create_tables

revision = "0002"
down_revision = "0001"

TABLES = {
    "origins": """
        utterance_id:BIGINT folder:VARCHAR name:VARCHAR speaker:VARCHAR? gave_audio:BOOLEAN
        file_hash:VARCHAR? audio_hash:VARCHAR text:VARCHAR labels:VARCHAR?
    """,
    "earlier_takes": """
        utterance_id:BIGINT? audio_hash:VARCHAR sound:VARCHAR samples:BIGINT folder:VARCHAR?
    """,
    "earlier_labels": """
        utterance_id:BIGINT audio_hash:VARCHAR text:VARCHAR labels:VARCHAR
    """,
    "cuts": """
        recording:VARCHAR utterance_id:BIGINT? name:VARCHAR file:VARCHAR start_s:DOUBLE end_s:DOUBLE
        line:INTEGER? text:VARCHAR speaker:VARCHAR? channel:INTEGER? file_hash:VARCHAR
        folder:VARCHAR fingerprint:VARCHAR
    """,
    "left_out": """
        recording:VARCHAR kind:VARCHAR file:VARCHAR channel:INTEGER? start_s:DOUBLE? end_s:DOUBLE?
        line:INTEGER? text:VARCHAR? reason:VARCHAR fingerprint:VARCHAR
    """,
    "recording_measures": """
        utterance_id:BIGINT dc_offset:FLOAT clipped_share:FLOAT speech_db:FLOAT noise_db:FLOAT
        burst_db:FLOAT start_db:FLOAT end_db:FLOAT decay_db:FLOAT spectrum_db:FLOAT[]
        noise_spectrum_db:FLOAT[]
    """,
}

VOICES = "name:VARCHAR speaker:VARCHAR condition:VARCHAR method:VARCHAR? method_toml:VARCHAR?"


def upgrade(part: str) -> None:
    if part == "catalog":
        create_tables(TABLES)
        for index in ("halfphones_by_diphone", "halfphones_by_name", "diphones_by_name"):
            op.drop_index(index)  # No lookup used them.
    if part == "notes":
        create_tables({"voices": VOICES})
