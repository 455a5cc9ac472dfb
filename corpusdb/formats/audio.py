"""Read a recording, or a stretch of one, as mono samples."""

import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.mp3 import with_frame_count
from corpusdb.formats.riff import with_true_length
from corpusdb.formats.truncation import truncation_fault
from corpusdb.limits import MAX_RECORDING_S
from corpusdb.timing import to_samples

SILENCE_PEAK = 10 ** (-72 / 20)
"""Eight steps of 16-bit audio: dither, but no speech."""

SEGMENT_OVERRUN_S = 0.05
"""How far a segment may pass the end of its file, as rounded times do."""

MIN_RATE, MAX_RATE = 4_000, 384_000

_DEEP = re.compile("24|32|FLOAT|DOUBLE|ALAC_20")
_UNKNOWN_FRAMES = 2**62
_BLOCK_FRAMES = 1 << 20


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
    with _open(path) as file:
        if channel is not None and not 0 <= channel < file.channels:
            cause = f"channel {channel} (from 0) is wanted, but the audio has {file.channels}"
            raise InputError(path, cause)
        first, last = _span(path, file, start_s, end_s)
        frames = _read_frames(file, first, last)
        rate, channels, deep = file.samplerate, file.channels, _DEEP.search(file.subtype)
    if len(frames) < last - first:
        raise InputError(path, f"the audio is cut off at {(first + len(frames)) / rate:.2f} s")
    if not np.isfinite(frames).all():
        raise InputError(path, "the audio holds samples that are NaN or infinite")
    if (peak := np.abs(frames).max()) > 1:
        frames /= peak
    samples = _mix(frames) if channel is None else frames[:, channel]
    if np.ptp(samples) < 2 * SILENCE_PEAK:
        raise InputError(path, "the audio is silent")
    return Audio(np.ascontiguousarray(samples), rate, 24 if deep else 16, channels)


def audio_duration_s(path: Path | str) -> float:
    """The length that the file's header gives."""
    with _open(Path(path)) as file:
        return file.frames / file.samplerate


def audio_samples(path: Path, start_s: float = 0.0, end_s: float | None = None) -> int:
    """How many `read_audio` would give, by the file's header."""
    with _open(path) as file:
        first, last = _span(path, file, start_s, end_s)
    return last - first


@contextmanager
def _open(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        if not path.is_file():
            raise InputError(path, "the audio file is missing")
        if path.stat().st_size == 0:
            raise InputError(path, "the audio file is empty")
        with soundfile.SoundFile(_checked_stream(path)) as file:
            if file.frames == 0:
                raise InputError(path, "the audio is empty: its header counts no samples")
            if file.frames >= _UNKNOWN_FRAMES:
                raise InputError(path, "the audio is cut off or unfinished: it gives no length")
            if not MIN_RATE <= file.samplerate <= MAX_RATE:
                cause = f"the sample rate {file.samplerate} Hz is outside {MIN_RATE} to {MAX_RATE}"
                raise InputError(path, cause)
            try:
                yield file
            except soundfile.LibsndfileError as error:
                cause = f"the audio is cut off or damaged ({error.error_string.rstrip('.')})"
                raise InputError(path, cause) from error
    except soundfile.LibsndfileError as error:
        cause = f"not readable as WAV, FLAC, Ogg, MP3 or NIST ({error.error_string.rstrip('.')})"
        raise InputError(path, cause) from error
    except OSError as error:
        raise InputError(path, f"the audio cannot be read: {error.strerror}") from error


def _checked_stream(path: Path) -> int | io.IOBase:
    """Not the path itself, so that the content and not the extension decides the format."""
    with path.open("rb", buffering=0) as file:
        if fault := truncation_fault(file):
            raise InputError(path, f"the audio is cut off: {fault}")
        try:
            if view := with_true_length(file):
                return view
        except CorpusError as error:
            raise InputError(path, str(error)) from None
        if mended := with_frame_count(file):
            return io.BytesIO(mended)
        file.seek(0)
        return os.dup(file.fileno())


def _span(
    path: Path, file: soundfile.SoundFile, start_s: float, end_s: float | None
) -> tuple[int, int]:
    rate, duration_s = file.samplerate, file.frames / file.samplerate
    end_s = duration_s if end_s is None else end_s
    segment = f"the segment from {start_s:g} to {end_s:g} s"
    if not (0 <= start_s < duration_s and -math.inf < end_s <= duration_s + SEGMENT_OVERRUN_S):
        raise InputError(path, f"{segment} is outside the audio, which lasts {duration_s:.3f} s")
    first, last = to_samples(start_s, rate), min(to_samples(end_s, rate), file.frames)
    if last <= first:
        raise InputError(path, f"{segment} is empty")
    if last - first > MAX_RECORDING_S * rate:
        raise InputError(
            path,
            f"{(last - first) / rate / 60:.1f} minutes in one piece is over the limit of "
            f"{MAX_RECORDING_S / 60:g}; cut it with an utterance tier or a segments file",
        )
    return first, last


def _read_frames(file: soundfile.SoundFile, first: int, last: int) -> NDArray[np.float32]:
    """Samples as (frames, channels)."""
    # An MP3 frame leans on those before it, so decoding starts a second earlier.
    lead_in = min(first, file.samplerate) if file.format == "MP3" else 0
    if not file.seekable():
        for skipped in range(0, first, _BLOCK_FRAMES):
            file.read(min(_BLOCK_FRAMES, first - skipped), dtype="float32")
    elif first > lead_in:
        file.seek(first - lead_in)
    return file.read(lead_in + last - first, dtype="float32", always_2d=True)[lead_in:]


def _mix(frames: NDArray[np.float32]) -> NDArray[np.float32]:
    """Average the channels that carry sound, each in phase with the loudest."""
    if (frames == frames[:, :1]).all():
        return frames[:, 0]
    centred = frames - frames.mean(axis=0, dtype=np.float64).astype(np.float32)
    covariance = centred.T @ centred
    power = covariance.diagonal()
    loudest = power.argmax()
    carries_sound = power >= power[loudest] / 16
    signs = np.where(covariance[loudest] < 0, -1, 1) * carries_sound
    return np.clip(frames @ (signs / carries_sound.sum()).astype(np.float32), -1, 1)
