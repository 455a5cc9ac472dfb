"""Training all that some methods need, as one new version of the corpus."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft, change
from synth.methods.files import load_method
from synth.methods.stages import Stages
from synth.models.library import Models
from synth.models.pauses import PauseModel
from synth.models.trainers import fitting_model, train
from synth.stages.resources import Resources


def train_methods(
    db: Path,
    methods: Sequence[str],
    speaker: str | None = None,
    force: bool = False,
    progress: Progress = SILENT,
) -> list[dict[str, Any]]:
    """A record for each model that they use. One that still fits is kept, unless `force`."""
    loaded = [load_method(name, progress) for name in methods]
    with change(db, "train", progress) as draft:
        speaker = draft.choose_speaker(speaker)
        models = _DraftModels(draft, speaker, progress, force)
        resources = Resources.of(draft, speaker, models)
        for method in loaded:
            Stages.of(method, resources)
            PauseModel(models["pauses"])
        if trained := [r["model"] for r in models.records if r["status"] == "trained"]:
            draft.commit(f"{', '.join(trained)} for {speaker}")
    return models.records


class _DraftModels(Models):
    def __init__(self, draft: Draft, speaker: str, progress: Progress, force: bool) -> None:
        super().__init__(draft, speaker, progress)
        self._draft, self._force = draft, force
        self.records: list[dict[str, Any]] = []

    def _provide(self, name: str) -> Arrays:
        speaker, started, status = self._training.speaker, time.process_time(), "kept"
        arrays = None if self._force else fitting_model(self._training, name)
        if arrays is None:
            arrays, status = train(self._training, name), "trained"
            self._draft.put_model(speaker, name, arrays)
        self.records.append(
            {
                "model": name,
                "speaker": speaker,
                "status": status,
                "cpu_s": round(time.process_time() - started, 1),
                "megabytes": round(sum(array.nbytes for array in arrays.values()) / 1e6, 2),
            }
        )
        return arrays
