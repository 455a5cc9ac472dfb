"""`corpus tune`: the weights under which a voice best re-makes utterances that it lacks.

No one listens here, so the search is cautious: a weight at most halves or doubles, and the
result is kept only if it also does better on utterances that the search did not use.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.index.records import POINT_COLUMNS
from corpusdb.store.subset import choose_speech
from corpusdb.store.voices import qualified, stored_voices
from synth.evaluation import holdout
from synth.methods.files import built_in_methods, voice_method
from synth.methods.tuned import outdated_name, tuning_name
from synth.models.training import Training
from synth.pipeline.requests import script_request
from synth.pipeline.selection import select
from synth.records import END, ENERGY, START, Plan
from synth.speaker.points import to_points
from synth.voice import Voice

MOST_UTTERANCES = 100
FEWEST_UTTERANCES = 2
STEPS = (0.5, 2.0)
SMALLEST_GAIN = 0.002
SCALES = np.array([*[1.0] * ENERGY, 0.05, 3.0])
"""Makes 20 dB, or a third in log F0, count like one unit of a cepstrum."""
ERROR_SHARES = np.array([0.75, 0.15, 0.10])
"""Of the distance from the recording, the steps at joins, and the wrong neighbours."""


@dataclass(frozen=True)
class Tuning:
    before: dict[str, float]
    after: dict[str, float]
    loss: float
    """On the utterances that the search did not use, where the untuned weights have 1."""
    version: int | None
    """None if nothing was stored."""


@dataclass(frozen=True)
class _Trial:
    plan: Plan
    points: np.ndarray
    """[H, 3, POINT_SIZE] of the recording; NaN where it is not the voice's."""


def tune(
    db: Path, method: str | None, speaker: str | None, progress: Progress, name: str | None = None
) -> Tuning:
    """`name` is that of a named voice, whose weights are its own."""
    with Corpus(db) as corpus:
        speaker, subset = choose_speech(corpus, speaker, name)
        method = method or voice_method(subset.voice if subset else None).name
        base = built_in_methods().get(method)
        if base is None or not base.candidates:
            choices = ", ".join(own.name for own in built_in_methods().values() if own.candidates)
            raise CorpusError(f"cannot tune {method!r}; choose {choices}")
        ids = holdout.every_tenth(corpus, speaker, [subset] if subset else [])
        if len(ids) < FEWEST_UTTERANCES:
            raise CorpusError(f"tuning needs {FEWEST_UTTERANCES * holdout.EVERY} utterances")
        names = [n for (n,) in corpus.rows("SELECT name FROM utterances WHERE id IN ?", [ids])]
        # Under its own name it would get the weights of an earlier tuning.
        untuned = replace(base, name=f"untuned {method}")
        with (
            holdout.without(corpus, speaker, names) as path,
            Voice(path, method=untuned, speaker=speaker, voice=name, progress=progress) as voice,
        ):
            trials = _trials(Training(corpus, speaker, subset=subset), voice, ids)
            changed, loss = _search(voice, trials[0::2], trials[1::2], progress)
    before = {setting: base.all_settings()[setting] for setting in changed}
    if loss >= 1:
        return Tuning(before, changed, loss, None)
    with change(db, "tune", progress) as draft:
        if subset and subset.voice not in stored_voices(draft):
            raise CorpusError(f"the voice {name!r} was changed while it was tuned; tune it again")
        draft.put_model(speaker, tuning_name(method, name), changed)
        version = draft.commit(f"{len(changed)} weights of {qualified(method, name)}")
        return Tuning(before, changed, loss, version)


def forget_tuning(
    db: Path, method: str | None, speaker: str | None, progress: Progress, name: str | None = None
) -> tuple[int, str]:
    """Gives the new version, and the method."""
    with change(db, "tune", progress) as draft:
        speaker, subset = choose_speech(draft, speaker, name)
        method = method or voice_method(subset.voice if subset else None).name
        stored = draft.manifest.models.get(speaker, {})
        dropped = tuning_name(method, name), outdated_name(method, name)
        own = {model: file for model, file in stored.items() if model not in dropped}
        if own == stored:
            raise CorpusError(f"{method!r} has not been tuned")
        draft.update(models=draft.manifest.models | {speaker: own})
        return draft.commit(
            f"the weights of {qualified(method, name)} are the built-in ones again"
        ), method


def _trials(training: Training, voice: Voice, ids: Sequence[int]) -> list[_Trial]:
    corpus = training.corpus
    references = holdout.references(corpus, ids, MOST_UTTERANCES)
    requests = [script_request(reference.untimed(), voice.lang) for reference in references]
    trials, gains = [], training.gains
    for reference, request, plan in zip(references, requests, voice.plans(requests), strict=True):
        halves = corpus.arrays(
            f"SELECT utterance_id, phone_id, {', '.join(POINT_COLUMNS)} FROM halfphones "
            "WHERE utterance_id = ? ORDER BY id",
            [reference.id],
        )
        # A request has a pause at each end, which the recording may lack.
        opening = 2 * (request.script.segments[0].phone != reference.script.segments[0].phone)
        closing = 2 * len(request.pause_s) - opening - len(halves["utterance_id"])
        points = to_points(halves, gains.gain_db(halves["utterance_id"]))
        points[~training.teaches(halves["phone_id"])] = np.nan
        trials.append(_Trial(plan, np.pad(points, ((opening, closing), (0, 0), (0, 0)))))
    return trials


def _search(
    voice: Voice, trials: Sequence[_Trial], checks: Sequence[_Trial], progress: Progress
) -> tuple[dict[str, float], float]:
    base = voice.method

    def errors(settings: dict[str, float], own: Sequence[_Trial]) -> np.ndarray:
        voice.use(base.with_settings(settings))
        return np.asarray(np.sum([_errors(voice, trial) for trial in own], axis=0) + 1e-6)

    changed: dict[str, float] = {}
    untuned, best = errors({}, trials), 1.0
    built_in = base.all_settings()
    names = [name for name, value in built_in.items() if name.endswith("_weight") and value]
    for name in progress.track(names, "Tuning", len(names)):
        for step in STEPS:
            tried = changed | {name: built_in[name] * step}
            loss = float(ERROR_SHARES @ (errors(tried, trials) / untuned))
            if loss < best - SMALLEST_GAIN:
                best, changed = loss, tried
                break
    ratios = errors(changed, checks) / errors({}, checks)
    return changed, float(ERROR_SHARES @ ratios) if changed else 1.0


def _errors(voice: Voice, trial: _Trial) -> np.ndarray:
    if (selection := select(voice.stages, trial.plan)) is None:
        return np.zeros(len(ERROR_SHARES))
    inventory, context = voice.resources.inventory, trial.plan.targets.context
    rows = selection.units.half_rows(len(trial.points))
    halves = np.flatnonzero((rows >= 0) & ~context["is_pause"].repeat(2))
    rows, points = rows[halves], inventory["points"][rows[halves]]
    steps = _distances(points[1:, START], points[:-1, END])[np.diff(halves) == 1]
    is_right = halves % 2 == 1
    own = np.where(is_right, inventory["next_phone"][rows], inventory["previous_phone"][rows])
    wanted = np.where(
        is_right, *(context[s][halves // 2] for s in ("next_phone", "previous_phone"))
    )
    wrong = own != inventory.codes(wanted)
    return np.array([_distances(points, trial.points[halves]).sum(), steps.sum(), wrong.sum()])


def _distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(np.nansum(((a - b) * SCALES) ** 2, axis=-1)))
