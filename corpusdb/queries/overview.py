"""The distributions and counts that describe a corpus."""

from typing import Any

from corpusdb.queries.summary import summarize
from corpusdb.queries.vowel_space import vowel_space
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import literal
from corpusdb.store.subset import choose_speech, within
from corpusdb.text.ipa import MANNERS

LISTED_REJECTS = 100
BINS = 40
BIN_WIDTHS = [step * 10.0**power for power in range(-2, 3) for step in (1, 2, 5)]
"""From 10 ms, because aligned durations come in steps."""


def survey(corpus: Corpus, speaker: str | None = None, voice: str | None = None) -> dict[str, Any]:
    subset = None
    if speaker is not None or voice is not None:
        speaker, subset = choose_speech(corpus, speaker, voice)
    who = "true" if speaker is None else f"speaker = {literal(speaker)}"
    who = subset.has_part_of("id") if subset else who
    own = f"utterance_id IN (SELECT id FROM utterances WHERE {who}) AND {within(subset, 'id')}"
    spoken = f"phones WHERE {own} AND NOT is_pause"
    return {
        "summary": summarize(corpus),
        "rejects": corpus.records(f"FROM rejects ORDER BY name LIMIT {LISTED_REJECTS}"),
        "flags": corpus.records(
            "SELECT kind, source, count(*) AS count FROM flags "
            f"WHERE phone_id IN (SELECT id FROM phones WHERE {own}) "
            "GROUP BY ALL ORDER BY count DESC, kind"
        ),
        "histograms": {
            "phone_duration_s": _histogram(corpus, "duration_s", spoken),
            "vowel_f0": _histogram(corpus, "f0", f"{spoken} AND is_vowel AND f0 > 0"),
            "utterance_duration_s": _histogram(corpus, "duration_s", f"utterances WHERE {who}"),
        },
        "phones": corpus.records(
            "SELECT base_phone AS phone, min(manner) AS manner, count(*) AS count, "
            "quantile_cont(duration_s, [0.05, 0.25, 0.5, 0.75, 0.95]) AS duration_quantiles_s "
            f"FROM phones WHERE {own} GROUP BY 1 ORDER BY list_position(?, min(manner)), 1",
            [list(MANNERS)],
        ),
        "voice_phones": subset and subset.phones_query,
        "vowels": vowel_space(corpus, speaker, subset),
        "diphones": corpus.records(
            f"SELECT left_phone, right_phone, count(*) AS count FROM diphones WHERE {own} "
            f"AND {within(subset, 'id + 1')} GROUP BY ALL ORDER BY ALL"
        ),
    }


def _histogram(corpus: Corpus, column: str, rows: str) -> dict[str, Any] | None:
    """Bin n starts at `start + n * width`. Those at the ends take in the outermost 0.2%."""
    ((quantiles,),) = corpus.rows(
        f"SELECT quantile_disc({column}::DOUBLE, [0.002, 0.5, 0.998]) FROM {rows}"
    )
    if quantiles is None:
        return None
    low, median, high = quantiles
    width = next((w for w in BIN_WIDTHS if high - low <= w * BINS), BIN_WIDTHS[-1])
    first, last = (int(value / width + 1e-6) for value in (low, high))
    counts = dict(
        corpus.rows(
            f"SELECT least(greatest(floor({column} / ? + 1e-6)::INT, ?), ?), count(*) "
            f"FROM {rows} GROUP BY 1",
            [width, first, last],
        )
    )
    bins = [counts.get(number, 0) for number in range(first, last + 1)]
    return {"start": first * width, "width": width, "counts": bins, "median": median}


def describe_tables(corpus: Corpus) -> list[dict[str, Any]]:
    """Each table and view, with the name, type and meaning of its columns."""
    from corpusdb.store.schema import PARTS

    docs = {
        (table.name, column.name): column.doc
        for part in PARTS.values()
        for table in part.tables.values()
        for column in table.columns
    }
    return [
        {
            "name": table,
            "columns": [{"name": n, "type": t, "doc": docs.get((table, n))} for n, t in columns],
        }
        for table, columns in columns_by_table(corpus).items()
    ]


def columns_by_table(corpus: Corpus) -> dict[str, list[list[str]]]:
    """The name and type of each column."""
    rows = corpus.rows(
        "SELECT table_name, list([column_name, data_type] ORDER BY column_index) "
        "FROM duckdb_columns() WHERE database_name = 'memory' AND NOT internal "
        "GROUP BY 1 ORDER BY 1"
    )
    return dict(rows)
