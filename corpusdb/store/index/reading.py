"""A version's index, open, and what its edits have outdated."""

from collections.abc import Sequence
from functools import cached_property

import duckdb
import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.connection import attach
from corpusdb.store.corpus import Corpus
from corpusdb.store.index.kinds import KINDS, Kind, named_lists
from corpusdb.store.index.records import RECORD, RECORD_COLUMNS, Vocabulary, to_records
from corpusdb.store.links import LinkError, refuse_links
from corpusdb.store.sql import among, damage_reported, literals

KEYS_PER_QUERY = 2000
"""For more than 2,048 rows DuckDB would scan the table instead of using its index."""


class Index:
    def __init__(self, corpus: Corpus) -> None:
        paths = {role: corpus.path / file for role, file in corpus.manifest.index.items()}
        refuse_links(paths.values())
        self._corpus, self.layers = corpus, _unit_layers(corpus)
        self._records, self._places = (
            np.asarray(np.load(paths[role], mmap_mode="r")) for role in ("records", "places")
        )
        with corpus.connection.cursor() as cursor:
            attached = cursor.execute("FROM duckdb_databases() WHERE database_name = 'lookup'")
            if not attached.fetchall():
                attach(cursor, paths["pages"], "lookup", writable=False)
        # In someone else's corpus, a view could stand in for a table and read any file.
        tables = corpus.rows("FROM duckdb_tables() WHERE database_name = 'lookup'")
        if len(tables) != 2 or self._records.dtype != RECORD:
            raise ValueError("not an index")
        ((kinds, names, symbols),) = corpus.rows("FROM lookup.contents")
        self.kinds: list[str] = kinds
        self._names: list[str] = names or []
        self.vocabulary = Vocabulary(symbols)
        self._edits: dict[tuple[str, ...], tuple[list[int], np.ndarray | None]] = {}
        self._edited_units: dict[Kind, dict[str, np.ndarray]] = {}

    def pages(self, keys: Sequence[str]) -> dict[str, np.ndarray]:
        """The units of each of these pages that exists."""
        found: dict[str, np.ndarray] = {}
        for first in range(0, len(keys), KEYS_PER_QUERY):
            listed = literals(keys[first : first + KEYS_PER_QUERY])
            found |= named_lists(self._corpus.table(f"FROM lookup.pages WHERE key IN ({listed})"))
        return found

    @property
    def halfphone_names(self) -> set[str]:
        """Of any speaker. Some may have no unit left."""
        added = np.unique(self._edited_records[0]["name"]).tolist()
        return {*self._names, *(self.vocabulary.symbols[code] for code in added)}

    def records(self, ids: np.ndarray) -> np.ndarray:
        """One for each id. Where there is no such half-phone, it has another id."""
        records = self._records.take(self._places.take(ids, mode="clip"), mode="clip")
        added, deleted = self._edited_records
        if len(deleted):
            records["id"][np.isin(ids, deleted)] = -1
        if len(added):
            places = added["id"].searchsorted(ids).clip(max=len(added) - 1)
            is_added = added["id"][places] == ids
            records[is_added] = added[places[is_added]]
        return records

    @cached_property
    def _edited_records(self) -> tuple[np.ndarray, np.ndarray]:
        """Those that edits have added, in order of id, and the ids of those they deleted."""
        if "halfphones" not in self._corpus.changes.layers:
            return np.empty(0, RECORD), np.empty(0, np.int64)
        added, deleted = self._corpus.changes.differences("halfphones")
        records = to_records(
            self._corpus.table(f"SELECT {RECORD_COLUMNS} {added}"), self.vocabulary
        )
        ids = self._corpus.arrays(f"SELECT id {deleted}")["id"]
        return records[records["id"].argsort()], ids

    def edits(self, kind: Kind) -> tuple[np.ndarray | None, dict[str, np.ndarray]]:
        """The pages do not count for an utterance that has been edited. Gives, by half-phone id,
        whether it is of one; and by type, the units that those utterances have now."""
        if kind.tables not in self._edits:
            ids = self._edited_utterances(kind.tables)
            self._edits[kind.tables] = ids, self._halves_of(ids) if ids else None
        ids, is_outdated = self._edits[kind.tables]
        if kind not in self._edited_units:
            self._edited_units[kind] = units_of(self._corpus, kind, ids)
        return is_outdated, self._edited_units[kind]

    def _halves_of(self, utterance_ids: list[int]) -> np.ndarray:
        query = f"SELECT id FROM catalog.halfphones WHERE {among('utterance_id', utterance_ids)}"
        is_own = np.zeros(len(self._places), bool)
        is_own.put(self._corpus.arrays(query)["id"], True, mode="clip")
        return is_own

    def _edited_utterances(self, tables: tuple[str, ...]) -> list[int]:
        changes = self._corpus.changes
        queries = [
            f"SELECT utterance_id FROM phones WHERE id IN (SELECT phone_id {rows})"
            if table == "lesseme_records"
            else f"SELECT utterance_id {rows}"
            for table in tables
            if table in changes.layers
            for rows in changes.differences(table)
        ]
        return [id for (id,) in self._corpus.rows(" UNION ".join(queries))] if queries else []


def _unit_layers(corpus: Corpus) -> list[list[str] | None]:
    return [corpus.manifest.changes.get(table) for kind in KINDS for table in kind.tables]


def units_of(corpus: Corpus, kind: Kind, utterance_ids: list[int]) -> dict[str, np.ndarray]:
    """By type, from the tables."""
    if not utterance_ids:
        return {}
    with damage_reported(corpus.path), corpus.connection.cursor() as cursor:
        return kind.units(cursor, among("utterance_id", utterance_ids))


def open_index(corpus: Corpus, earlier: Index | None = None) -> Index | None:
    """None in format 0001, and if it cannot be opened: lookups then give the same, more slowly.
    That of an `earlier` version of the same open corpus serves again, unless units were edited."""
    if earlier and earlier.layers == _unit_layers(corpus):
        return earlier
    if corpus.manifest.index:
        try:
            return Index(corpus)
        except LinkError:
            raise
        except (CorpusError, duckdb.Error, OSError, ValueError, EOFError, KeyError):
            pass
    return None
