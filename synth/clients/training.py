"""Training all that some methods need, as one new version of the corpus."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft, change
from corpusdb.store.subset import choose_speech
from synth.methods.files import load_method, voice_method
from synth.methods.stages import Stages
from synth.models.library import Models
from synth.models.pauses import PauseModel
from synth.models.trainers import accuracy, fitting_model, train
from synth.models.training import Training
from synth.stages.resources import Resources


def train_methods(
    db: Path,
    methods: Sequence[str],
    speaker: str | None = None,
    force: bool = False,
    progress: Progress = SILENT,
    voice: str | None = None,
) -> list[dict[str, Any]]:
    """A record for each model that they use, or with no `methods` the voice's own. One that still
    fits is kept, unless `force`."""
    loaded = [load_method(name, progress) for name in methods]
    with change(db, "train", progress) as draft:
        speaker, subset = choose_speech(draft, speaker, voice)
        loaded = loaded or [voice_method(subset.voice if subset else None, progress)]
        models = DraftModels(draft, Training(draft, speaker, progress, subset), force)
        resources = Resources.of(draft, speaker, models)
        for method in loaded:
            Stages.of(method, resources)
            PauseModel(models["pauses"])
        if trained := [r["model"] for r in models.records if r["status"] == "trained"]:
            draft.commit(f"{', '.join(trained)} for {voice or speaker}")
    return models.records


class DraftModels(Models):
    """What it has to train goes into the draft."""

    def __init__(self, draft: Draft, training: Training, force: bool) -> None:
        super().__init__(training)
        self._draft, self._force = draft, force
        self.records: list[dict[str, Any]] = []

    def _provide(self, name: str) -> Arrays:
        speaker, started, status = self.training.speaker, time.process_time(), "kept"
        arrays = None if self._force else fitting_model(self.training, name)
        if arrays is None:
            arrays, status = train(self.training, name), "trained"
            self._draft.put_model(speaker, self.training.stored_name(name), arrays)
        self.records.append(
            {
                "model": name,
                "speaker": speaker,
                "status": status,
                "cpu_s": round(time.process_time() - started, 1),
                "megabytes": round(sum(array.nbytes for array in arrays.values()) / 1e6, 2),
            }
            | ({"accuracy": scores} if (scores := accuracy(name, arrays)) else {})
        )
        return arrays
