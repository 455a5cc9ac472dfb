"""Writing audio a sentence at a time, so that a chapter needs no more memory than one."""

import os
import wave
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.shards import encode_audio

Write = Callable[[np.ndarray], None]
FORMATS = (".wav", ".flac")
OUTPUT_RATES = (8_000, 192_000)
BLOCK_SAMPLES = 1 << 18


@contextmanager
def audio_file(path: Path, rate: int, out_rate: int | None = None) -> Iterator[Write]:
    """The file appears only when it is whole."""
    if path.suffix.lower() not in FORMATS:
        raise CorpusError(f"cannot write {path}: its name must end in {' or '.join(FORMATS)}")
    partial = path.with_name(f".{os.getpid()}-{id(path)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with (
                partial.open("wb") as file,
                _audio_stream(file, path.suffix.lower(), rate, out_rate) as write,
            ):
                yield lambda samples: _in_blocks(write, samples)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise CorpusError(f"cannot write {path}: {error.strerror}") from error


def _in_blocks(write: Write, samples: np.ndarray) -> None:
    """Encoding makes several copies of what it is given."""
    for start in range(0, len(samples), BLOCK_SAMPLES):
        write(np.ascontiguousarray(samples[start : start + BLOCK_SAMPLES]))


@contextmanager
def _audio_stream(
    file: IO[bytes], suffix: str, rate: int, out_rate: int | None = None
) -> Iterator[Write]:
    """16-bit mono into a file that can seek."""
    out_rate = rate if out_rate is None else out_rate
    if out_rate != rate and not OUTPUT_RATES[0] <= out_rate <= OUTPUT_RATES[1]:
        low, high = OUTPUT_RATES
        raise CorpusError(f"the sample rate must be from {low} to {high}, not {out_rate}")
    with ExitStack() as stack:
        write_pcm = _open(stack, file, suffix, out_rate)
        if out_rate == rate:
            yield lambda samples: write_pcm(encode_audio(samples, 16))
            return
        import soxr

        resampler = soxr.ResampleStream(rate, out_rate, 1)
        yield lambda samples: write_pcm(encode_audio(resampler.resample_chunk(samples), 16))
        write_pcm(encode_audio(resampler.resample_chunk(np.empty(0, np.float32), last=True), 16))


def _open(stack: ExitStack, file: IO[bytes], suffix: str, rate: int) -> Callable[[bytes], None]:
    if suffix == ".flac":
        import soundfile

        flac = stack.enter_context(soundfile.SoundFile(file, "w", rate, 1, "PCM_16", format="FLAC"))
        return lambda pcm: flac.buffer_write(pcm, "int16")
    wav = stack.enter_context(wave.open(file, "wb"))  # noqa: SIM115
    wav.setparams((1, 2, rate, 0, "NONE", ""))
    return wav.writeframes
