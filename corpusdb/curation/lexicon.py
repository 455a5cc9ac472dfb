"""The user's lexicon, kept with the corpus."""

from collections.abc import Mapping

import pyarrow as pa

from corpusdb.store.draft import Draft
from corpusdb.text.lexicon import format_pronunciation
from corpusdb.text.records import Pronunciation


def store_lexicon(draft: Draft, entries: Mapping[str, tuple[Pronunciation, ...]]) -> bool:
    """Add these words, in place of what was stored for them. Says whether anything changed."""
    new = [
        (word, position, format_pronunciation(pronunciation))
        for word, pronunciations in entries.items()
        for position, pronunciation in enumerate(pronunciations)
    ]
    if not new or set(new) == {row for row in draft.rows("FROM lexicon") if row[0] in entries}:
        return False
    rows = pa.table(list(zip(*new, strict=True)), names=["word", "position", "pronunciation"])
    draft.delete("lexicon", "word IN (SELECT word FROM new)", new=rows)
    draft.insert("lexicon", rows)
    return True
