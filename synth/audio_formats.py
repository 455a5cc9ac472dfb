"""The formats in which speech is written, and libsndfile's encoders for them."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from corpusdb.errors import CorpusError

WritePcm = Callable[[bytes], object]
OUTPUT_RATES = (8_000, 192_000)
ENCODED_BYTES = 1 << 14
"""At a time. The Vorbis encoder keeps what it is given on the stack, and too much crashes it."""
MP3_COMPRESSION = 0.65
"""From 0 to 1 over the bit rates that the sample rate allows."""
SET_OGG_PAGE_LATENCY_MS = 0x1302
"""A command of libsndfile's for which soundfile has no method."""


@dataclass(frozen=True)
class AudioFormat:
    container: str
    codec: str
    rates: tuple[int, ...] = ()
    """The only ones that it can hold, if it cannot hold all."""
    held_samples: int = 0
    """How many the encoder may keep to itself until more come."""
    held_s: float = 0.0
    """And how long it may keep what it has encoded."""

    def sample_rate(self, own: int, asked: int | None) -> int:
        """Unless one is asked for, the lowest that loses nothing of the speech's own."""
        if asked is None:
            fitting = (rate for rate in self.rates if rate >= own)
            return min(fitting, default=max(self.rates, default=own))
        low, high = OUTPUT_RATES
        if asked != own and not low <= asked <= high:
            raise CorpusError(f"the sample rate must be from {low} to {high}, not {asked}")
        if self.rates and asked not in self.rates:
            name = next(suffix for suffix, own in FORMATS.items() if own is self)
            rates = ", ".join(map(str, self.rates))
            raise CorpusError(f"{name} cannot hold a sample rate of {asked}; choose from {rates}")
        return asked


WAV = AudioFormat("WAV", "PCM_16")
MP3 = AudioFormat(
    "MP3",
    "MPEG_LAYER_III",
    (8_000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000),
    held_samples=4608,
)
OPUS = AudioFormat("OGG", "OPUS", (8_000, 12_000, 16_000, 24_000, 48_000), held_s=0.1)
VORBIS = AudioFormat("OGG", "VORBIS")
FORMATS = {
    ".wav": WAV,
    ".flac": AudioFormat("FLAC", "PCM_16", held_samples=4097),
    ".mp3": MP3,
    ".opus": OPUS,
    ".ogg": VORBIS,
}


def format_of(path: Path) -> AudioFormat:
    if (found := FORMATS.get(path.suffix.lower())) is None:
        *others, last = FORMATS
        raise CorpusError(
            f"cannot write {path}: its name must end in {', '.join(others)} or {last}"
        )
    return found


@contextmanager
def encoder(path: Path, format: AudioFormat, rate: int, is_live: bool) -> Iterator[WritePcm]:
    import soundfile

    if not soundfile.check_format(format.container, format.codec):
        raise OSError(f"libsndfile {soundfile.__libsndfile_version__} lacks {format.codec}")
    # At a varying bit rate, players misjudge the length of a stream, which has no header to say it.
    mp3 = {"bitrate_mode": "CONSTANT", "compression_level": MP3_COMPRESSION}
    with path.open("w+b", buffering=0) as file:
        try:
            # By descriptor: an error or a signal in a Python callback would be lost.
            with soundfile.SoundFile(
                *(file.fileno(), "w", rate, 1, format.codec),
                format=format.container,
                closefd=False,
                **(mp3 if format is MP3 else {}),
            ) as sound:
                if is_live and format is OPUS:
                    half_ms = soundfile._ffi.new("double*", 500 * format.held_s)
                    soundfile._snd.sf_command(sound._file, SET_OGG_PAGE_LATENCY_MS, half_ms, 8)

                def write(pcm: bytes) -> None:
                    for start in range(0, len(pcm), ENCODED_BYTES):
                        sound.buffer_write(pcm[start : start + ENCODED_BYTES], "int16")

                yield write
        except soundfile.LibsndfileError as error:
            _require_room(file)
            raise OSError(error.error_string) from error
        _require_room(file)


def _require_room(file: IO[bytes]) -> None:
    """libsndfile does not say why a write failed, or that the last one did."""
    end = file.seek(0, os.SEEK_END)
    file.write(b"\0")
    file.truncate(end)
