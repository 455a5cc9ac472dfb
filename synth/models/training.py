"""What a model is trained from: all of a speaker's speech, or a named voice's part of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corpusdb.progress import SILENT, Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset
from corpusdb.store.voices import qualified
from synth.speaker.gains import Gains
from synth.speaker.recordings import Recordings


@dataclass(frozen=True)
class Training:
    """A trainer may read the labels of all its `utterances`, since a phone's context is its whole
    sentence. It learns sound and length only from the phones that `teaches` lets through."""

    corpus: Corpus
    speaker: str
    progress: Progress = SILENT
    subset: Subset | None = None

    @property
    def voice(self) -> str | None:
        return self.subset.voice.name if self.subset else None

    def stored_name(self, model: str) -> str:
        return qualified(model, self.voice)

    @cached_property
    def gains(self) -> Gains:
        return Gains(self.corpus, self.subset)

    def recordings(self) -> Recordings:
        return Recordings(self.corpus, self.speaker, self.gains, self.subset)

    def utterances(self, most_s: float, where: str = "true") -> str:
        """SQL for the ids of the utterances to learn from, thinned evenly to about `most_s`.
        `where` is a condition on `utterances` that some of them meet."""
        own = self.subset.has_part_of("id") if self.subset else "true"
        rows = self.corpus.rows(
            f"SELECT id, duration_s FROM utterances WHERE speaker = ? AND {own} AND {where} "
            "ORDER BY id",
            [self.speaker],
        )
        ids, durations = zip(*rows, strict=True)
        count = max(1, min(len(ids), round(len(ids) * min(1, most_s / sum(durations)))))
        chosen = np.array(ids)[np.linspace(0, len(ids) - 1, count).round().astype(int)]
        return f"SELECT unnest({chosen.tolist()})"

    def teaches(self, phone_ids: np.ndarray) -> np.ndarray:
        """Whether each of these phones of the speaker may be learnt from."""
        if self._teaching is None:
            return np.ones(len(phone_ids), bool)
        return np.isin(phone_ids, self._teaching)

    def stretches(self, utterances: str) -> dict[int, np.ndarray]:
        """For each of the utterances of this SQL that teaches only in part: [runs, 2], the start
        and end of each run of phones that does, in seconds from the utterance's own start."""
        if self.subset is None:
            return {}
        phones = self.corpus.arrays(
            "SELECT p.id, utterance_id, p.start_s - u.start_s AS start_s, "
            "p.end_s - u.start_s AS end_s FROM phones p JOIN utterances u ON u.id = utterance_id "
            f"WHERE u.id IN ({utterances}) ORDER BY p.id"
        )
        teaches, found = self.teaches(phones["id"]), {}
        for id in np.unique(phones["utterance_id"][~teaches]).tolist():
            rows = np.flatnonzero(teaches & (phones["utterance_id"] == id))
            runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
            found[id] = np.array([(phones["start_s"][r[0]], phones["end_s"][r[-1]]) for r in runs])
        return found

    @cached_property
    def _teaching(self) -> np.ndarray | None:
        if self.subset is None:
            return None
        own = self.subset.phones
        if own["is_pause"].any():
            return own["id"]
        # Every sentence has pauses, so a subset with none learns from those that it touches.
        pauses = self.corpus.arrays(
            "SELECT id, position > 0 AS is_led, id < max(id) OVER (PARTITION BY utterance_id) "
            f"AS is_followed FROM phones WHERE {self.subset.has_part_of('utterance_id')} "
            "QUALIFY is_pause"
        )
        after, before = (np.isin(pauses["id"] + step, own["id"]) for step in (-1, 1))
        touched = (after & pauses["is_led"]) | (before & pauses["is_followed"])
        return np.union1d(own["id"], pauses["id"][touched])


def unflagged(own: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    """The phones of `own` that are not flagged, or all of them if there are no others."""
    return np.asarray(own & (~flagged | flagged[own].all()))
