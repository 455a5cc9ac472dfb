"""What is measured of one sentence. Each measure is a sum and a count, so that sentences pool."""

from collections.abc import Sequence

import numpy as np

from corpusdb.analysis.world import FEWEST_VOICED_FRAMES, Frames
from corpusdb.store.arrow import Arrays
from corpusdb.text.records import PAUSE
from corpusdb.timing import FRAME_S
from synth.evaluation.holdout import Reference
from synth.evaluation.warping import warped_frames
from synth.evaluation.word_errors import Score
from synth.speech import Speech

Tally = dict[str, tuple[float, float]]

ROOT_MEAN_SQUARES = ("f0_rmse_cents", "duration_rmse_ms")
MCD_DB = 10 / np.log(10) * np.sqrt(2)
BACK_OFF_LEVELS = (
    *("halfphone", "nearest-phone", "flagged", "approximate-syllable", "initial-final"),
)
"""The levels at which a unit lacks its target's own neighbour or sounds."""
RESAMPLES = 1000
PERMUTATIONS = 9999
RANGE_PERCENTILES = (5, 95)


def of_units(units: Arrays, seconds: float) -> Tally:
    if not units:
        return {}
    halves = units["last_halfphone_id"] - units["first_halfphone_id"] + 1
    backed_off = halves[np.isin(units["level"], BACK_OFF_LEVELS)]
    return {
        "joins_per_s": (units["is_join"].sum(), seconds),
        "back_off_percent": (100 * backed_off.sum(), halves.sum()),
    }


def of_words(score: Score) -> Tally:
    """A recognizer that is caught in a loop costs one sentence, and no more."""
    return {"wer_percent": (100 * min(score.errors, score.words), score.words)}


def of_f0(f0: np.ndarray, name: str = "f0_range_semitones") -> Tally:
    if len(voiced := f0[f0 > 0]) < FEWEST_VOICED_FRAMES:
        return {}
    low, high = np.percentile(voiced, RANGE_PERCENTILES)
    return {name: (12 * np.log2(high / low), 1)}


def of_durations(speech: Speech, reference: Reference) -> Tally:
    """`speech` has the recording's own phones."""
    milliseconds = 1000 * (np.diff(_spoken_times(speech)) - np.diff(_recorded_times(reference)))
    return {"duration_rmse_ms": (np.sum(milliseconds**2), len(milliseconds))}


def against_recording(made: Frames, reference: Reference, timed: Speech | None) -> Tally:
    """The phones of `timed` are paired with the recording's one to one, and stretched evenly to
    pair their frames. Without it, frames are paired by how they sound."""
    recorded, frames = _recorded_times(reference).ravel(), reference.frames
    times = np.arange(len(frames["f0"])) * FRAME_S
    # Frames inside a phone follow an odd number of starts and ends.
    real = np.flatnonzero(recorded.searchsorted(times, "right") % 2)
    if not len(real):
        return {}
    if timed is None:
        own = warped_frames(frames["mcep"][real].astype(np.float32), made)
    else:
        paired = np.interp(times[real], recorded, _spoken_times(timed).ravel())
        own = np.minimum(np.rint(paired / FRAME_S).astype(int), len(made.f0) - 1)
    distances = np.linalg.norm(frames["mcep"][real, 1:] - made.mcep[own, 1:], axis=1)
    f0 = np.array([frames["f0"][real], made.f0[own]], float)
    cents = 1200 * np.log2(f0[:, (f0 > 0).all(0)])
    tally = of_f0(frames["f0"], "recorded_f0_range_semitones") | {
        "mcd_db": (MCD_DB * distances.sum(), len(real)),
        "f0_rmse_cents": (np.sum((cents[1] - cents[0]) ** 2), cents.shape[1]),
    }
    if cents.shape[1] >= FEWEST_VOICED_FRAMES:
        tally["f0_correlation"] = (np.corrcoef(cents)[0, 1] if np.ptp(cents, 1).all() else 0, 1)
    return tally


def pooled(tallies: Sequence[Tally], name: str) -> list[float | None]:
    """The measure, and the ends of its 95% interval by a bootstrap over sentences."""
    from scipy import stats

    table = _table(tallies, name)
    if not len(table := table[table[:, 1] > 0]):
        return [None, None, None]
    rows = np.arange(len(table))
    values = [_figure(table, rows, name)] * 3
    if len(rows) > 1:
        values[1:] = stats.bootstrap(
            (rows,),
            lambda drawn, axis: _figure(table, drawn, name),
            n_resamples=RESAMPLES,
            method="percentile",
            rng=np.random.default_rng(0),
        ).confidence_interval
    return list(np.round(values, 3 if name == "f0_correlation" else 2).tolist())


def paired_p(first: Sequence[Tally], other: Sequence[Tally], name: str) -> float | None:
    """Two-sided, by a permutation test of the pooled figure: the two systems' results for each
    sentence change places at random."""
    from scipy import stats

    a, b = _table(first, name), _table(other, name)
    if not (in_both := (a[:, 1] > 0) & (b[:, 1] > 0)).any():
        return None
    table, rows = np.concatenate([a[in_both], b[in_both]]), np.arange(in_both.sum())
    if len(rows) == 1:
        return 1.0
    result = stats.permutation_test(
        (rows, rows + len(rows)),
        lambda x, y, axis: np.abs(_figure(table, x, name) - _figure(table, y, name)),
        permutation_type="samples",
        alternative="greater",
        n_resamples=PERMUTATIONS,
        batch=500,
        rng=np.random.default_rng(0),
    )
    return round(float(result.pvalue), 4)


def _table(tallies: Sequence[Tally], name: str) -> np.ndarray:
    """[sentences, 2]."""
    return np.array([tally.get(name, (0, 0)) for tally in tallies], float).reshape(-1, 2)


def _figure(table: np.ndarray, rows: np.ndarray, name: str) -> np.ndarray:
    """Of the sentences along the last axis of `rows`, which SciPy may have made floats."""
    totals = table[rows.astype(int)].sum(-2)
    ratio = totals[..., 0] / totals[..., 1]
    return np.asarray(np.sqrt(ratio) if name in ROOT_MEAN_SQUARES else ratio)


def _recorded_times(reference: Reference) -> np.ndarray:
    return np.array([(s.start_s, s.end_s) for s in reference.script.segments if s.phone != PAUSE])


def _spoken_times(speech: Speech) -> np.ndarray:
    return np.array([(p.start_s, p.end_s) for p in speech.phones if p.label != PAUSE])
