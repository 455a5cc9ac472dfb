"""Phones that sound unlike the other instances of their type (vub-2009, section 2.1.2).

Each phone is compared with a bounded sample of its type, or in exact mode with all of it. The
sample and the thresholds are kept as a model, so that new phones can be scored on their own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from corpusdb.curation.dtw import FEATURE_SIZE, Tracks, distances
from corpusdb.progress import Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.shards import read_rows
from corpusdb.workers import Workers

REFERENCES = 128
FEWEST_INSTANCES = 10
"""With fewer, a type has no meaningful deviation and is not judged."""


@dataclass(frozen=True)
class _Part:
    """The phones of one shard, in order of id."""

    folder: Path
    ids: np.ndarray
    types: np.ndarray
    utterance_ids: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    level_db: np.ndarray

    def tracks(self) -> Tracks:
        frames = read_rows(self.folder, "frames")
        return Tracks.join(
            [
                Tracks.cut(
                    frames[self.utterance_ids[own[0]]],
                    *(self.start_s[own], self.end_s[own], self.level_db[own[0]]),
                )
                for own in _runs(self.utterance_ids)
            ]
        )


class Outliers:
    """The spoken phones of one speaker, or of some of that speaker's utterances."""

    def __init__(
        self,
        corpus: Corpus,
        speaker: str,
        utterance_ids: Sequence[int] | None,
        workers: Workers,
        progress: Progress,
    ) -> None:
        self._workers, self._progress = workers, progress
        table = corpus.table(
            "SELECT p.id, p.utterance_id, p.base_phone, p.start_s - u.start_s AS start_s, "
            "p.end_s - u.start_s AS end_s FROM phones p JOIN utterances u ON u.id = p.utterance_id "
            "WHERE u.speaker = $1 AND NOT p.is_pause "
            "AND ($2::BIGINT[] IS NULL OR u.id IN (SELECT unnest($2::BIGINT[]))) "
            "ORDER BY u.id, p.id",
            [speaker, None if utterance_ids is None else list(utterance_ids)],
        )
        coded = table["base_phone"].combine_chunks().dictionary_encode()
        self._names = np.array(coded.dictionary.to_pylist(), str)
        self._types = coded.indices.to_numpy()
        self.ids, utterance, start_s, end_s = (
            table[name].to_numpy() for name in ("id", "utterance_id", "start_s", "end_s")
        )
        self._duration_s = end_s - start_s
        stored = corpus.signals.utterances
        rows = stored["id"].searchsorted(utterance)
        shards, shard_of = np.unique(stored["shard"], return_inverse=True)
        self._parts = [
            _Part(
                corpus.path / "shards" / shards[shard_of[rows[own[0]]]],
                *(column[own] for column in (self.ids, self._types, utterance, start_s, end_s)),
                stored["level_db"][rows[own]],
            )
            for own in _runs(shard_of[rows])
        ]

    def fit(self, references: int | None = REFERENCES) -> tuple[Arrays, np.ndarray]:
        """A model, and each phone's score by it. With `references` None, every phone is one."""
        chosen = np.zeros(len(self.ids), bool)
        for own in _groups(self._types):
            # Evenly through the durations, which is a fairer sample than a random one.
            by_duration = own[np.argsort(self._duration_s[own].round(6), kind="stable")]
            size = min(len(own), references or len(own))
            chosen[by_duration[((np.arange(size) + 0.5) * len(own) / size).astype(int)]] = True
        bounds = np.cumsum([len(part.ids) for part in self._parts])[:-1]
        tasks = zip(self._parts, np.split(chosen, bounds), strict=True)
        kept, sums = [], np.zeros((len(self._names), 3, FEATURE_SIZE + 1))
        for tracks, own_sums in self._workers.map(partial(_survey, len(self._names)), tasks):
            kept.append(tracks)
            sums += own_sums
        means = sums[:, 1:] / sums[:, :1].clip(1)
        sample = Tracks.join(kept)
        model = {
            "names": self._names,
            "deviations": np.sqrt((means[:, 1] - means[:, 0] ** 2).clip(1e-6)),
            "ids": self.ids[chosen],
            "types": self._types[chosen],
            "features": sample.features.astype(np.float16),
            "offsets": sample.offsets,
            "duration_s": sample.duration_s,
        }
        found = self._mean_distances(model)
        model["mean"], model["sd"] = np.full((2, len(self._names)), np.nan)
        for kind, own in enumerate(_groups(self._types)):
            if len(own) >= FEWEST_INSTANCES and found[own].std() > 0:
                model["mean"][kind], model["sd"][kind] = found[own].mean(), found[own].std()
        return model, (found - model["mean"][self._types]) / model["sd"][self._types]

    def scores(self, model: Arrays) -> np.ndarray:
        """Each phone's mean distance, in deviations above its type's. NaN if it has no model."""
        types = self._in_model(model)[self._types]
        mean, sd = (np.append(model[name], np.nan)[types] for name in ("mean", "sd"))
        return np.asarray((self._mean_distances(model) - mean) / sd)

    def _in_model(self, model: Arrays) -> np.ndarray:
        places = {name: place for place, name in enumerate(model["names"].tolist())}
        return np.array([places.get(name, -1) for name in self._names.tolist()], int)

    def _mean_distances(self, model: Arrays) -> np.ndarray:
        results = self._workers.map(partial(_compare, model, self._in_model(model)), self._parts)
        tracked = self._progress.track(results, "Finding outliers", len(self._parts))
        return np.concatenate([np.empty(0), *tracked])


def _survey(type_count: int, task: tuple[_Part, np.ndarray]) -> tuple[Tracks, np.ndarray]:
    """The chosen phones, and [type, power 0 to 2, feature or duration] sums over all phones."""
    part, chosen = task
    tracks, sums = part.tracks(), np.zeros((type_count, 3, FEATURE_SIZE + 1))
    for own in _groups(part.types):
        units = tracks.take(own)
        known, values = np.isfinite(units.features), np.nan_to_num(units.features).astype(float)
        for power in range(3):
            sums[part.types[own[0]], power] = (
                *(known * values**power).sum(axis=0),
                (units.duration_s**power).sum(),
            )
    return tracks.take(np.flatnonzero(chosen)), sums


def _compare(model: Arrays, in_model: np.ndarray, part: _Part) -> np.ndarray:
    tracks, found = part.tracks(), np.full(len(part.ids), np.nan)
    sample = Tracks(model["features"], model["offsets"], model["duration_s"])
    for own in _groups(part.types):
        kind = in_model[part.types[own[0]]]
        if len(references := np.flatnonzero(model["types"] == kind)):
            apart = distances(tracks.take(own), sample.take(references), model["deviations"][kind])
            is_other = part.ids[own, None] != model["ids"][references]
            found[own] = (apart * is_other).sum(axis=1) / is_other.sum(axis=1).clip(1)
    return found


def _runs(values: np.ndarray) -> list[np.ndarray]:
    """The indices of each run of equal values."""
    indices = np.arange(len(values))
    return np.split(indices, np.flatnonzero(np.diff(values)) + 1) if len(values) else []


def _groups(values: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of each value, from the lowest value up."""
    order = np.argsort(values, kind="stable")
    return (order[run] for run in _runs(values[order]))
