"""Giving speakers their formant ceilings."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corpusdb.analysis.ceiling import best_ceiling, formants_by_ceiling, guess_ceiling
from corpusdb.progress import Progress
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Clip
from corpusdb.store.versions import Ceiling
from corpusdb.timing import to_samples
from corpusdb.workers import Workers

FEWEST_VOWELS, MOST_VOWELS = 100, 1000
REACH_S = 0.04
"""Read on either side of a vowel's middle: the analysis window, and room for the resampler."""

_CLEAR_VOWELS = f"""
SELECT p.utterance_id, p.base_phone || (p.stress > 0) AS vowel,
    (p.start_s + p.end_s) / 2 - u.start_s AS middle_s
FROM phones p JOIN utterances u ON u.id = p.utterance_id
WHERE speaker = ? AND is_vowel AND p.duration_s >= 0.06 AND voicing >= 0.5
QUALIFY count(*) OVER (PARTITION BY vowel) >= 3
ORDER BY p.id * 40503 % 65537, p.id LIMIT {MOST_VOWELS}
"""
"""The order scatters the sample over all of the speaker's recordings."""


@dataclass(frozen=True)
class _Sample:
    middles: list[tuple[Clip, float]]
    """Of each vowel: its utterance, and the seconds from the start of that."""
    vowels: list[str]
    guess_hz: int


def fit_ceilings(
    draft: Draft, speakers: Sequence[str], workers: Workers, progress: Progress
) -> None:
    """A speaker with too few vowels gets a guess, or keeps the one that they have."""
    ceilings, samples = dict(draft.manifest.ceilings), {}
    f0 = dict(draft.rows("SELECT speaker, median(f0) FROM utterances GROUP BY 1"))
    for speaker in speakers:
        rows, guess_hz = draft.rows(_CLEAR_VOWELS, [speaker]), guess_ceiling(f0[speaker])
        if len(rows) >= FEWEST_VOWELS:
            middles = [(draft.signals.clip(id), middle_s) for id, _, middle_s in rows]
            samples[speaker] = _Sample(middles, [vowel for _, vowel, _ in rows], guess_hz)
        elif not is_guessed(ceilings.get(speaker)):
            ceilings[speaker] = Ceiling(hz=guess_hz, source="guessed")
            progress.warn(
                f"{speaker} has {len(rows)} clear vowels, and fitting a formant ceiling takes "
                f"{FEWEST_VOWELS}. Until there are more, {guess_hz} Hz is guessed from the pitch; "
                f"`corpus measure --speaker {shlex.quote(speaker)} --ceiling HZ` sets another"
            )
    if samples:
        fitted = progress.track(workers.map(_fit, samples.values()), "Fitting", len(samples))
        for hz, speaker in zip(fitted, samples, strict=True):
            ceilings[speaker] = Ceiling(hz=hz, source="fitted")
    draft.update(ceilings=ceilings)


def is_guessed(ceiling: Ceiling | None) -> bool:
    return ceiling is not None and ceiling["source"] == "guessed"


def _fit(sample: _Sample) -> int:
    rates = np.array([clip.rate for clip, _ in sample.middles])
    formants, vowels = [], []
    for rate in np.unique(rates).tolist():
        own = np.flatnonzero(rates == rate)
        snippets = np.stack([_snippet(*sample.middles[index]) for index in own])
        formants.append(formants_by_ceiling(snippets, rate))
        vowels += [sample.vowels[index] for index in own]
    return best_ceiling(np.concatenate(formants), np.array(vowels), sample.guess_hz)


def _snippet(clip: Clip, middle_s: float) -> np.ndarray:
    middle, reach = to_samples(middle_s, clip.rate), to_samples(REACH_S, clip.rate)
    first, last = max(0, middle - reach), min(clip.samples, middle + reach)
    return np.pad(clip.read(first, last)[0], (first - middle + reach, middle + reach - last))
