"""One version of a corpus, open for reading."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from corpusdb.arguments import number, optional_integer, plain, text
from corpusdb.errors import CorpusError
from corpusdb.paths import PathName, user_path
from corpusdb.store import versions
from corpusdb.store.connection import connect
from corpusdb.store.sql import damage_reported, reported, require_query, side_by_side
from corpusdb.store.versions import Manifest
from corpusdb.timing import to_samples

# `corpus sql` starts faster without NumPy and Arrow.
if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa

    from corpusdb.store.signals import Signals
    from corpusdb.text.frontend import FrontEnd
    from corpusdb.text.language import Lexicon

Parameters = Sequence[Any] | dict[str, Any] | None
CACHED_MODELS = 4


class Corpus:
    """A snapshot: it never waits for a writer, and does not see later versions.

    >>> with Corpus("corpus.db") as corpus:
    ...     corpus.sql("SELECT phone, count(*) FROM phones GROUP BY ALL").to_pylist()

    Public: `path`, `version`, `lang`, `sql`, `audio` and `close`.
    """

    def __init__(self, path: PathName, version: int | None = None) -> None:
        root = user_path(path)
        self.path = root.absolute()
        self.manifest = versions.read_manifest(root, optional_integer(version, "version"))
        self.connection, self.changes = connect(self.path, self.manifest)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    @property
    def version(self) -> int:
        return self.manifest.version

    @property
    def lang(self) -> str:
        return self.manifest.lang

    def sql(self, query: str, parameters: Parameters = None) -> pa.Table:
        """Run one read-only query, with `?` for each parameter. A list or array suits `IN ?`."""
        query, parameters = text(query, "query"), plain(parameters)
        with self.run_query(query, parameters) as cursor, reported("the query failed"):
            return cursor.to_arrow_table()

    def audio(
        self, utterance_id: int, start_s: float | None = None, end_s: float | None = None
    ) -> tuple[np.ndarray, int]:
        """An utterance's samples, float32 in [-1, 1], and their rate.

        Times are those of the tables, which count from the start of the user's recording. A range
        is cut to the utterance, and must not lie wholly outside it.
        """
        clip = self.signals.clip(id := plain(utterance_id))
        begins_s = float(self.signals.utterances["start_s"][self.signals.row(id)])
        ends_s = begins_s + clip.samples / clip.rate
        times = (
            begins_s if start_s is None else number(start_s, "start_s"),
            ends_s if end_s is None else number(end_s, "end_s"),
        )
        if not all(map(math.isfinite, times)):
            raise CorpusError(f"start_s and end_s must be finite, not {start_s} and {end_s}")
        first, last = (to_samples(time - begins_s, clip.rate) for time in times)
        if first > last or last < 0 or first > clip.samples:
            raise CorpusError(
                f"utterance {id} has no audio from {times[0]:.9g} to {times[1]:.9g} s; "
                f"it runs from {begins_s:.9g} to {ends_s:.9g} s"
            )
        return clip.read(max(first, 0), min(last, clip.samples))

    def follow(self, manifest: Manifest) -> bool:
        """Become that version, if it differs only by changes and models, which is far quicker
        than opening it. No other thread may be reading."""
        own = self.manifest
        fixed = attrgetter("catalog", "notes", "index", "shards", "tracks", "ceilings")
        if fixed(own) != fixed(manifest):
            return False
        with damage_reported(self.path):
            self.changes.load(manifest)
        if own.changes.get("utterances") != manifest.changes.get("utterances"):
            self._reload_signals()
        self.manifest = manifest
        return True

    def run_query(self, query: str, parameters: Parameters = None) -> duckdb.DuckDBPyConnection:
        """A user's query, checked and started on a cursor of its own."""
        with damage_reported(self.path):
            cursor = self.connection.cursor()
        require_query(cursor, query)
        with reported("the query failed"):
            return cursor.execute(query, parameters)

    def table(self, query: str, parameters: Parameters = None) -> pa.Table:
        """Our own SQL, unchecked. Like `rows` and `arrays`, it is safe from any thread."""
        with damage_reported(self.path), self.connection.cursor() as cursor:
            # Unlike `execute`, a relation builds the Arrow table on all cores.
            return cursor.sql(query, params=parameters).to_arrow_table()

    def rows(self, query: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        with damage_reported(self.path), self.connection.cursor() as cursor:
            return cursor.execute(query, parameters).fetchall()

    def records(self, query: str, parameters: Parameters = None) -> list[dict[str, Any]]:
        with damage_reported(self.path), self.connection.cursor() as cursor:
            names = [column[0] for column in cursor.execute(query, parameters).description]
            return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def records_of_each(self, queries: Sequence[str]) -> list[list[dict[str, Any]]]:
        return side_by_side([partial(self.records, query) for query in queries])

    def arrays(self, query: str, parameters: Parameters = None) -> dict[str, np.ndarray]:
        from corpusdb.store.arrow import to_arrays

        return to_arrays(self.table(query, parameters))

    def choose_speaker(self, speaker: str | None = None) -> str:
        """The one asked for, else the corpus's default, else the one with most speech."""
        rows = self.rows(
            "SELECT speaker FROM utterances GROUP BY 1 ORDER BY sum(samples / sample_rate) DESC, 1"
        )
        known = [name for (name,) in rows]
        if not known:
            raise self.no_recordings()
        if speaker is None:
            return str(self.manifest.speaker if self.manifest.speaker in known else known[0])
        if speaker not in known:
            raise CorpusError(f"no speaker {speaker!r}; the corpus has {', '.join(known[:20])}")
        return speaker

    def no_recordings(self) -> CorpusError:
        """The error for work that needs some."""
        advice = "make some with `corpus record`, or add files with `corpus ingest`"
        if self.rows("FROM rejects LIMIT 1"):
            advice += ". The table `rejects` says why some were refused"
        return CorpusError(f"{self.path} has no recordings yet: {advice}")

    def model(self, speaker: str, name: str) -> dict[str, np.ndarray] | None:
        file = self.manifest.models.get(speaker, {}).get(name)
        return None if file is None else dict(self._load_model(self.path / file))

    @cached_property
    def _load_model(self) -> Callable[[Path], dict[str, np.ndarray]]:
        from corpusdb.store.arrow import load_arrays

        return lru_cache(CACHED_MODELS)(load_arrays)

    @cached_property
    def signals(self) -> Signals:
        from corpusdb.store.signals import Signals

        return Signals(self.path, self.connection)

    def _reload_signals(self) -> None:
        if "signals" in self.__dict__:
            self.signals.reload()

    def lexicon_entries(self) -> dict[str, list[str]]:
        """Each word's pronunciations as they are stored, the preferred one first."""
        entries: dict[str, list[str]] = {}
        for word, form in self.rows("SELECT word, pronunciation FROM lexicon ORDER BY 1, position"):
            entries.setdefault(word, []).append(form)
        return entries

    def front_end(self, added: Lexicon | None = None) -> FrontEnd:
        """For the corpus's language, with the lexicon that is kept in it and any `added` to it."""
        from corpusdb.text.frontend import FrontEnd
        from corpusdb.text.lexicon import format_pronunciation
        from corpusdb.text.stored_lexicon import StoredLexicon

        entries = self.lexicon_entries()
        for word, forms in (added or {}).items():
            entries[word] = list(map(format_pronunciation, forms))
        return FrontEnd(self.lang, StoredLexicon(entries))
