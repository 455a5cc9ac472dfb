"""What is worked out about phones once they are in the catalog: prominence and flags."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pyarrow as pa

from corpusdb.curation.outliers import Outliers
from corpusdb.curation.phone_arrays import read_phones, take
from corpusdb.curation.phone_checks import find_faults, measure_norms
from corpusdb.curation.prominence import label_prominence, train_prominence
from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays, DamagedModelError
from corpusdb.store.draft import Draft
from corpusdb.store.integrity import drop_damaged_models
from corpusdb.store.sql import among
from corpusdb.workers import Workers

ALPHA = 3.0
"""Deviations above the mean at which a phone is flagged (vub-2009, equation 2)."""
REFIT_SHARE = 0.25
"""Models are fitted again when this share of a speaker's phones is newer than they are."""
MODELS = ("prominence", "flags", "norms")


def curate_ingested(
    draft: Draft,
    new_ids: Collection[int],
    touched: Mapping[int, Sequence[int]],
    workers: Workers,
    progress: Progress = SILENT,
) -> None:
    """Judge the phones of new utterances, and the `touched` phones of corrected ones. If a
    speaker's models are out of date, all of that speaker's phones are judged by new ones."""
    new_ids, touched_ids = set(new_ids), [id for own in touched.values() for id in own]
    for speaker, every in _utterances_by_speaker(draft).items():
        if not (judged := [id for id in every if id in new_ids or touched.get(id)]):
            continue
        prominence, flags = (_fresh(draft, speaker, name) for name in MODELS[:2])
        if prominence is None:
            fitted = _fit_prominence(draft, speaker, every)
            for phones in read_phones(draft, every):
                label_prominence(draft, fitted, phones)
        if flags is None:
            _flag_speaker(draft, speaker, every, None, False, workers, progress)
        elif not new_ids.isdisjoint(every):
            _fit_norms(draft, speaker)
        for phones in read_phones(draft, judged) if prominence or flags else ():
            is_new = np.isin(phones["utterance_id"], list(new_ids))
            rows = is_new | np.isin(phones["id"], touched_ids)
            if prominence:
                label_prominence(draft, prominence, take(phones, rows))
            if flags:
                _flag_phones(draft, speaker, phones, rows, flags, workers, progress)


def curate_corrected(draft: Draft, speaker: str, phones: Arrays, touched: Sequence[int]) -> None:
    """Judge the `touched` ones of an utterance's phones by the models as they are."""
    try:
        prominence, flags, _ = (draft.model(speaker, name) for name in MODELS)
    except DamagedModelError:
        drop_damaged_models(draft, SILENT)
        prominence = flags = None
    if prominence is None or flags is None:
        fit_missing_models(draft, Workers(1))
        curate_corrected(draft, speaker, phones, touched)
        return
    rows = np.isin(phones["id"], touched)
    label_prominence(draft, prominence, take(phones, rows))
    _flag_phones(draft, speaker, phones, rows, flags, Workers(1), SILENT)


def fit_missing_models(draft: Draft, workers: Workers, progress: Progress = SILENT) -> None:
    """The phones keep the prominence and the flags that they have."""
    for speaker, every in _utterances_by_speaker(draft).items():
        own = draft.manifest.models.get(speaker, {})
        if "prominence" not in own:
            _fit_prominence(draft, speaker, every)
        if "flags" not in own:
            model, _ = Outliers.of_speaker(draft, speaker, workers, progress).fit()
            draft.put_model(speaker, "flags", model | _stamp(draft) | {"alpha": ALPHA})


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
    drop_damaged_models(draft, progress)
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
    spoken = Outliers.of_speaker(draft, speaker, workers, progress)
    model, scores = spoken.fit()
    draft.put_model(speaker, "flags", model | _stamp(draft) | {"alpha": alpha})
    if exact:
        scores["outlier"] = spoken.fit(references=None)[1]["outlier"]
    draft.edit("notes")
    own = f"phone_id IN (SELECT id FROM phones WHERE {among('utterance_id', utterance_ids)})"
    draft.delete("flag_records", f"source = 'auto' AND {own}")
    _store_flags(draft, spoken.ids, scores, alpha)
    norms = _fit_norms(draft, speaker)
    for phones in read_phones(draft, utterance_ids):
        _store_flags(draft, phones["id"], find_faults(phones, norms, alpha))


def _flag_phones(
    draft: Draft,
    speaker: str,
    phones: Arrays,
    rows: np.ndarray,
    model: Arrays,
    workers: Workers,
    progress: Progress,
) -> None:
    """Those of `rows`, which have no automatic flags yet."""
    alpha, norms = (
        float(model["alpha"]),
        draft.model(speaker, "norms") or _fit_norms(draft, speaker),
    )
    if (is_spoken := rows & ~phones["is_pause"]).any():
        spoken = Outliers.of_phones(draft, take(phones, is_spoken), workers, progress)
        _store_flags(draft, spoken.ids, spoken.scores(model), alpha)
    _store_flags(draft, phones["id"][rows], take(find_faults(phones, norms, alpha), rows))


def _store_flags(draft: Draft, ids: np.ndarray, scores: Arrays, limit: float = 0.0) -> None:
    """`scores` has, for each kind, one for each of these phones."""
    rows = [
        {"phone_id": id, "kind": kind, "score": round(score, 2), "source": "auto"}
        for kind, own in scores.items()
        for id, score in zip(ids[own > limit].tolist(), own[own > limit].tolist(), strict=True)
    ]
    draft.insert("flag_records", pa.Table.from_pylist(rows))


def _fit_prominence(draft: Draft, speaker: str, utterance_ids: Sequence[int]) -> Arrays:
    model = train_prominence(draft, utterance_ids)
    draft.put_model(speaker, "prominence", model | _stamp(draft))
    return model


def _fit_norms(draft: Draft, speaker: str) -> Arrays:
    draft.put_model(speaker, "norms", norms := measure_norms(draft, speaker))
    return norms


def _utterances_by_speaker(draft: Draft) -> dict[str, list[int]]:
    query = "SELECT speaker, list(id ORDER BY id) FROM utterances GROUP BY 1 ORDER BY 1"
    return dict(draft.rows(query))


def _stamp(draft: Draft) -> Arrays:
    """Phone ids only rise, so the next one tells later what a model has not seen."""
    return {"next_phone_id": np.array(draft.manifest.next_ids["phones"])}


def _fresh(draft: Draft, speaker: str, name: str) -> Arrays | None:
    """The stored model, unless it is out of date."""
    if (model := draft.model(speaker, name)) is None:
        return None
    ((share,),) = draft.rows(
        "SELECT avg((id >= ?)::INT) FROM phones "
        "WHERE utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)",
        [int(model["next_phone_id"]), speaker],
    )
    return None if share > REFIT_SHARE else model
