"""Finding what `Level.sql` defines, by reading from the index only the types asked for."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.queries.lookup import HALFPHONE, Key, Level
from corpusdb.store.corpus import Corpus
from corpusdb.store.index.kinds import WORDS_HOWEVER_SAID, Kind, first_ids, halves_of
from corpusdb.store.index.pages import page_key, page_start, pages_holding
from corpusdb.store.index.reading import Index, open_index, units_of
from corpusdb.store.index.records import RECORD, RECORD_COLUMNS, Vocabulary, to_records
from corpusdb.store.sql import among, condition, literal, reported
from corpusdb.store.versions import unique_name

EXCLUDED, FLAGGED = 1, 2
"""What may bar a half-phone, as bits."""
SPARE = 1.25
"""How much more is read than should be needed, since a second query costs more than that."""
SMALL_SHARE = 0.05
"""A filter that keeps to this share of the utterances would have to read nearly all of each type.
So the units of those utterances are asked for once instead."""
RECORDS_PER_READ = 2048
"""Few enough to stay in the processor's cache while they are copied."""
NONE = np.empty(0, np.int64)


@dataclass(frozen=True)
class Bars:
    """A unit passes if each of its half-phones has, of the bits `heeded`, just those `wanted`."""

    heeded: int
    wanted: int = 0


class Finder:
    """For one version, speaker and filter. It asks once which half-phones are flagged, and which
    the filter lets through. Without an index it runs each level's own SQL."""

    def __init__(
        self,
        corpus: Corpus,
        speaker: str,
        where: str | None = None,
        earlier: "Finder | None" = None,
    ) -> None:
        """`earlier` is of the version that the corpus showed before it followed another."""
        self._corpus, self._speaker, self._where = corpus, speaker, where
        self._table = None if where is None else self._allow(where)
        self.allowed = self._table and f"SELECT halfphone_id FROM {self._table}"
        """SQL for the ids of the half-phones that --where lets through."""
        self._index: Index | None = open_index(corpus, earlier._index if earlier else None)
        self._own_units: dict[Kind, dict[str, np.ndarray]] = {}
        self.has_lost_index = bool(corpus.manifest.index) and self._index is None
        self.vocabulary = self._index.vocabulary if self._index else Vocabulary()

    def find(self, level: Level, keys: Collection[Key]) -> dict[Key, np.ndarray]:
        """For each key, the first half-phone ids of its candidates, in rising order."""
        if self._index is None or level.kind.name not in self._index.kinds:
            return dict.fromkeys(keys, NONE) | self._by_definition(level, keys)
        asked = keys
        if least := math.ceil(level.least_occurrences):
            words = {key: (str(key[0]).partition(": ")[0],) for key in keys}
            said = self._first(self._index, WORDS_HOWEVER_SAID, {*words.values()}, least, Bars(0))
            asked = [key for key in keys if len(said[words[key]]) == least]
        if self._table and level.kind.is_half and "name" in level.kind.keys:
            # Or a type that the filter lacks would be read to its end, at each level.
            place = level.kind.keys.index("name")
            asked = [key for key in asked if key[place] in self.halfphone_names]
        bars = Bars(EXCLUDED)
        if level.flagged is not None:
            bars = Bars(EXCLUDED | FLAGGED, FLAGGED * level.flagged)
        found = self._first(self._index, level.kind, asked, level.depth, bars)
        return dict.fromkeys(keys, NONE) | found

    def usable_phones(self, phone_ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of them that the speaker has and nothing bars, and the code of each one's left
        half-phone's name."""
        halves = _halves(phone_ids)
        records = self._records(ids := halves[~self._marks.take(halves, mode="clip").any(1), 0])
        records = records[["id", "utterance_id", "name"]][records["id"] == ids]
        utterances = self._corpus.signals.utterances
        speakers = utterances["speaker"][utterances["id"].searchsorted(records["utterance_id"])]
        is_own = speakers == self._speaker
        return records["id"][is_own] // 2, records["name"][is_own]

    def halfphones(self, ids: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """The records for a part of `ids` at a time."""
        step = RECORDS_PER_READ if self._index else len(ids) + 1
        for start in range(0, len(ids), step):
            records = self._records(own := ids[start : start + step])
            for id in own[records["id"] != own]:
                raise CorpusError(f"there is no half-phone {id}; run `corpus check`")
            yield slice(start, start + len(own)), records

    def _records(self, ids: np.ndarray) -> np.ndarray:
        """One for each id. Where there is no such half-phone, it has another id."""
        if self._index:
            return self._index.records(ids)
        query = f"SELECT {RECORD_COLUMNS} FROM halfphones WHERE {among('id', ids.tolist())}"
        found = to_records(self._corpus.table(query), self.vocabulary)
        if not len(found):
            return np.full(len(ids), -1, RECORD)
        order = found["id"].argsort()
        return found.take(order.take(found["id"][order].searchsorted(ids), mode="clip"))

    @cached_property
    def halfphone_names(self) -> frozenset[str]:
        """The types that have a unit, be it flagged."""
        if self._index is None:
            only = f"AND id IN ({self.allowed})" if self.allowed else ""
            query = f"SELECT DISTINCT name FROM halfphones WHERE speaker = ? {only}"
            return frozenset(name for (name,) in self._corpus.rows(query, [self._speaker]))
        keys = [(name,) for name in self._index.halfphone_names]
        found = self._first(self._index, HALFPHONE.kind, keys, 1, Bars(EXCLUDED))
        return frozenset(str(name) for (name,), ids in found.items() if len(ids))

    def sql(self, level: Level, keys: Collection[Key]) -> str:
        """A query that gives the same candidates on any connection to this version."""
        return level.sql(self._speaker, keys, self._where and self._filtered(self._where))

    def _filtered(self, where: str, columns: str = "halfphone_id") -> str:
        speaker = literal(self._speaker)
        return f"SELECT {columns} FROM units WHERE speaker = {speaker} AND (\n{where}\n)"

    def _allow(self, where: str) -> str:
        """Gives the name of a table of what it lets through."""
        connection, table = self._corpus.connection, f"allowed_{unique_name()}"
        condition(connection, where, "units")
        with reported("--where failed"):
            rows = self._filtered(where, "halfphone_id, utterance_id, is_pause")
            connection.execute(f"CREATE TABLE {table} AS {rows}")
        if not self._corpus.rows(f"FROM {table} WHERE NOT is_pause LIMIT 1"):
            raise CorpusError(f"--where {where!r} leaves no speech to select from")
        return table

    @cached_property
    def _few_utterances(self) -> list[int] | None:
        """Those that the filter keeps to, if they are few."""
        if self._table is None:
            return None
        ids = self._corpus.arrays(f"SELECT DISTINCT utterance_id AS id FROM {self._table}")["id"]
        own = np.count_nonzero(self._corpus.signals.utterances["speaker"] == self._speaker)
        return ids.tolist() if len(ids) <= SMALL_SHARE * own else None

    @cached_property
    def _marks(self) -> np.ndarray:
        """By half-phone id, what bars it. The last element stands for any higher id."""
        marks = np.zeros(self._corpus.manifest.next_ids["halfphones"] + 1, np.uint8)
        if self.allowed:
            marks.fill(EXCLUDED)
            marks.put(self._corpus.arrays(self.allowed)["halfphone_id"], 0, mode="clip")
        phones = self._corpus.arrays("SELECT phone_id FROM flags")["phone_id"]
        marks[_halves(phones).clip(0, len(marks) - 1)] |= FLAGGED
        return marks

    def _first(
        self, index: Index, kind: Kind, keys: Collection[Key], depth: int, bars: Bars
    ) -> dict[Key, np.ndarray]:
        """The first ids of each key's first `depth` units that pass."""
        names = {key: kind.type_name(self._speaker, key) for key in keys}
        if bars.heeded & EXCLUDED and self._few_utterances:
            if kind not in self._own_units:
                self._own_units[kind] = units_of(self._corpus, kind, self._few_utterances)
            kept, unpaged = dict.fromkeys(keys, NONE), self._own_units[kind]
        else:
            kept, unpaged = self._from_pages(index, kind, names, depth, bars), index.edits(kind)[1]
        for key, name in names.items():
            if name in unpaged:
                more = unpaged[name][self._passes(kind, unpaged[name], bars)]
                kept[key] = np.sort(np.append(kept[key], more))
        return {key: np.sort(first_ids(units[:depth])) for key, units in kept.items()}

    def _from_pages(
        self, index: Index, kind: Kind, names: dict[Key, str], depth: int, bars: Bars
    ) -> dict[Key, np.ndarray]:
        """Reads a type's pages until they have given `depth` units that pass, or have ended."""
        outdated, kept = index.edits(kind)[0], dict.fromkeys(names, NONE)
        wanted = dict.fromkeys(names, range(pages_holding(SPARE * depth)))
        while wanted:
            page_keys = {k: [page_key(names[k], page) for page in own] for k, own in wanted.items()}
            pages = index.pages([key for own in page_keys.values() for key in own])
            lists = [_joined([pages[k] for k in own if k in pages]) for own in page_keys.values()]
            passes = self._passes(kind, together := _joined(lists), bars)
            if outdated is not None:
                passes &= ~outdated.take(first_ids(together), mode="clip")
            asked, wanted, end = wanted, {}, 0
            for (key, numbers), units in zip(asked.items(), lists, strict=True):
                read, end = page_start(numbers.start) + len(units), end + len(units)
                kept[key] = units = _joined([kept[key], units[passes[end - len(units) : end]]])
                if len(units) < depth and read == page_start(numbers.stop):
                    needed = SPARE * read * depth / max(len(units), 0.5)
                    wanted[key] = range(numbers.stop, pages_holding(needed))
        return kept

    def _passes(self, kind: Kind, units: np.ndarray, bars: Bars) -> np.ndarray:
        def passes(ids: np.ndarray) -> np.ndarray:
            return np.asarray(self._marks.take(ids, mode="clip") & bars.heeded == bars.wanted)

        verdicts = passes(first_ids(units))
        if not kind.is_half and verdicts.any():
            verdicts[verdicts] = passes(halves_of(units[verdicts])).all(1)
        return verdicts

    def _by_definition(self, level: Level, keys: Collection[Key]) -> dict[Key, np.ndarray]:
        kind, query = level.kind, level.sql(self._speaker, keys, self.allowed)
        columns = ", ".join(kind.keys)
        rows = self._corpus.rows(
            f"SELECT {columns}, list({kind.first}) FROM ({query}) GROUP BY {columns}"
        )
        return {tuple(key): np.sort(np.array(ids, np.int64)) for *key, ids in rows}


def _halves(phone_ids: np.ndarray) -> np.ndarray:
    return np.column_stack([2 * phone_ids, 2 * phone_ids + 1])


def _joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    filled = [part for part in parts if len(part)]
    return np.concatenate(filled) if len(filled) > 1 else filled[0] if filled else NONE
