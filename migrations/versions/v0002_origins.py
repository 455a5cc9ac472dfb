"""What the corpus remembers of the files that it was given, and of what they replaced; voices."""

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
}

VOICES = "name:VARCHAR speaker:VARCHAR condition:VARCHAR method:VARCHAR? method_toml:VARCHAR?"


def upgrade(part: str) -> None:
    if part == "catalog":
        create_tables(TABLES)
        for index in ("halfphones_by_diphone", "halfphones_by_name", "diphones_by_name"):
            op.drop_index(index)  # No lookup used them.
    if part == "notes":
        create_tables({"voices": VOICES})
