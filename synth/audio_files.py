"""Writing audio a sentence at a time, so that a chapter needs no more memory than one."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.shards import encode_audio
from corpusdb.whole_files import whole_file
from synth.wav import wav_stream

Write = Callable[[np.ndarray], None]
WritePcm = Callable[[bytes], object]
OUTPUT_RATES = (8_000, 192_000)
BLOCK_SAMPLES = 1 << 18
"""Encoding makes several copies of what it is given."""


@contextmanager
def audio_file(
    path: Path, rate: int, out_rate: int | None = None, scratch: Path | None = None
) -> Iterator[Write]:
    """16-bit mono. The file appears only when it is whole."""
    if (opened := FORMATS.get(path.suffix.lower())) is None:
        raise CorpusError(f"cannot write {path}: its name must end in {' or '.join(FORMATS)}")
    out_rate = rate if out_rate is None else out_rate
    if out_rate != rate and not OUTPUT_RATES[0] <= out_rate <= OUTPUT_RATES[1]:
        low, high = OUTPUT_RATES
        raise CorpusError(f"the sample rate must be from {low} to {high}, not {out_rate}")
    resampler = None
    if out_rate != rate:
        import soxr

        resampler = soxr.ResampleStream(rate, out_rate, 1)

    def write(samples: np.ndarray) -> None:
        for start in range(0, len(samples), BLOCK_SAMPLES):
            block = np.ascontiguousarray(samples[start : start + BLOCK_SAMPLES])
            write_pcm(encode_audio(resampler.resample_chunk(block) if resampler else block, 16))

    with whole_file(path, scratch) as partial:
        path.parent.mkdir(parents=True, exist_ok=True)
        with opened(partial, out_rate) as write_pcm:
            yield write
            if resampler:
                rest = resampler.resample_chunk(np.empty(0, np.float32), last=True)
                write_pcm(encode_audio(rest, 16))


def wav_bytes(samples: np.ndarray, rate: int) -> bytes:
    """A whole 16-bit mono WAV file, in memory."""
    file = io.BytesIO()
    with wav_stream(file, rate) as write:
        write(encode_audio(samples, 16))
    return file.getvalue()


@contextmanager
def _wav(path: Path, rate: int) -> Iterator[WritePcm]:
    with path.open("w+b") as file, wav_stream(file, rate) as write:
        yield write


@contextmanager
def _flac(path: Path, rate: int) -> Iterator[WritePcm]:
    import soundfile

    with path.open("w+b", buffering=0) as file:
        try:
            # By descriptor: an error or a signal in a Python callback would be lost.
            with soundfile.SoundFile(
                file.fileno(), "w", rate, 1, "PCM_16", format="FLAC", closefd=False
            ) as flac:
                yield lambda pcm: flac.buffer_write(pcm, "int16")
        except soundfile.LibsndfileError as error:
            _require_room(file)
            raise OSError(error.error_string) from error
        _require_room(file)


def _require_room(file: IO[bytes]) -> None:
    """libsndfile does not say why a write failed, or that the last one did."""
    end = file.seek(0, os.SEEK_END)
    file.write(b"\0")
    file.truncate(end)


FORMATS = {".wav": _wav, ".flac": _flac}
