"""F0, energy and mel-cepstra of each 5 ms frame, by WORLD."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyworld

from corpusdb.analysis.mcep import MCEP_SIZE, envelope_to_mcep
from corpusdb.analysis.sampling import (
    ANALYSIS_RATE,
    HOP,
    NOISE_POWER,
    chunks,
    to_analysis_rate,
    windows,
)
from corpusdb.analysis.voicing import mend_f0
from corpusdb.timing import FRAME_S, frame_count

WIDEST_F0_RANGE = (50.0, 800.0)
RANGE_SAMPLE_S = 20
"""How much of a clip, from its middle, goes into the estimate of the range."""
FEWEST_VOICED_FRAMES = 20
ENERGY_WINDOW = 400
CHUNK_FRAMES = 3000
CHUNK_MARGIN_FRAMES = 60
DIO_DECIMATION = 4
PASSBAND_HZ = 7300
"""The envelope is held level above this, where resamplers and codecs roll off differently."""


@dataclass(frozen=True, slots=True)
class Frames:
    f0: np.ndarray
    """[T] float32 Hz, 0 where unvoiced."""
    energy: np.ndarray
    """[T] float32 dB of mean square re full scale, -100 in digital silence."""
    mcep: np.ndarray
    """[T, MCEP_SIZE] float32."""


def estimate_f0_range(clips: Iterable[tuple[np.ndarray, int]]) -> tuple[float, float]:
    """The lowest and highest F0 to look for, in Hz, from some of one speaker's recordings."""
    values = np.concatenate([np.empty(0), *(voiced_f0(*clip) for clip in clips)])
    if len(values) < FEWEST_VOICED_FRAMES:
        return WIDEST_F0_RANGE
    low, high = np.percentile(values, [25, 75])
    floor, ceiling = np.clip([0.6 * low, 2.0 * high], *WIDEST_F0_RANGE).round()
    return float(floor), float(ceiling)


def voiced_f0(samples: np.ndarray, rate: int) -> np.ndarray:
    """Roughly, in Hz, for the voiced frames of a clip whose speaker is not known."""
    start = max(0, len(samples) - RANGE_SAMPLE_S * rate) // 2
    signal = to_analysis_rate(samples[start : start + RANGE_SAMPLE_S * rate], rate)
    f0 = _rough_f0(signal, _energy(signal), WIDEST_F0_RANGE)
    return np.asarray(f0[f0 > 0])


def analyze(samples: np.ndarray, rate: int, f0_range: tuple[float, float]) -> Frames:
    signal = to_analysis_rate(samples, rate)
    energy = _energy(signal)
    f0 = np.empty(len(energy), np.float32)
    mcep = np.empty((len(energy), MCEP_SIZE), np.float32)
    # The smallest transform that holds CheapTrick's window of three periods.
    fft_size = max(512, pyworld.get_cheaptrick_fft_size(ANALYSIS_RATE, f0_range[0]))
    for chunk in chunks(len(energy), CHUNK_FRAMES):
        first = max(0, chunk.start - CHUNK_MARGIN_FRAMES)
        last = chunk.stop + CHUNK_MARGIN_FRAMES
        piece = signal[first * HOP : last * HOP - 1]
        inner = slice(chunk.start - first, chunk.stop - first)
        rough = _rough_f0(piece, energy[first:last], f0_range)[inner]
        times = np.arange(inner.start, inner.stop) * FRAME_S
        wave = _for_world(piece)
        refined = pyworld.stonemask(wave, rough, times, ANALYSIS_RATE)
        # StoneMask goes astray where the voice starts and stops.
        refined = np.where(np.abs(refined - rough) < 0.06 * rough, refined, rough)
        envelope = pyworld.cheaptrick(wave, refined, times, ANALYSIS_RATE, fft_size=fft_size)
        top = PASSBAND_HZ * fft_size // ANALYSIS_RATE
        envelope[:, top:] = envelope[:, top, None]
        f0[chunk] = refined
        mcep[chunk] = envelope_to_mcep(envelope + NOISE_POWER)
    return Frames(f0, energy, mcep)


def _rough_f0(signal: np.ndarray, energy: np.ndarray, f0_range: tuple[float, float]) -> np.ndarray:
    f0, _ = pyworld.dio(
        _for_world(signal),
        ANALYSIS_RATE,
        f0_floor=f0_range[0],
        f0_ceil=f0_range[1],
        frame_period=FRAME_S * 1000,
        speed=DIO_DECIMATION,
    )
    return mend_f0(signal, f0[: frame_count(len(signal), ANALYSIS_RATE)], energy, f0_range)


def _for_world(signal: np.ndarray) -> np.ndarray:
    """WORLD wants doubles, and reads past the end of a very short signal."""
    wave = np.zeros(max(len(signal) + HOP, ANALYSIS_RATE // 5))
    wave[: len(signal)] = signal
    return wave


def _energy(signal: np.ndarray) -> np.ndarray:
    taper = np.hanning(ENERGY_WINDOW + 2)[1:-1].astype(np.float32)
    taper /= taper.sum()
    frames = windows(signal, ENERGY_WINDOW)
    power = np.empty(len(frames), np.float32)
    for chunk in chunks(len(frames), CHUNK_FRAMES):
        # Each window's own mean is taken out: a DC offset is not sound.
        centred = frames[chunk] - np.einsum("tw,w->t", frames[chunk], taper)[:, None]
        power[chunk] = np.square(centred, out=centred) @ taper
    return 10 * np.log10(power + NOISE_POWER)
