"""The rows of a few utterances, as dictionaries."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from corpusdb.formats.records import Interval, Labels
from corpusdb.store.constants import CEPSTRA
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among
from corpusdb.timing import TIME_DECIMALS

Row = dict[str, Any]

UTTERANCES_PER_QUERY = 250
WHOLE_ROWS = {
    **dict.fromkeys(("utterances", "words", "syllables", "phones", "diphones"), "*"),
    "halfphones": f"* EXCLUDE ({', '.join(CEPSTRA)})",
}
"""The cepstra are large, and follow from a half-phone's times."""
_TIMED = "id, utterance_id, start_s, end_s"
TIERS = {
    "utterances": "id, start_s",
    "words": f"{_TIMED}, word, pronunciation, source",
    "syllables": f"{_TIMED}, name, stress, tone",
    "phones": f"{_TIMED}, phone, base_phone, state_ends_s, score",
}


@dataclass
class Units:
    """Of one utterance, in order."""

    utterances: list[Row] = field(default_factory=list)
    words: list[Row] = field(default_factory=list)
    syllables: list[Row] = field(default_factory=list)
    phones: list[Row] = field(default_factory=list)
    halfphones: list[Row] = field(default_factory=list)
    diphones: list[Row] = field(default_factory=list)

    def __getitem__(self, table: str) -> list[Row]:
        return list(getattr(self, table))

    @property
    def utterance(self) -> Row:
        return self.utterances[0]

    def labels(self) -> Labels:
        """With times from the start of the utterance's own audio."""

        def timed(row: Row, label: str) -> Interval:
            return Interval(
                row[label], self._own_time(row["start_s"]), self._own_time(row["end_s"])
            )

        return Labels(
            tuple(timed(row, "phone") for row in self.phones),
            tuple(timed(row, "word") for row in self.words),
            tuple(
                replace(timed(row, "name"), stress=row["stress"], tone=row["tone"] or None)
                for row in self.syllables
            ),
        )

    def _own_time(self, time_s: float) -> float:
        return max(0.0, round(time_s - self.utterance["start_s"], TIME_DECIMALS))


def by_utterance(tables: Mapping[str, Sequence[Row]]) -> dict[int, Units]:
    found = {row["id"]: Units() for row in tables["utterances"]}
    for table, rows in tables.items():
        key = utterance_key(table)
        for row in rows:
            getattr(found[row[key]], table).append(row)
    return found


def read_units(
    corpus: Corpus, utterance_ids: Sequence[int], columns: Mapping[str, str] = WHOLE_ROWS
) -> dict[int, Units]:
    """`columns` must hold each `id`. Whole rows also have `_row`, for `Draft.replace`."""
    queries = [
        f"SELECT {own} FROM ({corpus.changes.current(table, numbered=True)}) "
        f"WHERE {among(utterance_key(table), utterance_ids)}"
        for table, own in columns.items()
    ]
    # DuckDB takes longer to prepare a sort of so many columns than Python takes to do it.
    found = (sorted(rows, key=itemgetter("id")) for rows in corpus.records_of_each(queries))
    return by_utterance(dict(zip(columns, found, strict=True)))


def stored_tiers(corpus: Corpus, utterance_ids: Sequence[int]) -> Iterator[Units]:
    """In the order asked for, with only the columns of TIERS."""
    for first in range(0, len(utterance_ids), UTTERANCES_PER_QUERY):
        ids = utterance_ids[first : first + UTTERANCES_PER_QUERY]
        yield from map(read_units(corpus, ids, TIERS).__getitem__, ids)


def utterance_key(table: str) -> str:
    return "id" if table == "utterances" else "utterance_id"
