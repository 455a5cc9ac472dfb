"""Where each vowel lies by its first two formants."""

from typing import Any

from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset, within

MOST_VOWELS = 40

_QUERY = """
SELECT base_phone AS phone, count(*) AS count,
    quantile_cont(f1, [0.25, 0.5, 0.75]) AS f1_quartiles,
    quantile_cont(f2, [0.25, 0.5, 0.75]) AS f2_quartiles
FROM (
    SELECT base_phone, f1, f2 FROM segments
    WHERE is_vowel AND NOT flagged AND f2 IS NOT NULL AND ($1::VARCHAR IS NULL OR speaker = $1)
        AND {own}
    QUALIFY stress > 0 OR max(stress) OVER (PARTITION BY base_phone) = 0
)
GROUP BY 1 ORDER BY count DESC, phone LIMIT {most}
"""


def vowel_space(
    corpus: Corpus, speaker: str | None, subset: Subset | None = None
) -> list[dict[str, Any]]:
    """Of one speaker or of all, and empty before `corpus measure`. A vowel that is ever stressed
    counts only where it is, since it drifts to the centre elsewhere."""
    query = _QUERY.format(own=within(subset, "phone_id"), most=MOST_VOWELS)
    return corpus.sql(query, [speaker]).to_pylist() if corpus.manifest.tracks else []
