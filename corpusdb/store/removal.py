"""Taking utterances out, with all that belongs to them."""

from collections.abc import Sequence

from corpusdb.store.draft import Draft
from corpusdb.store.notes import NOTE_KEYS, UNIT_NAMES
from corpusdb.store.provenance import remember_takes
from corpusdb.store.rewrite import fold_if_large, keep_what_is_used
from corpusdb.store.sql import among
from corpusdb.store.units import utterance_key


def remove_utterances(draft: Draft, ids: Sequence[int]) -> None:
    remember_takes(draft, dict.fromkeys(ids))
    own = {
        f"{level}s": among(utterance_key(f"{level}s"), ids) for level in ("utterance", *UNIT_NAMES)
    }
    units = " UNION ALL ".join(
        f"SELECT '{table[:-1]}' AS level, id FROM {table} WHERE {where}"
        for table, where in own.items()
    )
    for table, (level, key) in NOTE_KEYS.items():
        draft.delete(table, f"EXISTS (FROM ({units}) u WHERE u.level = {level} AND u.id = n.{key})")
    for table, where in own.items():
        draft.delete(table, where)
    keep_what_is_used(draft)
    fold_if_large(draft)
