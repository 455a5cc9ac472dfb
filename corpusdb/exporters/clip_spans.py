"""Which sound each row of a query stands for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among
from corpusdb.timing import to_samples

TIMES = ("utterance_id", "start_s", "end_s")
UNIT_TABLES = {"halfphone_id": "halfphones", "phone_id": "phones"}
"""The smaller unit first, since a half-phone's row may also name its phone."""
_LARGEST = 2**53


@dataclass(frozen=True)
class Span:
    utterance_id: int
    first: int
    """In samples from the start of the utterance, like `last`."""
    last: int
    is_cut: bool
    """The row's times reach outside the utterance."""


def locating_columns(columns: Sequence[str]) -> Sequence[str]:
    """TIMES; or a unit's id, and those of its times that the rows replace."""
    names = {column.lower() for column in columns}
    if names.issuperset(TIMES):
        return TIMES
    for name in UNIT_TABLES:
        if name in names:
            return [name, *(time for time in TIMES[1:] if time in names)]
    raise CorpusError(
        f"the query lacks {' and '.join(name for name in TIMES if name not in names)}: a clip "
        "needs utterance_id, start_s and end_s, or else halfphone_id or phone_id. "
        f"Its columns: {', '.join(columns)}"
    )


def spans_of(corpus: Corpus, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[Span]:
    names = locating_columns(columns)
    places = {name: [n for n, own in enumerate(columns) if own.lower() == name] for name in names}
    located = [
        [_number(name, [row[n] for n in places[name]], number) for name in names]
        for number, row in enumerate(rows, 1)
    ]
    if names != TIMES:
        units = _times_of_units(corpus, names[0], [id for id, *_ in located])
        located = [
            [
                dict(zip(names, own, strict=True)).get(*pair)
                for pair in zip(TIMES, unit, strict=True)
            ]
            for own, unit in zip(located, units, strict=True)
        ]
    query = "SELECT id, start_s, samples, sample_rate FROM utterances"
    utterances = {id: own for id, *own in corpus.rows(query)}
    spans = []
    for number, (id, start_s, end_s) in enumerate(located, 1):
        if id not in utterances:
            raise _fault(number, f"no utterance has the id {id}")
        begins_s, samples, rate = utterances[id]
        first, last = (to_samples(time - begins_s, rate) for time in (start_s, end_s))
        if first >= last:
            raise _fault(number, f"no sample lies from start_s {start_s} to end_s {end_s}")
        if last <= 0 or first >= samples:
            raise _fault(
                number,
                f"utterance {id} has no audio from {start_s} to {end_s} s; "
                f"it runs from {begins_s:.9g} to {begins_s + samples / rate:.9g} s",
            )
        spans.append(Span(int(id), max(first, 0), min(last, samples), first < 0 or last > samples))
    return spans


def _number(name: str, values: list[Any], row: int) -> float:
    """`values` are those of every column of that name."""
    value = values[0]
    if value is None:
        raise _fault(row, f"{name} is NULL; leave such rows out with WHERE {name} IS NOT NULL")
    if type(value) not in (int, float, Decimal) or not abs(value) < _LARGEST:
        raise _fault(row, f"{name} is {value!r:.80}, which is no time or id")
    if any(other != value for other in values):
        raise _fault(row, f"{len(values)} columns are named {name}, and differ; select one of them")
    return value if isinstance(value, int) else float(value)


def _times_of_units(corpus: Corpus, column: str, ids: list[float]) -> Iterator[list[float]]:
    table = UNIT_TABLES[column]
    wanted = among("id", set(map(math.floor, ids)))
    found = corpus.rows(f"SELECT id, {', '.join(TIMES)} FROM {table} WHERE {wanted}")
    times = {id: own for id, *own in found}
    for number, id in enumerate(ids, 1):
        if id not in times:
            raise _fault(number, f"{table} has no id {id}")
        yield times[id]


def _fault(row: int, cause: str) -> CorpusError:
    return CorpusError(f"row {row} of the query: {cause}")
