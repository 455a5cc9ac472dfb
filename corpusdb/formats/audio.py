"""Read a recording, or a stretch of one, as mono samples."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpusdb.errors import InputError
from corpusdb.formats.decoders import open_decoder
from corpusdb.formats.decoders.decoder import Decoder, Frames
from corpusdb.limits import MAX_RECORDING_S
from corpusdb.timing import to_samples

SILENCE_PEAK = 10 ** (-72 / 20)
"""Eight steps of 16-bit audio: dither, but no speech."""

SEGMENT_OVERRUN_S = 0.05
"""How far a segment may pass the end of its file, as rounded times do."""

MIN_RATE, MAX_RATE = 4_000, 384_000


@dataclass(frozen=True, slots=True)
class Audio:
    samples: NDArray[np.float32]
    """Mono, in [-1, 1]."""
    rate: int
    bit_depth: int
    """16 or 24: what it takes to store the samples."""
    channels: int
    """Of the file."""


def read_audio(
    path: Path | str, start_s: float = 0.0, end_s: float | None = None, channel: int | None = None
) -> Audio:
    """Read from `start_s` to `end_s`, taking one channel (from 0) or else a mix of them."""
    path = Path(path)
    with _open(path, channel) as file:
        frames = _read(path, file, *_span(path, file, start_s, end_s))
    if (peak := np.abs(frames).max()) > 1:
        frames /= peak
    audio = _mono(file, frames, _weights([frames], channel))
    if np.ptp(audio.samples) < 2 * SILENCE_PEAK:
        raise InputError(path, "the audio is silent")
    return audio


def read_blocks(
    path: Path | str, channel: int | None = None, block_s: float = 60.0
) -> Iterator[Audio]:
    """A file of any length in order, as blocks of `block_s` and a last one that may be shorter.

    Blocks may be silent. All have the same mix and scale, which can take a pass of its own to find.
    """
    path = Path(path)
    with _open(path, channel) as file:
        step = max(1, to_samples(block_s, file.rate))

        def blocks() -> Iterator[Frames]:
            for first in range(0, file.length, step):
                yield _read(path, file, first, min(first + step, file.length))

        peak = max(np.abs(frames).max() for frames in blocks()) if file.is_unbounded else 1
        weights = _weights(blocks(), 0 if file.channels == 1 else channel)
        for frames in blocks():
            yield _mono(file, frames / peak if peak > 1 else frames, weights)


def audio_duration_s(path: Path | str) -> float:
    with _open(Path(path)) as file:
        return file.length / file.rate


def audio_rate_and_channels(path: Path) -> tuple[int, int]:
    with _open(path) as file:
        return file.rate, file.channels


def audio_samples(path: Path, start_s: float = 0.0, end_s: float | None = None) -> int:
    """How many `read_audio` would give."""
    with _open(path) as file:
        first, last = _span(path, file, start_s, end_s)
    return last - first


@contextmanager
def _open(path: Path, channel: int | None = None) -> Iterator[Decoder]:
    try:
        file = open_decoder(path)
        if file.length == 0:
            raise InputError(path, "the audio is empty: its header counts no samples")
        if not MIN_RATE <= file.rate <= MAX_RATE:
            cause = f"the sample rate {file.rate} Hz is outside {MIN_RATE} to {MAX_RATE}"
            raise InputError(path, cause)
        if channel is not None and not 0 <= channel < file.channels:
            cause = f"channel {channel} (from 0) is wanted, but the audio has {file.channels}"
            raise InputError(path, cause)
        yield file
    except OSError as error:
        raise InputError(path, f"the audio cannot be read: {error.strerror}") from error


def _span(path: Path, file: Decoder, start_s: float, end_s: float | None) -> tuple[int, int]:
    rate, duration_s = file.rate, file.length / file.rate
    end_s = duration_s if end_s is None else end_s
    segment = f"the segment from {start_s:g} to {end_s:g} s"
    if not (0 <= start_s < duration_s and -math.inf < end_s <= duration_s + SEGMENT_OVERRUN_S):
        raise InputError(path, f"{segment} is outside the audio, which lasts {duration_s:.3f} s")
    first, last = to_samples(start_s, rate), min(to_samples(end_s, rate), file.length)
    if last <= first:
        raise InputError(path, f"{segment} is empty")
    if last - first > MAX_RECORDING_S * rate:
        raise InputError(
            path,
            f"{(last - first) / rate / 60:.1f} minutes in one piece is over the limit of "
            f"{MAX_RECORDING_S / 60:g}; cut it with an utterance tier or a segments file, "
            "or give a transcript in place of its labels and times",
        )
    return first, last


def _read(path: Path, file: Decoder, first: int, last: int) -> Frames:
    frames = file.read(first, last)
    if len(frames) < last - first:
        raise InputError(path, f"the audio is cut off at {(first + len(frames)) / file.rate:.2f} s")
    if not np.isfinite(frames).all():
        raise InputError(path, "the audio holds samples that are NaN or infinite")
    return frames


def _weights(blocks: Iterable[Frames], channel: int | None) -> int | NDArray[np.float32]:
    """One channel, or weights that average those that carry sound, in phase with the loudest."""
    if channel is not None:
        return channel
    covariances, are_copies = [], True
    for frames in blocks:
        if frames.shape[1] == 1:
            return 0
        are_copies = are_copies and bool((frames == frames[:, :1]).all())
        centred = frames - frames.mean(axis=0, dtype=np.float64).astype(np.float32)
        covariances.append(centred.T @ centred)
    if are_copies:
        return 0
    # By its loudest block, so that the channel of someone who seldom speaks is kept.
    power = np.max(covariances, axis=0).diagonal()
    loudest = power.argmax()
    carries_sound = power >= power[loudest] / 16
    signs = np.where(np.sum(covariances, axis=0)[loudest] < 0, -1, 1) * carries_sound
    return (signs / carries_sound.sum()).astype(np.float32)


def _mono(file: Decoder, frames: Frames, weights: int | NDArray[np.float32]) -> Audio:
    samples = frames @ weights if isinstance(weights, np.ndarray) else frames[:, weights]
    return Audio(np.clip(samples, -1, 1), file.rate, 24 if file.is_deep else 16, file.channels)
