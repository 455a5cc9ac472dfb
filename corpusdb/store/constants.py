"""Names and numbers that are part of the stored format."""

FORMAT_REVISIONS = ("0001", "0002")
"""The Alembic revisions that this release knows, oldest first."""

PARTS = ("catalog", "notes")
"""The DuckDB files of a version."""

STORED_FOLDERS = ("versions", *PARTS, "changes", "index", "models", "shards", "tracks")

STORAGE_VERSION = "v1.5.0"
"""Of DuckDB's own file format."""

SHARD_NAME = r"\d{8,}-\d{8,}(-[0-9a-f]{12})?"

MOST_CHANGED_ROWS = 20_000
"""Every reader loads the changes, so past this many in one table its file is written anew."""

CEPSTRA = ("mcep_start", "mcep_mean", "mcep_end")
UNIT_MCEP_SIZE = 24
"""A half-phone keeps mel-cepstra c1 to this."""
CEPSTRUM_DECIMALS, LEVEL_DECIMALS = 2, 1
"""Of a unit's mel-cepstra, and of its F0 in Hz and energy in dB."""

TRACK_COLUMNS = ("f1", "f2", "f3", "cog", "spread")
TRACK_BLOCK_FRAMES = 20
"""In a row of a file of tracks. queries/phonetics.sql counts on it."""

LOOKUP_DEPTH, HALFPHONE_DEPTH = 300, 1000
"""The most candidates of a type that a lookup takes; of a half-phone from any context."""
