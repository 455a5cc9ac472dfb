"""What is worked out about utterances once they are in the catalog: prominence and flags."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from corpusdb.curation.faults import find_faults, measure_norms
from corpusdb.curation.judged import Phones
from corpusdb.curation.outliers import Outliers
from corpusdb.curation.prominence import label_prominence, train_prominence
from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays, DamagedModelError
from corpusdb.store.draft import Draft
from corpusdb.store.integrity import drop_damaged_models
from corpusdb.workers import Workers

ALPHA = 3.0
"""Deviations above the mean at which a phone is flagged (vub-2009, equation 2)."""
MODELS = ("prominence", "flags", "norms")
REFIT_SHARE = 0.25
"""Models are fitted again when this share of a speaker's phones is newer than they are."""


def curate_ingested(
    draft: Draft,
    new_ids: Sequence[int],
    touched: Mapping[int, Sequence[int]],
    workers: Workers,
    progress: Progress = SILENT,
) -> None:
    """Judge the phones of new utterances, and the `touched` phones of corrected ones. If a
    speaker's models are out of date, all of that speaker's phones are judged by new ones."""
    wanted = set(new_ids)
    for speaker, every in _utterances_by_speaker(draft).items():
        new = [id for id in every if id in wanted]
        corrected = {id: touched[id] for id in every if touched.get(id)}
        if not (new or corrected):
            continue
        scopes = [Phones(new)] if new else []
        scopes += [Phones.within(corrected)] if corrected else []
        model = draft.model(speaker, "prominence")
        if model is None or _is_stale(draft, speaker, model):
            label_prominence(draft, _fit_prominence(draft, speaker, every), Phones(every))
        else:
            for phones in scopes:
                label_prominence(draft, model, phones)
        model = draft.model(speaker, "flags")
        if model is None or _is_stale(draft, speaker, model):
            _flag_speaker(draft, speaker, every, None, False, workers, progress)
        else:
            norms = _fit_norms(draft, speaker) if new else _norms(draft, speaker)
            for phones in scopes:
                _flag_phones(draft, speaker, phones, model, norms, workers, progress)


def curate_corrected(draft: Draft, speaker: str, touched: Mapping[int, Sequence[int]]) -> None:
    """Judge these phones of these utterances, by the models as they are, and no others."""
    if not any(touched.values()):
        return
    try:
        prominence, flags, norms = (draft.model(speaker, name) for name in MODELS)
    except DamagedModelError:
        drop_damaged_models(draft, SILENT)
        prominence = flags = norms = None
    if prominence is None or flags is None:
        fit_missing_models(draft, Workers(1))
        curate_corrected(draft, speaker, touched)
        return
    phones = Phones.within(touched)
    label_prominence(draft, prominence, phones)
    _flag_phones(draft, speaker, phones, flags, norms or _fit_norms(draft, speaker), Workers(1))


def fit_missing_models(draft: Draft, workers: Workers, progress: Progress = SILENT) -> None:
    """The phones keep the prominence and the flags that they have."""
    for speaker, every in _utterances_by_speaker(draft).items():
        own = draft.manifest.models.get(speaker, {})
        if "prominence" not in own:
            _fit_prominence(draft, speaker, every)
        if "flags" not in own:
            model, _ = Outliers(draft, speaker, None, workers, progress).fit()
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
    norms = _fit_norms(draft, speaker)
    _store_flags(draft, Phones(utterance_ids), phones.ids, scores, alpha, norms)


def _flag_phones(
    draft: Draft,
    speaker: str,
    phones: Phones,
    model: Arrays,
    norms: Arrays,
    workers: Workers,
    progress: Progress = SILENT,
) -> None:
    spoken = Outliers(draft, speaker, phones, workers, progress)
    _store_flags(draft, phones, spoken.ids, spoken.scores(model), float(model["alpha"]), norms)


def _store_flags(
    draft: Draft, judged: Phones, ids: np.ndarray, scores: Arrays, alpha: float, norms: Arrays
) -> None:
    """`scores` are those of the spoken phones `ids`."""
    if judged.phone_ids is None:
        own = f"phone_id IN (SELECT id FROM phones p WHERE {judged.condition})"
        draft.delete("flag_records", f"source = 'auto' AND {own}")
    rows = [
        {"phone_id": id, "kind": kind, "score": round(score, 2), "source": "auto"}
        for kind, own in scores.items()
        for id, score in zip(ids[own > alpha].tolist(), own[own > alpha].tolist(), strict=True)
    ]
    draft.insert(
        "flag_records", pa.Table.from_pylist(rows + find_faults(draft, judged, norms, alpha))
    )


def _fit_prominence(draft: Draft, speaker: str, utterance_ids: Sequence[int]) -> Arrays:
    model = train_prominence(draft, utterance_ids)
    draft.put_model(speaker, "prominence", model | _stamp(draft))
    return model


def _fit_norms(draft: Draft, speaker: str) -> Arrays:
    draft.put_model(speaker, "norms", norms := measure_norms(draft, speaker))
    return norms


def _norms(draft: Draft, speaker: str) -> Arrays:
    return draft.model(speaker, "norms") or _fit_norms(draft, speaker)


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
