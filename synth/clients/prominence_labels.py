"""Storing the HMMs' type of each vowel as an annotation, where SQL can see it."""

from pathlib import Path
from typing import Any

import numpy as np

from corpusdb.curation.annotations import Annotator
from corpusdb.curation.prominence import CLASSES
from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store.change_report import counted, notes_digest
from corpusdb.store.draft import change
from corpusdb.store.subset import choose_speech, within
from synth.clients.training import DraftModels
from synth.models.training import Training

NAME = "hmm_prominence"


def label_prominence(
    db: Path, speaker: str | None = None, voice: str | None = None, progress: Progress = SILENT
) -> list[dict[str, Any]]:
    """A record for each type: its vowels' means, and how often other labels agree."""
    with change(db, "prominence", progress) as draft:
        speaker, subset = choose_speech(draft, speaker, voice)
        models = DraftModels(draft, Training(draft, speaker, progress, subset), force=False)
        model, notes = models["prominence-hmms"], notes_digest(draft)
        if not len(ids := model["phone_ids"]):
            raise CorpusError(f"{voice or speaker} has no vowel to label")
        annotator = Annotator(draft, NAME, "phone")
        annotator.remove(where="NOT is_vowel")  # A correction may have made one a consonant.
        annotator.set_each(ids.tolist(), np.array(CLASSES)[model["types"]].tolist())
        summary = draft.select(
            "SELECT value AS type, count(*) AS vowels, round(avg(p.duration_s), 3) AS duration_s, "
            "round(avg(p.energy), 1) AS energy, round(avg(p.f0), 1) AS f0, "
            "round(avg((stress > 0)::INTEGER), 3) AS stressed_share, "
            "round(avg((prominence = value)::INTEGER), 3) AS same_prominence_share "
            "FROM annotations a JOIN phones p ON p.id = unit_id "
            "JOIN utterances u ON u.id = utterance_id WHERE level = 'phone' AND a.name = ? "
            f"AND speaker = ? AND {within(subset, 'p.id')} "
            "GROUP BY value ORDER BY list_position(?, value)",
            [NAME, speaker, list(CLASSES)],
        ).to_pylist()
        if notes != notes_digest(draft) or models.records[0]["status"] == "trained":
            draft.commit(f"set {NAME} on {counted(len(ids), 'phone')}")
    if len(summary) == 1:
        progress.warn(
            f"every vowel is {summary[0]['type']}: the HMMs start from the lexicon's stress, and "
            "can tell apart only the types that it gives"
        )
    return list(summary)
