"""The pitch-synchronous harmonic representation of cmu-2006, section 3.1, and its inverse.

Numbers in comments are the paper's steps. Periods of one length are transformed together.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from corpusdb.analysis.mcep import mcep_to_envelope
from corpusdb.analysis.sampling import ANALYSIS_RATE, NOISE_POWER
from corpusdb.store.arrow import Arrays
from corpusdb.timing import to_samples
from synth.models.sample import only_within
from synth.models.training import Training
from synth.signal_processing.tracks import F0_LIMITS, usual_log_f0
from synth.speaker.recordings import Take

UPSAMPLED, BANDS, PHASE_POINTS = 1001, 64, 161
RELIABLE_POWER = 1e-7
"""A frame at -70 dB is trusted by half."""
DB_PER_DOUBLING = 10
"""Of loudness in sones."""
ISO_226_60_PHON = {
    50: 89.96, 63: 85.94, 80: 82.05, 100: 78.65, 125: 75.56, 160: 72.47, 200: 69.86, 250: 67.53,
    315: 65.39, 400: 63.45, 500: 62.05, 630: 60.81, 800: 59.89, 1000: 60.01, 1250: 62.15,
    1600: 63.19, 2000: 59.96, 2500: 57.26, 3150: 56.42, 4000: 57.57, 5000: 60.89, 6300: 66.36,
    8000: 71.66,
}  # fmt: skip
"""Hz to the dB that sound as loud as 60 dB at 1 kHz."""
BLACKMAN_PERIODS = 3
TRAINING_S = 10 * 60.0


@dataclass(frozen=True)
class Periods:
    """Step 1. Period n is `lengths[n]` samples around `marks[n]`."""

    marks: np.ndarray
    lengths: np.ndarray
    voiced: np.ndarray

    @classmethod
    def of(cls, marks: np.ndarray, voiced: np.ndarray, rate: int, usual_f0: float) -> "Periods":
        """What lies between voiced periods is divided evenly, as near as can be to `usual_f0`."""
        is_fixed = voiced.copy()
        is_fixed[[0, -1]] = True
        fixed = np.flatnonzero(is_fixed)
        gaps = np.diff(marks[fixed])
        is_period = (np.diff(fixed) == 1) & voiced[fixed[:-1]] & voiced[fixed[1:]]
        counts = np.where(is_period, 1, np.rint(gaps * usual_f0 / rate).clip(1)).astype(np.int64)
        knots = np.append(0, counts.cumsum())
        places = np.interp(np.arange(knots[-1] + 1), knots, marks[fixed]).round().astype(np.int64)
        is_voiced = np.zeros(len(places), bool)
        is_voiced[knots] = voiced[fixed]
        lengths = np.gradient(places) if len(places) > 1 else np.array([rate / usual_f0])
        return cls(places, playable(lengths, rate), is_voiced)


@dataclass(frozen=True)
class Frames:
    spectrum: np.ndarray
    """[N, components]."""
    power: np.ndarray
    """[N] mean square."""
    phase: np.ndarray
    """[N, components]."""

    def take(self, rows: np.ndarray) -> "Frames":
        return Frames(self.spectrum[rows], self.power[rows], self.phase[rows])


def playable(lengths: np.ndarray, rate: int) -> np.ndarray:
    """Whole samples, within F0_LIMITS."""
    return np.rint(lengths).astype(np.int64).clip(rate // F0_LIMITS[1], rate // F0_LIMITS[0])


class Codec:
    """Keeps the first components of a speaker's model. With no model, it keeps the plain bands
    and phase points that a model is made from."""

    def __init__(
        self,
        rate: int,
        model: Arrays | None,
        spectra: int = BANDS,
        phases: int = PHASE_POINTS,
        is_blackman: bool = False,
    ) -> None:
        self.rate, self._is_blackman = rate, is_blackman
        self.reach = BLACKMAN_PERIODS * rate // F0_LIMITS[0] // 2 + 1
        """No frame reads samples further from its mark."""
        self._spectrum, self._phase = (
            (model[f"{name}_mean"], model[f"{name}_basis"][:kept])
            if model
            else (np.zeros(size, np.float32), np.eye(size, dtype=np.float32)[:kept])
            for name, size, kept in (("spectrum", BANDS, spectra), ("phase", PHASE_POINTS, phases))
        )

    def analyse(self, samples: np.ndarray, marks: np.ndarray, lengths: np.ndarray) -> Frames:
        bands, power = np.empty((len(marks), BANDS), np.float32), np.empty(len(marks), np.float32)
        phase = np.zeros((len(marks), PHASE_POINTS), np.float32)
        for length, rows in _by_length(lengths):
            grid = _grid(length, self.rate)
            harmonics = frame_harmonics(samples, marks[rows], length)[:, : len(grid.hz)]
            # Always the period's own power, since averaging three would weaken noise.
            power[rows] = 2 * (np.abs(harmonics) ** 2).sum(1) / length**2
            if self._is_blackman:
                harmonics = frame_harmonics(samples, marks[rows], length, True)[:, : len(grid.hz)]
            bands[rows] = _bands(np.abs(harmonics) ** 2 / length, power[rows], grid)
            if len(self._phase[1]):
                # 12
                phase[rows] = np.unwrap(np.angle(harmonics)) @ grid.to_phase_points
        return Frames(_project(bands, *self._spectrum), power, _project(phase, *self._phase))

    def describe(self, mcep: np.ndarray, lengths: np.ndarray) -> Frames:
        """The frames, without phase, of periods whose envelopes are these mel-cepstra."""
        envelopes = mcep_to_envelope(mcep, 512)
        bands, power = np.empty((len(mcep), BANDS), np.float32), np.empty(len(mcep), np.float32)
        for length, rows in _by_length(lengths):
            grid = _grid(length, self.rate)
            density = envelopes[rows][:, np.rint(grid.hz * 512 / ANALYSIS_RATE).astype(int)]
            power[rows] = density.mean(1)
            bands[rows] = _bands(density, power[rows], grid)
        return Frames(_project(bands, *self._spectrum), power, np.empty((len(mcep), 0)))

    def periods(
        self, frames: Frames, lengths: np.ndarray, phase_scale: float, phase_noise: np.ndarray
    ) -> list[np.ndarray]:
        """A cycle of each frame at a new length, from its mark on: splines through spectrum and
        phase are read at the new harmonics (3.3). Phases move by up to phase_noise [N] * pi."""
        bands = frames.spectrum @ self._spectrum[1] + self._spectrum[0]
        phase = phase_scale * (frames.phase @ self._phase[1] + self._phase[0])
        random = np.random.default_rng(0)
        cycles: dict[int, np.ndarray] = {}
        for length, rows in _by_length(lengths):
            grid = _grid(length, self.rate)
            decibels = DB_PER_DOUBLING * bands[rows] @ grid.from_bands + grid.loudness_db
            amplitude = 10 ** (decibels.astype(float) / 20)
            amplitude *= length * np.sqrt(frames.power[rows] / 2 / (amplitude**2).sum(1))[:, None]
            angles = phase[rows] @ grid.from_phase_points
            angles += np.pi * phase_noise[rows, None] * random.uniform(-1, 1, angles.shape)
            harmonics = np.pad(amplitude * np.exp(1j * angles), ((0, 0), (1, 0)))
            cycles.update(zip(rows.tolist(), np.fft.irfft(harmonics, length), strict=True))
        return [cycles[row] for row in range(len(lengths))]


def frame_harmonics(
    samples: np.ndarray, marks: np.ndarray, length: int, is_blackman: bool = False
) -> np.ndarray:
    """Steps 2 and 3: [marks, harmonics from the first] of periods of this length, with each mark
    as time 0 and no padding. A steady sound gives the same in both kinds of frame."""
    periods = BLACKMAN_PERIODS if is_blackman else 1
    size = periods * length
    steps = np.fft.ifftshift(np.arange(size) - size // 2)
    frames = samples.take(marks[:, None] + steps, mode="clip")
    if is_blackman:
        turn = 2 * np.pi * steps / size
        window = 0.42 + 0.5 * np.cos(turn) + 0.08 * np.cos(2 * turn)
        frames = frames * (window * length / window.sum()).astype(np.float32)
    return np.fft.rfft(frames)[:, periods::periods]


def train_blackman(training: Training) -> Arrays:
    return train(training, is_blackman=True)


def train(training: Training, is_blackman: bool = False) -> Arrays:
    """Step 11, and the same for phase."""
    corpus, takes, wanted = training.corpus, training.recordings(), training.utterances(TRAINING_S)
    chosen = corpus.arrays(f"SELECT id, f0 FROM utterances WHERE id IN ({wanted}) ORDER BY id")
    f0, ids = np.nan_to_num(chosen["f0"]), chosen["id"].tolist()
    stretches = training.stretches(wanted)
    for id, frames in corpus.signals.each_frames(list(stretches)):
        f0[ids.index(id)] = np.exp(usual_log_f0(only_within(frames, stretches[id])["f0"]))
    usual_f0 = np.exp(usual_log_f0(f0))
    codec, parts = Codec(takes.rate, None, is_blackman=is_blackman), []
    for id in training.progress.track(ids, "Analysing harmonics", len(ids)):
        take = takes.take(id)
        for samples, marks, voiced in _pieces(take, takes.rate, stretches.get(id)):
            periods = Periods.of(marks, voiced, takes.rate, usual_f0)
            parts.append(codec.analyse(samples, periods.marks, periods.lengths))
    model = {"usual_f0": np.array(usual_f0)}
    for name in ("spectrum", "phase"):
        values = np.concatenate([getattr(part, name) for part in parts])
        _, vectors = np.linalg.eigh(np.cov(values, rowvar=False, bias=True))
        model[f"{name}_mean"] = values.mean(0)
        model[f"{name}_basis"] = np.ascontiguousarray(vectors.T[::-1], np.float32)
    return model


def _pieces(
    take: Take, rate: int, stretches_s: np.ndarray | None
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The samples, pitchmarks and their voicing of each stretch, or else of the whole take."""
    if stretches_s is None:
        yield take.cut(0, len(take.pcm)), take.marks, take.voiced
        return
    for times in stretches_s.tolist():
        start, end = (to_samples(time, rate) for time in times)
        samples = take.cut(start, max(end, start + 2))
        inside = (take.marks >= start) & (take.marks < end)
        if inside.sum() > 1:
            yield samples, take.marks[inside] - start, take.voiced[inside]
        else:
            yield samples, np.array([0, len(samples) - 1]), np.zeros(2, bool)


def spline_matrix(knots: int, places: np.ndarray) -> np.ndarray:
    """[knots, places]: values at the knots 0, 1, ... times this are a Catmull-Rom spline at
    `places`, which is flat beyond the ends."""
    places = places.clip(0, knots - 1)
    left = np.floor(places).astype(np.int64)
    t = places - left
    weights = (
        t * ((2 - t) * t - 1),
        t * t * (3 * t - 5) + 2,
        t * ((4 - 3 * t) * t + 1),
        t * t * (t - 1),
    )
    matrix, columns = np.zeros((knots, len(places)), np.float32), np.arange(len(places))
    for step, weight in enumerate(weights, -1):
        matrix[(left + step).clip(0, knots - 1), columns] += weight / 2
    return matrix


class _Grid:
    """The harmonics of one period length, up to 8 kHz, and the linear maps from and to them."""

    def __init__(self, length: int, rate: int) -> None:
        f0, top = rate / length, min(rate, ANALYSIS_RATE) / 2
        count = min(int(top / f0), (length - 1) // 2)
        self.hz = f0 * np.arange(1, count + 1)
        curve = np.log(list(ISO_226_60_PHON)), list(ISO_226_60_PHON.values())
        self.loudness_db = (np.interp(np.log(self.hz), *curve) - 60).astype(np.float32)
        # 7, 8
        self.to_bands = spline_matrix(count, np.linspace(0, top, UPSAMPLED) / f0 - 1) @ _bank(top)
        self.from_bands = spline_matrix(BANDS, _band_place(self.hz, top))
        self.to_phase_points = spline_matrix(count, np.linspace(0, top, PHASE_POINTS) / f0 - 1)
        self.from_phase_points = spline_matrix(PHASE_POINTS, self.hz / top * (PHASE_POINTS - 1))


_grid = lru_cache(maxsize=1024)(_Grid)


def _band_place(hz: np.ndarray, top: float) -> np.ndarray:
    """The mel scale, on which band n is centred at n."""
    return np.asarray(np.log1p(hz / 700) / np.log1p(top / 700) * (BANDS + 1) - 1)


@lru_cache
def _bank(top: float) -> np.ndarray:
    places = _band_place(np.linspace(0, top, UPSAMPLED), top)
    triangles = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(BANDS)))
    return np.asarray(triangles / triangles.sum(0), np.float32)


def _bands(density: np.ndarray, power: np.ndarray, grid: _Grid) -> np.ndarray:
    # 4: a quiet frame is drawn towards silence, which is not quite zero.
    trust = (power / (power + RELIABLE_POWER))[:, None]
    weighted = trust * density + (1 - trust) * NOISE_POWER
    # 5, 6
    decibels = 10 * np.log10(weighted + NOISE_POWER / 100) - grid.loudness_db
    # 7 to 10
    bands = decibels @ grid.to_bands / DB_PER_DOUBLING
    return np.asarray(bands - bands.mean(1, keepdims=True))


def _project(values: np.ndarray, mean: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return np.asarray((values - mean) @ basis.T)


def _by_length(lengths: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    order = np.argsort(lengths, kind="stable")
    distinct, starts = np.unique(lengths[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)
