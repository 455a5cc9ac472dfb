"""Going through flagged phones, and taking decisions about them back."""

from collections.abc import Sequence
from typing import Any

from corpusdb.curation.named_units import collect_units
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.sql import among

# The kinds' scores have different units, so a flag counts by its rank within its kind.
_WORST_FIRST = """
WITH ranked AS (
    SELECT *, cume_dist() OVER (PARTITION BY kind ORDER BY score) AS rank FROM flags
    WHERE source = $source AND $kind IN ('', kind)
        AND (source = 'user' OR phone_id NOT IN (SELECT phone_id FROM flags WHERE source = 'user'))
), worst AS (
    SELECT phone_id, round(sum(rank), 9) AS severity, count(*) OVER () AS total,
        list({'kind': kind, 'score': score} ORDER BY rank DESC, kind) AS flags
    FROM ranked GROUP BY phone_id ORDER BY severity DESC, phone_id LIMIT $limit
), usual AS (SELECT base_phone, median(duration_s) AS median_duration_s FROM phones GROUP BY 1)
SELECT worst.*, p.utterance_id, p.start_s, p.end_s, p.phone, w.word, median_duration_s
FROM worst JOIN phones p ON p.id = phone_id JOIN usual USING (base_phone)
LEFT JOIN words w ON w.id = p.word_id
ORDER BY severity DESC, phone_id
"""


def worst_first(
    corpus: Corpus, source: str, kind: str, limit: int
) -> tuple[int, list[dict[str, Any]]]:
    """How many phones have flags from this source, and the worst of them. An empty `kind` is
    any. Those that a user has flagged need no more review, and are not listed under `auto`."""
    phones = corpus.records(_WORST_FIRST, {"source": source, "kind": kind, "limit": limit})
    return max([phone.pop("total") for phone in phones], default=0), phones


def restore_decisions(draft: Draft, ids: Sequence[int], version: int) -> None:
    """Make a user's decisions about these phones what they were in an earlier version."""
    collect_units(draft, "phone", ids, None)
    with Corpus(draft.path, version) as earlier:
        for table, own in (("flag_records", "source = 'user'"), ("kept_phones", "true")):
            where = f"{own} AND {among('phone_id', ids)}"
            draft.delete(table, where)
            draft.insert(table, earlier.table(f"FROM {table} WHERE {where}"))
