"""The corpus at a glance."""

from typing import Any

from corpusdb.store.corpus import Corpus

_SUMMARY = """
FROM (
    SELECT count(DISTINCT speaker) AS speakers, count(*) AS utterances,
        round(coalesce(sum(duration_s), 0) / 60, 1) AS minutes,
        string_agg(DISTINCT sample_rate::VARCHAR, ' ' ORDER BY sample_rate::VARCHAR) AS sample_rates
    FROM utterances
), (
    SELECT count(*) AS words, count(DISTINCT word) AS word_types,
        count(*) FILTER (source = 'lts') AS words_by_letter_to_sound
    FROM words
), (SELECT count(*) AS syllables, count(DISTINCT name) AS syllable_types FROM syllables), (
    SELECT count(*) AS phones, count(DISTINCT base_phone) AS phone_types,
        round(count(*) / sum(duration_s), 1) AS phones_per_s,
        round(median(f0 :: DOUBLE), 1) AS median_f0
    FROM phones WHERE NOT is_pause
), (SELECT count(*) AS pauses FROM phones WHERE is_pause),
(SELECT count(*) AS diphones, count(DISTINCT name) AS diphone_types FROM diphones),
(SELECT count(DISTINCT phone_id) AS flagged_phones FROM flags),
(SELECT count(*) AS rejects FROM rejects)
"""


def summarize(corpus: Corpus) -> dict[str, Any]:
    size = sum(path.stat().st_size for path in corpus.path.glob("[!w]*/**/*.*"))
    return {
        "version": corpus.version,
        "lang": corpus.lang,
        **corpus.records(_SUMMARY)[0],
        "megabytes": round(size / 1e6, 1),
    }
