"""The half-phones that queries have returned so far, for one version, speaker and filter."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.queries.lookup import Key, Level
from corpusdb.store.arrow import Arrays, to_arrays
from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import condition, literal, reported
from corpusdb.store.versions import unique_name
from corpusdb.timing import FRAME_S
from synth.speaker.gains import Gains
from synth.speaker.points import POINT_COLUMNS, to_points

SYMBOLS = ("name", "previous_phone", "next_phone", "syllable", "word", "prominence")
"""Text columns, held as codes."""
NUMBERS = (
    *("id", "utterance_id", "start_sample", "end_sample", "duration_s"),
    *("stress", "tone", "edges", "voicing", "score", "flagged"),
)
COLUMNS = (*NUMBERS, *SYMBOLS, "points", "log_duration")
ROWS_PER_COPY = 4096


@dataclass(frozen=True)
class Pool:
    """Rows of the inventory, in order of id."""

    usable: np.ndarray
    flagged: np.ndarray


@dataclass(frozen=True)
class Lookup:
    """A query that ran."""

    level: str
    sql: str
    found: dict[str, np.ndarray]
    """For each key that it asked for, the first half-phone ids of the units that it gave."""


EMPTY = Pool(np.empty(0, np.int64), np.empty(0, np.int64))


class Inventory:
    """`inventory[column]` is a read-only array over its rows, for each of COLUMNS."""

    def __init__(
        self, corpus: Corpus, speaker: str, where: str | None = None, gains: Gains | None = None
    ) -> None:
        self.corpus, self.speaker = corpus, speaker
        self.gains, self._where = gains or Gains(corpus), where
        self.allowed = None if where is None else self._allow(where)
        """SQL for the ids of the half-phones that --where lets through."""
        self._trace: list[Lookup] | None = None
        self.symbols: list[str] = []
        self._codes: dict[str, int] = {}
        self._columns: Arrays = {}
        self._views: Arrays = {}
        """Of the filled part of each column, which stages may only read."""
        self._size = 0
        self._pools: dict[Level, dict[Key, Pool]] = {}
        self._asked: dict[Level, set[str]] = {}
        self._rows_by_id: dict[int, int] = {}

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self._views:
            if column not in COLUMNS:
                raise CorpusError(f"the inventory has no {column!r}; it has {', '.join(COLUMNS)}")
            self._views[column] = self._columns[column][: self._size]
            self._views[column].flags.writeable = False
        return self._views[column]

    def code(self, symbol: str | None) -> int:
        symbol = symbol or ""
        if symbol not in self._codes:
            self._codes[symbol] = len(self.symbols)
            self.symbols.append(symbol)
        return self._codes[symbol]

    def codes(self, symbols: Iterable[str | None]) -> np.ndarray:
        return np.array([self.code(symbol) for symbol in symbols], np.int32)

    @cached_property
    def names(self) -> frozenset[str]:
        """The half-phone types that exist."""
        only = f"id IN ({self.allowed})" if self.allowed else f"diphone_rank <= {LOOKUP_DEPTH}"
        query = f"SELECT DISTINCT name FROM halfphones WHERE speaker = ? AND {only}"
        return frozenset(name for (name,) in self.corpus.rows(query, [self.speaker]))

    def pools(self, level: Level, keys: Sequence[Key]) -> list[Pool]:
        """The candidates for each key, by one query for all that has not been asked before."""
        pools, asked = self._pools.setdefault(level, {}), self._asked.setdefault(level, set())
        if values := {str(key[0]) for key in keys} - asked:
            found = self._query(level, values, exact=False)
            # Flags may have used up most of a type's first few hundred units.
            thinned = {
                str(key[0])
                for key, pool in found.items()
                if len(pool.flagged) > max(len(pool.usable), level.depth // 4)
            }
            if thinned and level.rank and self.allowed is None:
                found |= self._query(level, thinned, exact=True)
            pools.update(found)
            asked.update(values)
        return [pools.get(key, EMPTY) for key in keys]

    def rows_of(self, ids: np.ndarray) -> np.ndarray:
        """The rows of these half-phone ids, in the same shape, fetched if need be."""
        flat = ids.ravel().tolist()
        if missing := sorted(set(flat) - self._rows_by_id.keys()):
            table = self.corpus.table(
                f"SELECT {_columns()} FROM candidate_halfphones "
                "WHERE id IN (SELECT unnest(string_split(?, ' ')::BIGINT[]))",
                [" ".join(map(str, missing))],
            )
            rows = self._append(table)
            self._rows_by_id.update(zip(self["id"][rows].tolist(), rows.tolist(), strict=True))
        return np.array([self._rows_by_id[id] for id in flat], np.int64).reshape(ids.shape)

    @contextmanager
    def traced(self) -> Iterator[list[Lookup]]:
        """A list to which each query for candidates is added meanwhile."""
        self._trace = []
        try:
            yield self._trace
        finally:
            self._trace = None

    def record(self, lookup: Lookup) -> None:
        if self._trace is not None:
            self._trace.append(lookup)

    def standalone(self, sql: str) -> str:
        """A lookup's query, with --where written out in place of the table of its result."""
        if self.allowed is None:
            return sql
        allowed = f"SELECT halfphone_id FROM units WHERE speaker = {literal(self.speaker)}"
        return sql.replace(self.allowed, f"{allowed} AND (\n{self._where}\n)")

    def _allow(self, where: str) -> str:
        connection, table = self.corpus.connection, f"allowed_{unique_name()}"
        checked = condition(connection, where, "units")
        with reported("--where failed"):
            connection.execute(
                f"CREATE TABLE {table} AS SELECT halfphone_id, is_pause FROM units "
                f"WHERE speaker = {literal(self.speaker)} AND {checked}"
            )
        if not self.corpus.rows(f"FROM {table} WHERE NOT is_pause LIMIT 1"):
            raise CorpusError(f"--where {where!r} leaves no speech to select from")
        return f"SELECT halfphone_id FROM {table}"

    def _query(self, level: Level, values: set[str], exact: bool) -> dict[Key, Pool]:
        keys = "".join(f", {key} AS key_{n}" for n, key in enumerate(level.keys))
        sql = level.sql(self.speaker, values, _columns() + keys, self.allowed, exact=exact)
        table = self.corpus.table(sql)
        if self._trace is not None:
            ids, names = table["id"].to_numpy(), table["key_0"].to_numpy()
            self._trace.append(
                Lookup(level.name, sql, {v: ids[names == v] for v in sorted(values)})
            )
        if not table.num_rows:
            return {}
        rows = self._append(table)
        coded = [_factorize(table[f"key_{n}"]) for n in range(len(level.keys))]
        order = np.lexsort([self["id"][rows], *(indices for _, indices in coded)])
        changes = np.any([np.diff(indices[order]) for _, indices in coded], axis=0)
        pools = {}
        for group in np.split(order, np.flatnonzero(changes) + 1):
            key = tuple(distinct[indices[group[0]]] for distinct, indices in coded)
            flagged = self["flagged"][rows[group]]
            pools[key] = Pool(rows[group[~flagged]], rows[group[flagged]])
        return pools

    def _append(self, table: pa.Table) -> np.ndarray:
        start, self._size = self._size, self._size + table.num_rows
        self._views.clear()
        new = to_arrays(table.select(NUMBERS))
        new["score"] = np.nan_to_num(new["score"])
        new["log_duration"] = np.log(np.maximum(new["duration_s"], FRAME_S), dtype=np.float32)
        for name in SYMBOLS:
            distinct, indices = _factorize(table[name])
            new[name] = self.codes(distinct)[indices]
        for name, values in new.items():
            self._write(name, start, values)
        # In parts, since fresh memory for a whole copy costs more than the copying.
        for first in range(0, table.num_rows, ROWS_PER_COPY):
            part = table.select(POINT_COLUMNS).slice(first, ROWS_PER_COPY)
            gain_db = self.gains.gain_db(new["utterance_id"][first : first + ROWS_PER_COPY])
            self._write("points", start + first, to_points(to_arrays(part), gain_db))
        return np.arange(start, self._size)

    def _write(self, name: str, start: int, values: np.ndarray) -> None:
        column = self._columns.get(name, values[:0])
        if len(column) < self._size:
            # Room to spare costs no memory until it is written to.
            grown = np.empty((4 * self._size, *values.shape[1:]), values.dtype)
            grown[:start] = column[:start]
            column = self._columns[name] = grown
        column[start : start + len(values)] = values


def _columns() -> str:
    return ", ".join((*NUMBERS, *SYMBOLS, *POINT_COLUMNS))


def _factorize(column: pa.ChunkedArray) -> tuple[list[str], np.ndarray]:
    """The distinct values, and each row's place among them."""
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
