"""The formats that libsndfile reads: WAV, FLAC, AIFF, NIST, Ogg, MP3 and some rarer ones."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.decoders.decoder import ChunkedDecoder, Decoder, Frames
from corpusdb.formats.decoders.mp3 import Mp3Index, index_mp3
from corpusdb.formats.decoders.riff import with_true_length
from corpusdb.formats.decoders.truncation import is_chained_ogg, truncation_fault

_DEEP = re.compile("24|32|FLOAT|DOUBLE|ALAC_20")
_UNKNOWN_FRAMES = 2**62
_SKIPPED_FRAMES = 1 << 20
_VORBIS_PAGE_FRAMES = 1 << 18
_OPUS_CHUNK_S = 20


def open_sound_file(path: Path) -> Decoder:
    with path.open("rb", buffering=0) as file:
        if fault := truncation_fault(file):
            raise InputError(path, f"the audio is cut off: {fault}")
        if is_chained_ogg(file):
            raise InputError(path, "it is several Ogg files joined; convert it to FLAC")
        try:
            index = index_mp3(file)
        except CorpusError as error:
            raise InputError(path, str(error)) from None
    if index:
        return _Mp3(path, index)
    decoder = _SoundFile(path)
    return _Opus(path, decoder) if decoder.subtype == "OPUS" else decoder


class _SoundFile(Decoder):
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as file:
            if file.frames >= _UNKNOWN_FRAMES:
                raise InputError(path, "the audio is cut off or unfinished: it gives no length")
            self.rate, self.channels, self.length = file.samplerate, file.channels, file.frames
            self.subtype: str = file.subtype
        self.is_deep = bool(_DEEP.search(self.subtype))
        self.is_unbounded = self.subtype in ("FLOAT", "DOUBLE")

    def read(self, first: int, last: int) -> Frames:
        # A lossy frame leans on those before it, and a seek into Vorbis's last page goes astray.
        is_lossy = self.subtype.startswith(("MPEG", "OPUS"))
        lead_in = _VORBIS_PAGE_FRAMES if self.subtype == "VORBIS" else self.rate * is_lossy
        start = max(0, first - lead_in)
        with self._open() as file:
            if not file.seekable():
                for skipped in range(0, start, _SKIPPED_FRAMES):
                    file.read(min(_SKIPPED_FRAMES, start - skipped), dtype="float32")
            elif start:
                file.seek(start)
            return file.read(last - start, dtype="float32", always_2d=True)[first - start :]

    def _stream(self) -> int | io.IOBase:
        """Not the path itself, whose extension would sway libsndfile."""
        with self._path.open("rb", buffering=0) as file:
            try:
                if view := with_true_length(file):
                    return view
            except CorpusError as error:
                raise InputError(self._path, str(error)) from None
            file.seek(0)
            return os.dup(file.fileno())

    @contextmanager
    def _open(self, stream: io.IOBase | None = None) -> Iterator[soundfile.SoundFile]:
        cause = "not readable as audio or video"
        try:
            with soundfile.SoundFile(stream or self._stream()) as file:
                cause = "the audio is cut off or damaged"
                yield file
        except soundfile.LibsndfileError as error:
            raise InputError(self._path, f"{cause} ({error.error_string.rstrip('.')})") from error


class _Opus(ChunkedDecoder):
    def __init__(self, path: Path, file: _SoundFile) -> None:
        self._path, self._file = path, file
        self.rate, self.channels, self.length = file.rate, file.channels, file.length
        self.starts = range(0, self.length, _OPUS_CHUNK_S * self.rate)

    def decode(self, chunk: int) -> Frames:
        first = self.starts[chunk]
        last = min(first + _OPUS_CHUNK_S * self.rate, self.length)
        frames = self._file.read(first, last)
        if len(frames) < last - first:
            place = (first + len(frames)) / self.rate
            raise InputError(self._path, f"the audio is cut off or damaged at {place:.2f} s")
        return frames


class _Mp3(_SoundFile):
    def __init__(self, path: Path, index: Mp3Index) -> None:
        self._index = index
        super().__init__(path)

    def read(self, first: int, last: int) -> Frames:
        with self._path.open("rb") as source:
            start, excerpt = self._index.excerpt(source, first, last)
        with self._open(io.BytesIO(excerpt)) as file:
            return file.read(last - start, dtype="float32", always_2d=True)[first - start :]

    def _stream(self) -> io.IOBase:
        with self._path.open("rb") as source:
            return io.BytesIO(self._index.excerpt(source, 0, 0)[1])
