"""The half-phones that lookups have returned so far, for one version, speaker and filter."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.queries.finder import NONE, Finder
from corpusdb.queries.lookup import Key, Level
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.index.records import PLAIN_COLUMNS, RECORD, unpack_points
from corpusdb.timing import FRAME_S
from synth.records import POINT_SIZE
from synth.speaker.gains import Gains
from synth.speaker.points import leveled


@dataclass(frozen=True)
class Lookup:
    """What one level was asked."""

    level: Level
    sql: str
    found: dict[str, np.ndarray]
    """For each type that it asked for, the first half-phone ids of the units that it gave."""


class Inventory:
    """`inventory[column]` is a read-only array over its rows."""

    def __init__(
        self,
        corpus: Corpus,
        speaker: str,
        where: str | None = None,
        gains: Gains | None = None,
        earlier: Finder | None = None,
    ) -> None:
        self.corpus, self.speaker = corpus, speaker
        self.gains = gains or Gains(corpus)
        self.finder = Finder(corpus, speaker, where, earlier)
        self._trace: list[Lookup] | None = None
        self._columns: Arrays = {name: np.empty(0, RECORD[name]) for name in PLAIN_COLUMNS} | {
            "points": np.empty((0, 3, POINT_SIZE), np.float32),
            "log_duration": np.empty(0, np.float32),
        }
        self._views: Arrays = {}
        """Of the filled part of each column, which stages may only read."""
        self._size = 0
        self._pools: dict[Level, dict[Key, np.ndarray]] = {}
        self._fetched_ids, self._fetched_rows = NONE, NONE
        """What `rows_of` has given, in order of id."""

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self._views:
            if column not in self._columns:
                known = ", ".join(self._columns)
                raise CorpusError(f"the inventory has no {column!r}; it has {known}")
            self._views[column] = self._columns[column][: self._size]
            self._views[column].flags.writeable = False
        return self._views[column]

    @property
    def allowed(self) -> str | None:
        return self.finder.allowed

    @property
    def symbols(self) -> list[str]:
        return self.finder.vocabulary.symbols

    def code(self, symbol: str | None) -> int:
        return self.finder.vocabulary.code(symbol)

    def codes(self, symbols: Iterable[str | None]) -> np.ndarray:
        return self.finder.vocabulary.codes(symbols)

    @property
    def names(self) -> frozenset[str]:
        """The half-phone types that exist."""
        return self.finder.halfphone_names

    def find(self, level: Level, keys: Collection[Key]) -> dict[Key, np.ndarray]:
        """The first half-phone ids of each key's candidates."""
        found = self.finder.find(level, keys)
        if self._trace is not None:
            named: dict[str, list[np.ndarray]] = {}
            for key, ids in found.items():
                named.setdefault(str(key[0]), []).append(ids)
            self.record(level, keys, {name: np.concatenate(own) for name, own in named.items()})
        return found

    def pools(self, level: Level, keys: Sequence[Key]) -> list[np.ndarray]:
        """For a level of half-phones, the rows of each key's candidates, in order of id. All that
        has not been asked before is asked together."""
        pools = self._pools.setdefault(level, {})
        if new := sorted(set(keys) - pools.keys()):
            found, start = self.find(level, new), self._size
            self._append(np.concatenate(list(found.values())))
            for key, ids in found.items():
                pools[key] = np.arange(start, start := start + len(ids))
        return [pools[key] for key in keys]

    def rows_of(self, ids: np.ndarray) -> np.ndarray:
        """The rows of these half-phone ids, in the same shape, fetched if need be."""
        wanted, inverse = np.unique(ids, return_inverse=True)
        places = self._fetched_ids.searchsorted(wanted)
        is_new = np.append(self._fetched_ids, -1)[places] != wanted
        if is_new.any():
            rows = self._size + np.arange(is_new.sum())
            self._append(wanted[is_new])
            self._fetched_ids = np.insert(self._fetched_ids, places[is_new], wanted[is_new])
            self._fetched_rows = np.insert(self._fetched_rows, places[is_new], rows)
            places += np.cumsum(is_new) - is_new
        return np.asarray(self._fetched_rows[places][inverse].reshape(ids.shape))

    @contextmanager
    def traced(self) -> Iterator[list[Lookup]]:
        """A list to which each lookup is added meanwhile."""
        self._trace = []
        try:
            yield self._trace
        finally:
            self._trace = None

    def record(self, level: Level, keys: Iterable[Key], found: Mapping[str, np.ndarray]) -> None:
        if self._trace is not None:
            sql = self.finder.sql(level, list(keys))
            self._trace.append(Lookup(level, sql, dict(found)))

    def _append(self, ids: np.ndarray) -> None:
        start, end = self._size, self._size + len(ids)
        for name, column in self._columns.items():
            if len(column) < end:
                # Room to spare costs no memory until it is written to.
                self._columns[name] = np.empty((4 * end, *column.shape[1:]), column.dtype)
                self._columns[name][:start] = column[:start]
        new = {name: column[start:end] for name, column in self._columns.items()}
        for part, records in self.finder.halfphones(ids):
            for name in PLAIN_COLUMNS:
                new[name][part] = records[name]
            unpack_points(records, points := new["points"][part])
            leveled(points, self.gains.gain_db(new["utterance_id"][part]))
        np.nan_to_num(new["score"], copy=False)
        np.log(np.maximum(new["duration_s"], FRAME_S), out=new["log_duration"], dtype=np.float32)
        self._size = end
        self._views.clear()
