"""Training all that some methods need, as one new version of the corpus."""

import os
import time
from collections.abc import Sequence
from typing import Any

from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft, change
from synth.methods.method import load_method
from synth.models.library import Models
from synth.models.registry import Training, fitting_model, train
from synth.voice import Voice


def train_methods(
    db: str | os.PathLike[str],
    methods: Sequence[str],
    speaker: str | None = None,
    force: bool = False,
    progress: Progress = SILENT,
) -> list[dict[str, Any]]:
    """A record for each model that they use. One that still fits is kept, unless `force`."""
    loaded = [load_method(name) for name in methods]
    with change(db, "train", progress) as draft, Voice(db, speaker=speaker) as voice:
        voice.models = models = _DraftModels(draft, voice.speaker, progress, force)
        for method in loaded:
            # A stage asks for its models as it is made.
            voice.use(method)
            _ = voice.stages, voice.pauses
        if trained := [r["model"] for r in models.records if r["status"] == "trained"]:
            draft.commit(f"{', '.join(trained)} for {voice.speaker}")
    return models.records


class _DraftModels(Models):
    def __init__(self, draft: Draft, speaker: str, progress: Progress, force: bool) -> None:
        super().__init__(draft, speaker, progress)
        self._draft, self._job, self._force = draft, Training(draft, speaker, progress), force
        self.records: list[dict[str, Any]] = []

    def __getitem__(self, name: str) -> Arrays:
        if name not in self.loaded:
            speaker, started, status = self._job.speaker, time.process_time(), "kept"
            arrays = None if self._force else fitting_model(self._job, name)
            if arrays is None:
                arrays, status = train(self._job, name), "trained"
                self._draft.put_model(speaker, name, arrays)
            self.loaded[name] = arrays
            self.records.append(
                {
                    "model": name,
                    "speaker": speaker,
                    "status": status,
                    "cpu_s": round(time.process_time() - started, 1),
                    "megabytes": round(sum(array.nbytes for array in arrays.values()) / 1e6, 2),
                }
            )
        return self.loaded[name]
