"""What is worked out about utterances once they are in the catalog: prominence and flags."""

import math
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from corpusdb.curation.faults import FAULTS
from corpusdb.curation.outliers import Outliers
from corpusdb.curation.prominence import label_prominence, train_prominence
from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft
from corpusdb.workers import Workers

ALPHA = 3.0
"""Deviations above the mean at which a phone is flagged (vub-2009, equation 2)."""
REFIT_SHARE = 0.25
"""Models are fitted again when this share of a speaker's phones is newer than they are."""


def curate_new_utterances(
    draft: Draft, utterance_ids: Sequence[int], workers: Workers, progress: Progress = SILENT
) -> None:
    """The draft's catalog and notes are writable."""
    wanted = set(utterance_ids)
    for speaker, every in _utterances_by_speaker(draft).items():
        if not (new := [id for id in every if id in wanted]):
            continue
        # BLAS rounds differently on several threads.
        with threadpool_limits(1):
            model = draft.model(speaker, "prominence")
            if model is None or _is_stale(draft, speaker, model):
                fitted = train_prominence(draft, every)
                draft.put_model(speaker, "prominence", fitted | _stamp(draft))
                label_prominence(draft, fitted, every)
            else:
                label_prominence(draft, model, new)
        model = draft.model(speaker, "flags")
        if model is None or _is_stale(draft, speaker, model):
            _flag_speaker(draft, speaker, every, None, False, workers, progress)
        else:
            phones = Outliers(draft, speaker, new, workers, progress)
            _store_flags(draft, speaker, new, phones.ids, phones.scores(model), model["alpha"])


def detect_again(
    draft: Draft,
    workers: Workers,
    progress: Progress = SILENT,
    *,
    speaker: str | None = None,
    alpha: float | None = None,
    exact: bool = False,
) -> None:
    """Replace the automatic flags. `alpha` is kept for later runs and ingests."""
    if alpha is not None and not (math.isfinite(alpha) and alpha > 0):
        raise CorpusError(f"alpha must be a number above 0, not {alpha}")
    chosen = draft.choose_speaker(speaker)
    draft.edit("notes")
    for name, every in _utterances_by_speaker(draft).items():
        if speaker is None or name == chosen:
            _flag_speaker(draft, name, every, alpha, exact, workers, progress)


def _flag_speaker(
    draft: Draft,
    speaker: str,
    utterance_ids: Sequence[int],
    alpha: float | None,
    exact: bool,
    workers: Workers,
    progress: Progress,
) -> None:
    if alpha is None:
        before = draft.model(speaker, "flags")
        alpha = ALPHA if before is None else float(before["alpha"])
    phones = Outliers(draft, speaker, None, workers, progress)
    model, scores = phones.fit()
    draft.put_model(speaker, "flags", model | _stamp(draft) | {"alpha": alpha})
    if exact:
        scores["outlier"] = phones.fit(references=None)[1]["outlier"]
    _store_flags(draft, speaker, utterance_ids, phones.ids, scores, alpha)


def _store_flags(
    draft: Draft,
    speaker: str,
    utterance_ids: Sequence[int],
    phone_ids: np.ndarray,
    scores: Arrays,
    alpha: float | np.ndarray,
) -> None:
    judged = pa.table({"id": pa.array(utterance_ids, pa.int64())})
    draft.execute(
        "DELETE FROM notes.flag_records WHERE source = 'auto' AND phone_id IN "
        "(SELECT id FROM phones WHERE utterance_id IN (SELECT id FROM judged_utterances))",
        judged_utterances=judged,
    )
    for kind, own in scores.items():
        draft.execute(
            "INSERT INTO notes.flag_records SELECT id, ?, round(score, 2), 'auto' FROM found",
            [kind],
            found=pa.table({"id": phone_ids[own > alpha], "score": own[own > alpha]}),
        )
    draft.execute(
        f"INSERT INTO notes.flag_records BY NAME {FAULTS}",
        {"speaker": speaker, "alpha": float(alpha)},
        judged_utterances=judged,
    )


def _utterances_by_speaker(draft: Draft) -> dict[str, list[int]]:
    query = "SELECT speaker, list(id ORDER BY id) FROM utterances GROUP BY 1 ORDER BY 1"
    return dict(draft.rows(query))


def _stamp(draft: Draft) -> Arrays:
    """Phone ids only rise, so the next one tells later what a model has not seen."""
    return {"next_phone_id": np.array(draft.manifest.next_ids["phones"])}


def _is_stale(draft: Draft, speaker: str, model: Arrays) -> bool:
    ((share,),) = draft.rows(
        "SELECT avg((id >= ?)::INT) FROM phones "
        "WHERE utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)",
        [int(model["next_phone_id"]), speaker],
    )
    return bool(share > REFIT_SHARE)
