"""What a model is trained from."""

from dataclasses import dataclass

import numpy as np

from corpusdb.progress import SILENT, Progress
from corpusdb.store.corpus import Corpus


@dataclass(frozen=True)
class Training:
    corpus: Corpus
    speaker: str
    progress: Progress = SILENT

    def utterances(self, most_s: float) -> str:
        """SQL for the ids of the speaker's utterances, thinned evenly to about `most_s`."""
        rows = self.corpus.rows(
            "SELECT id, duration_s FROM utterances WHERE speaker = ? ORDER BY id", [self.speaker]
        )
        ids, durations = zip(*rows, strict=True)
        count = max(1, min(len(ids), round(len(ids) * most_s / sum(durations))))
        chosen = np.array(ids)[np.linspace(0, len(ids) - 1, count).round().astype(int)]
        return f"SELECT unnest({chosen.tolist()})"
