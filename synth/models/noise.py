"""The spectrum of the room: what the speaker's recordings hold when no one speaks."""

from itertools import compress

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.timing import to_samples
from synth.models.training import Training
from synth.signal_processing.filtering import ShortTime

TRAINING_S = 600.0
SHORTEST_PAUSE_S = 0.08
QUIET_PERCENTILE = 40
"""The louder frames of a pause hold breaths and echoes."""


def train(training: Training) -> Arrays:
    """`power` [F] at `hz` [F]; zero if the corpus has no pauses."""
    corpus, takes = training.corpus, training.recordings()
    transform = ShortTime(takes.rate)
    pauses = corpus.rows(
        "SELECT p.id, u.id, p.start_s - u.start_s, p.end_s - u.start_s "
        "FROM phones p JOIN utterances u ON u.id = p.utterance_id "
        f"WHERE is_pause AND p.duration_s >= {SHORTEST_PAUSE_S} "
        f"AND u.id IN ({training.utterances(TRAINING_S)}) ORDER BY p.id"
    )
    quiet = []
    teaches = training.teaches(np.array([id for id, *_ in pauses], np.int64))
    for _, utterance_id, *times in compress(pauses, teaches):
        samples = takes.take(utterance_id).cut(*(to_samples(time, takes.rate) for time in times))
        # The frames at the ends reach beyond the pause.
        power = np.abs(transform.analyse(samples)[1:-2]) ** 2
        total = power.sum(1)
        quiet.append(power[total <= np.percentile(total, QUIET_PERCENTILE)].mean(0))
    return {"hz": transform.hz, "power": np.median(quiet or [0 * transform.hz], axis=0)}
