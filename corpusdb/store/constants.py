"""Numbers that are part of the stored format."""

FORMAT_REVISIONS = ("0001",)
"""The Alembic revisions that this release knows, oldest first."""

UNIT_MCEP_SIZE = 24
"""A half-phone keeps mel-cepstra c1 to this."""

LOOKUP_DEPTH = 300
"""Half-phones up to this `diphone_rank` are stored first, so a lookup reads a bounded part."""
