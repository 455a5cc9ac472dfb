"""Phones that sound unlike the other instances of their type (vub-2009, section 2.1.2).

Each phone is compared with a bounded sample of its type, or in exact mode with all of it. The
sample and the thresholds are kept as a model, so that new phones can be scored on their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from corpusdb.curation.dtw import FEATURE_SIZE, Tracks, distances
from corpusdb.curation.spectra import frication, gaussian, noise_floors
from corpusdb.progress import Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.shards import read_rows
from corpusdb.workers import Workers

REFERENCES = 128
FEWEST_INSTANCES = 10
"""With fewer, a type has no meaningful deviation and is not judged."""
FEWEST_FOR_GAUSSIAN = 20
ROWS_AT_ONCE = 500
KINDS = ("outlier", "noise", "frication")
SMALLEST_SDS = (1e-3, 4.0)
"""Of the distance, and of the noise floor in dB: a steady floor makes no small rise a burst."""
FRICATION_UNIT = 0.8
"""The log likelihood ratio a frame that counts as one deviation."""
_NUMBERS = ("id", "utterance_id", "start_s", "end_s", "utterance_start_s")
_NAMES = ("base_phone", "manner")


@dataclass(frozen=True)
class _Part:
    """The phones of one shard, in order of id."""

    folder: Path
    frames: dict[int, Arrays]
    """By utterance, or empty if they are to be read from the folder."""
    ids: np.ndarray
    types: np.ndarray
    utterance_ids: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    level_db: np.ndarray
    rates: np.ndarray

    def read(self) -> tuple[Tracks, np.ndarray]:
        """The phones' features, and their noise floors."""
        frames, tracks, floors = self.frames or read_rows(self.folder, "frames"), [], []
        for own in _runs(self.utterance_ids):
            first = own[0]
            spans = frames[self.utterance_ids[first]], self.start_s[own], self.end_s[own]
            tracks.append(Tracks.cut(*spans, self.level_db[first]))
            floors.append(noise_floors(*spans, self.level_db[first], self.rates[first]))
        return Tracks.join(tracks), np.concatenate(floors)


class Outliers:
    """The spoken phones of one speaker, or some of them."""

    @classmethod
    def of_speaker(
        cls, corpus: Corpus, speaker: str, workers: Workers, progress: Progress
    ) -> "Outliers":
        table = corpus.table(
            "SELECT p.id, p.utterance_id, p.base_phone, p.manner, p.start_s, p.end_s, "
            "u.start_s AS utterance_start_s FROM phones p JOIN utterances u ON u.id = utterance_id "
            "WHERE u.speaker = ? AND NOT p.is_pause ORDER BY u.id, p.id",
            [speaker],
        )
        return cls(corpus, table, workers, progress)

    @classmethod
    def of_phones(
        cls, corpus: Corpus, phones: Arrays, workers: Workers, progress: Progress
    ) -> "Outliers":
        order = np.argsort(phones["utterance_id"], kind="stable")
        table = pa.table({name: phones[name][order] for name in (*_NUMBERS, *_NAMES)})
        return cls(corpus, table, workers, progress)

    def __init__(
        self, corpus: Corpus, table: pa.Table, workers: Workers, progress: Progress
    ) -> None:
        self._workers, self._progress = workers, progress
        coded = table["base_phone"].combine_chunks().dictionary_encode()
        self._names = np.array(coded.dictionary.to_pylist(), str)
        self._types = coded.indices.to_numpy()
        firsts = np.unique(self._types, return_index=True)[1]
        self._manners = np.array(table["manner"].take(firsts).to_pylist(), str)
        self.ids, utterance, *times = (table[name].to_numpy() for name in _NUMBERS)
        start_s, end_s = times[0] - times[2], times[1] - times[2]
        self._duration_s = end_s - start_s
        stored = corpus.signals.utterances
        rows = stored["id"].searchsorted(utterance)
        owners, own_row = np.unique(rows, return_inverse=True)
        shard_of = np.unique(stored["shard"][owners].astype(str), return_inverse=True)[1][own_row]
        # One utterance is being corrected, and its frames are at hand.
        only = utterance[:1].tolist() if len(_runs(utterance)) == 1 else []
        self._parts = [
            _Part(
                corpus.signals.folder(utterance[own[0]]),
                {id: corpus.signals.frames(id) for id in only},
                *(column[own] for column in (self.ids, self._types, utterance, start_s, end_s)),
                *(stored[column][rows[own]] for column in ("level_db", "sample_rate")),
            )
            for own in _runs(shard_of)
        ]

    def fit(self, references: int | None = REFERENCES) -> tuple[Arrays, Arrays]:
        """A model, and the scores by it. With `references` None, every phone is one."""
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
            "manners": self._manners,
            "deviations": np.sqrt((means[:, 1] - means[:, 0] ** 2).clip(1e-6)),
            "ids": self.ids[chosen],
            "types": self._types[chosen],
            "features": sample.features.astype(np.float16),
            "offsets": sample.offsets,
            "duration_s": sample.duration_s,
        }
        found = self._measure(model)
        model["mean"], model["sd"] = np.full((2, len(self._names), len(KINDS)), np.nan)
        for kind, own in enumerate(_groups(self._types)):
            if len(own) >= FEWEST_INSTANCES:
                model["mean"][kind] = *found[own, :2].mean(axis=0), 0
                model["sd"][kind] = *found[own, :2].std(axis=0).clip(SMALLEST_SDS), FRICATION_UNIT
        return model, self._standardized(model, found)

    def scores(self, model: Arrays) -> Arrays:
        """For each of KINDS, [phones] deviations above the type's mean. NaN if it has no model."""
        return self._standardized(model, self._measure(model))

    def _standardized(self, model: Arrays, found: np.ndarray) -> Arrays:
        types = self._in_model(model)[self._types]
        scores = (found - model["mean"][types]) / model["sd"][types]
        scores[types < 0] = np.nan
        return dict(zip(KINDS, scores.T, strict=True))

    def _in_model(self, model: Arrays) -> np.ndarray:
        places = {name: place for place, name in enumerate(model["names"].tolist())}
        return np.array([places.get(name, -1) for name in self._names.tolist()], int)

    def _measure(self, model: Arrays) -> np.ndarray:
        results = self._workers.map(partial(_compare, model, self._in_model(model)), self._parts)
        tracked = self._progress.track(results, "Finding outliers", len(self._parts))
        return np.concatenate([np.empty((0, len(KINDS))), *tracked])


def _survey(type_count: int, task: tuple[_Part, np.ndarray]) -> tuple[Tracks, np.ndarray]:
    """The chosen phones, and [type, power 0 to 2, feature or duration] sums over all phones."""
    part, chosen = task
    tracks, sums = part.read()[0], np.zeros((type_count, 3, FEATURE_SIZE + 1))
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
    """[phones, KINDS] as measured."""
    tracks, floors = part.read()
    found = np.full((len(part.ids), len(KINDS)), np.nan)
    found[:, 1] = floors
    sample = Tracks(model["features"], model["offsets"], model["duration_s"])
    references = list(_groups(model["types"]))
    kinds = in_model[part.types]
    has_vowels = "vowel" in model["manners"][kinds[kinds >= 0]]
    fricatives = [
        gaussian(sample.take(own))
        for own, manner in zip(references, model["manners"], strict=True)
        if has_vowels and manner in ("fricative", "affricate") and len(own) >= FEWEST_FOR_GAUSSIAN
    ]
    for own in _groups(part.types):
        if (kind := in_model[part.types[own[0]]]) < 0:
            continue
        units, others = tracks.take(own), sample.take(references[kind])
        for rows in np.array_split(np.arange(len(own)), 1 + len(own) // ROWS_AT_ONCE):
            apart = distances(units.take(rows), others, model["deviations"][kind])
            is_other = part.ids[own[rows], None] != model["ids"][references[kind]]
            found[own[rows], 0] = (apart * is_other).sum(axis=1) / is_other.sum(axis=1).clip(1)
        is_known = len(references[kind]) >= FEWEST_FOR_GAUSSIAN
        if model["manners"][kind] == "vowel" and is_known and fricatives:
            found[own, 2] = frication(units, gaussian(others), fricatives)
    return found


def _runs(values: np.ndarray) -> list[np.ndarray]:
    """The indices of each run of equal values."""
    indices = np.arange(len(values))
    return np.split(indices, np.flatnonzero(np.diff(values)) + 1) if len(values) else []


def _groups(values: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of each value, from the lowest value up."""
    order = np.argsort(values, kind="stable")
    return (order[run] for run in _runs(values[order]))
