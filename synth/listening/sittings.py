"""The quick test of two systems that one person takes in the workbench, and its `ratings`."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from statistics import fmean
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from synth.listening.sounds import disguised
from synth.speech import Speech

Kind = Literal["ab", "mos"]
SCORES = {"ab": (1, 0, -1), "mos": (1, 2, 3, 4, 5)}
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
        low, high = _mean_interval(scores) if len(scores) > 1 else (1.0, 5.0)
        result |= {"mean": fmean(scores), "low": low, "high": high}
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
        low, high = _share_interval(wins, decided) if decided else (0.0, 1.0)
        result |= {"share": wins / decided if decided else None, "low": low, "high": high}
    return results


# SciPy is slow to import, and every server starts with this module.
def _mean_interval(scores: Sequence[int]) -> tuple[float, float]:
    from scipy import stats

    from synth.listening.statistics import t_interval

    return t_interval(fmean(scores), float(stats.sem(scores)), len(scores), "naturalness")


def _share_interval(wins: int, trials: int) -> tuple[float, float]:
    from scipy import stats

    low, high = stats.binomtest(wins, trials).proportion_ci(method="wilson")
    return float(low), float(high)
