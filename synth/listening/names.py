"""What tests and listeners may be called."""

import unicodedata

from corpusdb.arguments import text
from corpusdb.errors import UsageError

MOST_CHARS = 100


def checked_name(given: object, what: str) -> str:
    """Any short line of text, spelt the same way however it was typed."""
    name = " ".join(unicodedata.normalize("NFC", text(given, what)).split())
    has_controls = any(unicodedata.category(own) in ("Cc", "Cs") for own in name)
    if not name or len(name) > MOST_CHARS or has_controls:
        raise UsageError(
            f"{what} must be 1 to {MOST_CHARS} characters of text, not {name[:MOST_CHARS]!r}"
        )
    return name
