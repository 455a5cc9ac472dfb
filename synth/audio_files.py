"""Writing audio a sentence at a time, so that a chapter needs no more memory than one."""

import io
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from corpusdb.store.shards import encode_audio
from corpusdb.timing import to_samples
from corpusdb.whole_files import whole_file
from synth.audio_formats import WAV, AudioFormat, WritePcm, encoder, format_of
from synth.ogg import renumbered_pages
from synth.wav import endless_header, wav_stream

Write = Callable[[np.ndarray], None]
BLOCK_SAMPLES = 1 << 18
"""Encoding makes several copies of what it is given."""


class PcmWriter:
    """Hands samples on in 16 bits, at the rate that is wanted."""

    def __init__(self, write_pcm: WritePcm, rate: int, out_rate: int) -> None:
        self._write_pcm, self._resampler = write_pcm, None
        if out_rate != rate:
            import soxr

            self._resampler = soxr.ResampleStream(rate, out_rate, 1)

    def write(self, samples: np.ndarray) -> None:
        for start in range(0, len(samples), BLOCK_SAMPLES):
            block = np.ascontiguousarray(samples[start : start + BLOCK_SAMPLES])
            if self._resampler:
                block = self._resampler.resample_chunk(block)
            self._write_pcm(encode_audio(block, 16))

    def flush(self) -> None:
        """Where nothing more is to come, for now."""
        if self._resampler:
            rest = self._resampler.resample_chunk(np.empty(0, np.float32), last=True)
            self._resampler.clear()
            self._write_pcm(encode_audio(rest, 16))


@contextmanager
def audio_file(
    path: Path, rate: int, out_rate: int | None = None, scratch: Path | None = None
) -> Iterator[Write]:
    """Mono, in the format that its name says. The file appears only when it is whole."""
    format = format_of(path)
    out_rate = format.sample_rate(rate, out_rate)
    with whole_file(path, scratch) as partial:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _pcm_file(partial, format, out_rate) as write_pcm:
            writer = PcmWriter(write_pcm, rate, out_rate)
            yield writer.write
            writer.flush()


@contextmanager
def _pcm_file(path: Path, format: AudioFormat, rate: int) -> Iterator[WritePcm]:
    if format is WAV:
        with path.open("w+b") as file, wav_stream(file, rate) as write_wav:
            yield write_wav
        return
    # Taken from the sound, since Ogg files that are joined must differ in it.
    serial = 0

    def write(pcm: bytes) -> None:
        nonlocal serial
        serial = zlib.crc32(pcm, serial)
        encode(pcm)

    with encoder(path, format, rate, is_live=False) as encode:
        yield write
    if format.container == "OGG":
        with path.open("rb") as old, path.open("r+b") as new:
            new.writelines(renumbered_pages(old, serial))


class AudioStream(PcmWriter):
    """Audio of unknown length, for a reader who is waiting. Nothing that is sent is changed later,
    and nothing is sent before the first samples."""

    def __init__(self, write_pcm: WritePcm, format: AudioFormat, rate: int, out_rate: int) -> None:
        super().__init__(write_pcm, rate, out_rate)
        self._held = format.held_samples + to_samples(format.held_s, out_rate)

    def flush(self) -> None:
        """Silence pushes the last of the speech through the encoder."""
        super().flush()
        self._write_pcm(bytes(2 * self._held))


@contextmanager
def audio_stream(
    sink: IO[bytes], format: AudioFormat, rate: int, out_rate: int | None = None
) -> Iterator[AudioStream]:
    out_rate = format.sample_rate(rate, out_rate)
    if format is not WAV:
        with _encoded_stream(sink, format, out_rate) as write_pcm:
            yield AudioStream(write_pcm, format, rate, out_rate)
        return
    header = endless_header(out_rate)

    def write(pcm: bytes) -> None:
        nonlocal header
        sink.write(header + pcm)
        sink.flush()
        header = b""

    yield AudioStream(write, format, rate, out_rate)


@contextmanager
def _encoded_stream(sink: IO[bytes], format: AudioFormat, rate: int) -> Iterator[WritePcm]:
    """The encoder has a file of its own, since it goes back to its header in the end."""
    serial: int | None = None

    def send() -> None:
        if serial is not None:
            is_ogg = format.container == "OGG"
            sink.writelines(renumbered_pages(encoded, serial) if is_ogg else [encoded.read()])
            sink.flush()

    def write(pcm: bytes) -> None:
        nonlocal serial
        serial = zlib.crc32(pcm) if serial is None else serial
        encode(pcm)
        send()

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "speech").touch()
        with path.open("rb") as encoded:
            with encoder(path, format, rate, is_live=True) as encode:
                yield write
            send()


def wav_bytes(samples: np.ndarray, rate: int) -> bytes:
    """A whole 16-bit mono WAV file, in memory."""
    file = io.BytesIO()
    with wav_stream(file, rate) as write:
        write(encode_audio(samples, 16))
    return file.getvalue()
