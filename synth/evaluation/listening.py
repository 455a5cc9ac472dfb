"""Blind listening tests of two systems, their ratings, and what those add up to."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from statistics import NormalDist, fmean, stdev
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.timing import FRAME_S, to_samples
from synth.speech import Speech

Kind = Literal["ab", "mos"]
SCORES = {"ab": (1, 0, -1), "mos": (1, 2, 3, 4, 5)}
CONFIDENCE = 0.95
SILENCE_S = 0.25
"""Around every stimulus: its length must not give a system away (cmu-2007, 4.2)."""
ONSET_DB = -40
"""Sound starts with the first frame that is this near to the loudest."""
LOUDNESS_DB = -23
RATINGS_SUMMARY = "ratings of listening test"


@dataclass(frozen=True, order=True)
class System:
    method: str
    """Of a named voice, with its name: `hybrid@calm`."""
    version: int


@dataclass(frozen=True)
class Stimulus:
    system: System
    samples: np.ndarray
    sample_rate: int


@dataclass(frozen=True)
class Trial:
    text: str
    stimuli: tuple[Stimulus, ...]
    """In the order in which they are heard: two for `ab`, one for `mos`."""


@dataclass(frozen=True)
class Sitting:
    id: str
    kind: Kind
    listener: str
    trials: tuple[Trial, ...]


def adds_only_ratings(manifest: versions.Manifest) -> bool:
    return manifest.summary.startswith(RATINGS_SUMMARY)


def speaking_version(root: Path, version: int | None) -> int:
    """Storing ratings makes a version that speaks like the one before. Naming that one instead
    lets the ratings of one listener after another add up."""
    manifest, stored = versions.read_manifest(root, version), versions.stored_versions(root)
    while adds_only_ratings(manifest) and manifest.version - 1 in stored:
        manifest = versions.read_manifest(root, manifest.version - 1)
    return manifest.version


def plan_trials(
    kind: Kind,
    systems: Sequence[System],
    texts: Sequence[str],
    speak: Callable[[System, str], Speech],
    chance: random.Random,
) -> tuple[Trial, ...]:
    """In random order. In `ab`, each system is heard first in half of the trials."""
    if len(set(systems)) != 2:
        raise CorpusError("a test needs two systems that differ in method, voice or version")

    def stimulus(system: System, text: str) -> Stimulus:
        speech = speak(system, text)
        return Stimulus(system, disguised(speech.samples, speech.sample_rate), speech.sample_rate)

    trials, order = [], chance.sample(systems, 2)
    for text in chance.sample(texts, len(texts)):
        order.reverse()
        pair = tuple(stimulus(system, text) for system in order)
        trials += [Trial(text, pair)] if kind == "ab" else [Trial(text, (one,)) for one in pair]
    chance.shuffle(trials)
    return tuple(trials)


def disguised(samples: np.ndarray, rate: int) -> np.ndarray:
    """At a fixed loudness, between fixed silences."""
    size = to_samples(FRAME_S, rate)
    frames = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    power = np.square(frames).mean(axis=1)
    if not power.any():
        raise CorpusError("a system gave nothing but silence")
    sounding = np.flatnonzero(power >= power.max() * 10 ** (ONSET_DB / 10))
    sound = frames[sounding[0] : sounding[-1] + 1].ravel()
    gain = min(10 ** (LOUDNESS_DB / 20) / np.sqrt(power[sounding].mean()), 1 / np.abs(sound).max())
    return np.pad(sound * np.float32(gain), to_samples(SILENCE_S, rate))


def store_ratings(draft: Draft, sitting: Sitting, scores: Sequence[int]) -> int:
    """Commit the scores of the first trials, in place of any that the sitting has stored."""
    if not 1 <= len(scores) <= len(sitting.trials):
        raise CorpusError(f"give 1 to {len(sitting.trials)} scores, not {len(scores)}")
    if wrong := set(scores) - set(SCORES[sitting.kind]):
        raise CorpusError(f"a score is one of {SCORES[sitting.kind]}, not {min(wrong)}")
    now, rows = datetime.now(UTC).replace(tzinfo=None, microsecond=0), []
    for number, (trial, score) in enumerate(zip(sitting.trials, scores, strict=False)):
        row = {"test": sitting.id, "listener": sitting.listener, "kind": sitting.kind, "time": now}
        for prefix, stimulus in zip(("", "other_"), trial.stimuli, strict=False):
            row |= {prefix + name: value for name, value in vars(stimulus.system).items()}
        rows.append(row | {"trial": number, "text": trial.text, "score": score})
    draft.edit("notes")  # Where a rollback looks for them.
    draft.execute("DELETE FROM notes.ratings WHERE test = ?", [sitting.id])
    draft.insert("ratings", pa.Table.from_pylist(rows))
    return draft.commit(f"{RATINGS_SUMMARY} {sitting.id}", incidental=True)


def opinion_scores(corpus: Corpus) -> list[dict[str, Any]]:
    """Each system's mean, with Student's interval."""
    results = corpus.records(
        "SELECT method, version, count(DISTINCT listener) AS listeners, count(*) AS ratings, "
        "list(score) AS scores FROM ratings WHERE kind = 'mos' "
        "GROUP BY method, version ORDER BY version DESC, method"
    )
    for result in results:
        scores = result.pop("scores")
        mean, count = fmean(scores), len(scores)
        margin = student_t(count - 1) * stdev(scores) / math.sqrt(count) if count > 1 else math.inf
        result |= {"mean": mean, "low": max(1.0, mean - margin), "high": min(5.0, mean + margin)}
    return results


def preferences(corpus: Corpus) -> list[dict[str, Any]]:
    """For each pair, the share of the decided trials that the first won, with Wilson's interval."""
    results = corpus.records(
        """
        SELECT a.method, a.version, b.method AS other_method, b.version AS other_version,
            count(DISTINCT listener) AS listeners, count(*) FILTER (won = 1) AS wins,
            count(*) FILTER (won = -1) AS losses, count(*) FILTER (won = 0) AS ties
        FROM (
            SELECT listener, {'method': method, 'version': version} AS heard_first,
                {'method': other_method, 'version': other_version} AS heard_second,
                least(heard_first, heard_second) AS a, greatest(heard_first, heard_second) AS b,
                if(a = heard_first, score, -score) AS won
            FROM ratings WHERE kind = 'ab'
        )
        GROUP BY a, b ORDER BY greatest(a.version, b.version) DESC, a, b
        """
    )
    for result in results:
        wins, decided = result["wins"], result["wins"] + result["losses"]
        low, high = wilson_interval(wins, decided)
        result |= {"share": wins / decided if decided else None, "low": low, "high": high}
    return results


def wilson_interval(wins: int, trials: int) -> tuple[float, float]:
    if not trials:
        return 0.0, 1.0
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre, margin = wins + z * z / 2, z * math.sqrt(wins * (trials - wins) / trials + z * z / 4)
    return max(0.0, (centre - margin) / (trials + z * z)), min(
        1.0, (centre + margin) / (trials + z * z)
    )


def student_t(freedom: int) -> float:
    """The two-sided critical value. With t = sqrt(freedom) * tan(angle), the angle's density is
    a power of its cosine."""
    edges = np.linspace(0, np.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges[1:]))
