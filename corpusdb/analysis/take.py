"""How well one take was recorded, from its samples alone."""

from dataclasses import dataclass

import numpy as np

from corpusdb.analysis.clipping import clipped
from corpusdb.analysis.sampling import ANALYSIS_RATE, NOISE_POWER, chunks, to_analysis_rate

WINDOW, STEP = 512, 160
BAND_EDGES_HZ = np.array([80, 250, 500, 1000, 1500, 2250, 3400, 5000, 7200])
CHUNK_FRAMES = 2000
FLOOR_PERCENTILES = (3, 12)
STEADY_RATIO = 2.5
EDGE_SAMPLES = 240
BURST_FRAMES = 4
DECAY_FRAMES = 6


@dataclass(frozen=True)
class TakeMeasures:
    """The table `recording_measures` describes each."""

    dc_offset: float
    clipped_share: float
    speech_db: float
    noise_db: float
    burst_db: float
    start_db: float
    end_db: float
    decay_db: float
    spectrum_db: tuple[float, ...]
    noise_spectrum_db: tuple[float, ...]


def measure_take(samples: np.ndarray, rate: int) -> TakeMeasures:
    """`samples` are mono, in [-1, 1]."""
    signal = to_analysis_rate(samples, rate)
    signal = np.pad(signal, (0, max(0, WINDOW - len(signal))))
    bands = _band_powers(signal)
    total = bands.sum(axis=1)
    is_speech = total >= np.percentile(total, 95) / 100
    speech = _db(total[is_speech].mean())
    floors, noise = _noise(bands)
    spectrum = _db(np.percentile(bands[is_speech], 75, axis=0))
    return TakeMeasures(
        dc_offset=round(float(samples.mean(dtype=np.float64)), 5),
        clipped_share=round(float(clipped(samples, rate).mean()), 6),
        speech_db=_rounded(speech),
        noise_db=_rounded(_db(noise)),
        burst_db=_rounded(_burst_db(bands, rate) - speech),
        start_db=_rounded(_db(signal[:EDGE_SAMPLES].var()) - speech),
        end_db=_rounded(_db(signal[-EDGE_SAMPLES:].var()) - speech),
        decay_db=_rounded(_decay_db(bands)),
        spectrum_db=tuple(map(_rounded, spectrum - speech)),
        noise_spectrum_db=tuple(map(_rounded, _db(floors))),
    )


def _band_powers(signal: np.ndarray) -> np.ndarray:
    """[frames, bands]: shares of the mean square."""
    frames = np.lib.stride_tricks.sliding_window_view(signal, WINDOW)[::STEP]
    taper = np.hanning(WINDOW).astype(np.float32)
    taper *= np.sqrt(2 / WINDOW / np.sum(taper**2))
    edges = BAND_EDGES_HZ * WINDOW // ANALYSIS_RATE
    parts = (
        np.abs(np.fft.rfft(frames[own] * taper)) ** 2 for own in chunks(len(frames), CHUNK_FRAMES)
    )
    return np.concatenate([np.add.reduceat(part, edges, axis=1)[:, :-1] for part in parts])


def _noise(bands: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each band's floor, and the power of the noise. Speech with no pause has floors too, but
    does not dwell on them."""
    recorded = bands[bands.sum(axis=1) > 10 * NOISE_POWER]  # Digital silence is not the room.
    floors, above = np.percentile(recorded if len(recorded) else bands, FLOOR_PERCENTILES, axis=0)
    return floors, np.maximum(floors[above < STEADY_RATIO * floors].sum(), floors.min())


def _burst_db(bands: np.ndarray, rate: int) -> float:
    """Vowels are weak in the high bands and fricatives in the low ones, but noise is in all."""
    heard = 2 * BAND_EDGES_HZ[1:] <= max(rate, 2 * BAND_EDGES_HZ[1])
    weakest = (bands / np.diff(BAND_EDGES_HZ))[:, heard].min(axis=1) * np.ptp(BAND_EDGES_HZ)
    held = np.lib.stride_tricks.sliding_window_view(weakest, min(BURST_FRAMES, len(weakest)))
    return float(_db(held.min(axis=1).max()))


def _decay_db(bands: np.ndarray) -> float:
    """A voice stops at once, and a room's echo does not."""
    levels = _db(bands[:, 1:6])
    if len(levels) <= DECAY_FRAMES:
        return 0.0
    falls = levels[:-DECAY_FRAMES] - levels[DECAY_FRAMES:]
    return float(np.percentile(falls, 97, axis=0).mean())


def _db(power: np.ndarray) -> np.ndarray:
    return np.asarray(10 * np.log10(power + NOISE_POWER / 10))


def _rounded(level: float | np.ndarray) -> float:
    return round(float(level), 1)
