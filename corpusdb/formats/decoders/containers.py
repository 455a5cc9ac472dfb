"""M4A, AAC, WebM, WMA and the sound of videos, through PyAV.

Their stated lengths and time stamps are often rounded or missing, so one pass over the packets
counts the samples of each chunk.
"""

import os
import re
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from corpusdb.errors import CorpusError, InputError, import_extra
from corpusdb.formats.decoders.decoder import CHANGING, ChunkedDecoder, Frames
from corpusdb.formats.decoders.mp3 import first_bytes
from corpusdb.formats.decoders.truncation import container_fault

if TYPE_CHECKING:
    from av import AudioFrame, Packet
    from av.container import InputContainer

_SIGNATURES = {
    "mov": rb".{4}(ftyp|moov|mdat|wide|free|skip)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "asf": rb"\x30\x26\xb2\x75",
    "avi": rb"RIFF.{4}AVI ",
    "flv": rb"FLV\x01",
    "mpeg": rb"\0\0\x01\xba",
    "mpegts": rb"(G.{187}){4}|(.{4}G.{187}){4}",
    "amr": rb"#!AMR",
    "ac3": rb"\x0b\x77",
    "ogg": rb"OggS.{24}(\x80theora|fishead|\x7fFLAC|Speex)",
}
"""By FFmpeg's names. Only these are let in: others, such as playlists, open further files."""

_CHUNK_S, _LEAD_IN_S = 6.0, 0.5
_LEAST_GAP_S = 0.25
"""A smaller jump in the time stamps is their rounding or jitter."""
_MOST_GAP_S = 600.0
"""A larger one is a clock that was set anew."""
_EVEN_CODECS = {"aac", "ac3", "mp2", "mp3"}
"""Whose packets all hold as many samples."""
_SIMPLE_CODECS = _EVEN_CODECS | {"alac", "eac3", "flac", "opus", "vorbis"}
"""Whose decoders can be set up without opening the file again."""
_OPUS_FRAME_SAMPLES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4
"""At 48 kHz, for each of the 32 configurations."""

_LOCK = threading.RLock()


def is_container(path: Path) -> bool:
    return _format_of(path) is not None


@dataclass(frozen=True, slots=True)
class _Chunk:
    origin: tuple[int | None, int] | None
    """The time stamp and size of the packet that decoding starts at. None for the file's first."""
    lead_in: int
    """Packets whose samples are dropped."""
    packets: int
    frames: int


class ContainerDecoder(ChunkedDecoder):
    def __init__(self, path: Path) -> None:
        try:
            self._av = import_extra("av", "av")
        except CorpusError as error:
            raise InputError(path, f"to read M4A, AAC, WebM, WMA or video, {error}") from None
        self._path, self._format = path, _format_of(path)
        self._chunks: list[_Chunk] = []
        self.starts: list[int] = []
        with path.open("rb") as file:
            if fault := container_fault(file):
                raise InputError(path, f"the audio is cut off: {fault}")
        with _LOCK, self._errors("not readable as audio or video"):
            container = _kept_open(self, os.getpid())
            if not container.streams.audio:
                raise InputError(path, "the file has no sound track")
            default = self._av.stream.Disposition.default
            stream = max(container.streams.audio, key=lambda own: bool(own.disposition & default))
            if (context := stream.codec_context) is None:
                raise InputError(path, "the sound is in a codec that PyAV cannot decode")
            self._track, self._tick_s = stream.index, float(stream.time_base or 0)
            self._codec = context.codec.canonical_name
            self._setup = context.extradata, context.sample_rate, context.layout
            self._index(container)

    def open(self) -> "InputContainer":
        # Without the prefix, a name with a colon in it would be taken for an address.
        name = f"file:{self._path.absolute()}"
        return self._av.open(name, format=self._format, metadata_errors="ignore")

    def decode(self, chunk: int) -> Frames:
        own = self._chunks[chunk]
        cause = f"the audio is cut off or damaged after {self.starts[chunk] / self.rate:.2f} s"
        with _LOCK, self._errors(cause):
            packets = list(islice(self._packets_from(own.origin), own.lead_in + own.packets))
            frames = self._samples(packets, own.lead_in, own is self._chunks[-1])
        if len(frames) != own.frames:
            raise InputError(self._path, cause)
        return frames

    def _index(self, container: "InputContainer") -> None:
        packets = self._packets(container)
        head = list(islice(packets, 32))
        if not (decoded := list(self._decode(head, 0, is_last=True))):
            raise InputError(self._path, "the audio is empty or damaged: no samples can be decoded")
        sample = decoded[len(decoded) // 2]
        self.rate, self.channels = sample.sample_rate, sample.layout.nb_channels
        self.is_unbounded = self._codec.startswith("pcm_f")
        self.is_deep = self.is_unbounded or sample.format.name.startswith("s32")
        self._packet_samples = max(frame.samples for frame in decoded)
        packet_s = sum(frame.samples for frame in decoded) / len(head) / self.rate
        lead_in: deque[Packet] = deque(maxlen=max(2, round(_LEAD_IN_S / packet_s)))
        # Subtitles count from the start of the picture, which the sound may follow.
        delay_s = (container.streams[self._track].start_time or 0) * self._tick_s
        delay_s -= (container.start_time or 0) / self._av.time_base
        self.length = round(delay_s * self.rate) if 0.001 < delay_s < _MOST_GAP_S else 0
        seen = 0
        for run, gap_s in self._runs(chain(head, packets), max(2, round(_CHUNK_S / packet_s))):
            origin = _mark(lead_in[0]) if seen > len(lead_in) else None
            frames = self._counted(run) if seen and gap_s is not None else None
            if frames is None:
                with self._errors(f"the audio is damaged after {self.length / self.rate:.2f} s"):
                    frames = len(self._samples([*lead_in, *run], len(lead_in), gap_s is None))
            self._chunks.append(_Chunk(origin, len(lead_in), len(run), frames))
            self.starts.append(self.length)
            self.length += frames + round((gap_s or 0) * self.rate)
            lead_in.extend(run)
            seen += len(run)
        self._check_end(container, lead_in[-1], packet_s)

    def _check_end(self, container: "InputContainer", last: "Packet", packet_s: float) -> None:
        """FFmpeg takes damage for the end of the file."""
        end_s = (last.pts or 0) * self._tick_s + max((last.duration or 0) * self._tick_s, packet_s)
        stated_s = _stated_end_s(container, self._track) if self._format == "matroska" else 0.0
        if last.pts is not None and stated_s - end_s > _LEAST_GAP_S:
            cause = f"the audio is cut off or damaged after {end_s:.2f} s of its {stated_s:.2f} s"
            raise InputError(self._path, cause)

    def _runs(
        self, packets: Iterable["Packet"], size: int
    ) -> Iterator[tuple[list["Packet"], float | None]]:
        """Each chunk's packets, and the seconds that are missing after it. None after the last."""
        run: list[Packet] = []
        previous, step = None, 0
        for packet in packets:
            gap_s, stamp = 0.0, packet.pts
            if stamp is not None and previous is not None:
                gap_s = (stamp - previous - step) * self._tick_s
                if not (step and _LEAST_GAP_S < gap_s < _MOST_GAP_S):
                    gap_s, step = 0.0, stamp - previous or step
            previous = stamp
            if gap_s or len(run) == size:
                yield run, gap_s
                run = []
            run.append(packet)
        yield run, None

    def _counted(self, run: Sequence["Packet"]) -> int | None:
        """The samples of packets in mid-file, if that can be told without decoding them."""
        if any(packet.is_discard for packet in run):
            return None
        if self._codec == "opus":
            return sum(_opus_samples(bytes(packet)) for packet in run)
        return len(run) * self._packet_samples if self._codec in _EVEN_CODECS else None

    def _packets(self, container: "InputContainer") -> Iterator["Packet"]:
        for stream in container.streams:
            if stream.index != self._track and hasattr(stream, "discard"):
                stream.discard = type(stream.discard).all
        return (own for own in container.demux(container.streams[self._track]) if own.size)

    def _packets_from(self, origin: tuple[int | None, int] | None) -> Iterator["Packet"]:
        if origin and (stamp := origin[0]) is not None:
            container = _kept_open(self, os.getpid())
            for back_s in (1, 15):
                try:
                    earlier = stamp - round(back_s / self._tick_s)
                    container.seek(earlier, stream=container.streams[self._track], any_frame=True)
                except self._av.FFmpegError:
                    break
                packets = self._packets(container)
                for packet in packets:
                    if _mark(packet) == origin:
                        yield from chain([packet], packets)
                        return
                    if (packet.pts or 0) > stamp:
                        break
        with self.open() as container:
            packets = self._packets(container)
            yield from dropwhile(lambda own: origin not in (None, _mark(own)), packets)

    def _decode(
        self, packets: Sequence["Packet"], lead_in: int, is_last: bool
    ) -> Iterator["AudioFrame"]:
        with self._new_codec() as codec:
            has_begun = False
            for n, packet in enumerate([*packets, *[None] * is_last]):
                try:
                    frames = codec.decode(packet)
                except self._av.FFmpegError:
                    # A recorded stream may start in the middle of a packet.
                    if n >= lead_in and (has_begun or lead_in):
                        raise
                    continue
                has_begun = has_begun or bool(frames)
                yield from frames if n >= lead_in else ()

    @contextmanager
    def _new_codec(self) -> Iterator[Any]:
        """Flushing one that was used does not reset its noise."""
        if self._codec in _SIMPLE_CODECS:
            name = "mp3float" if self._codec == "mp3" else self._codec
            codec = self._av.CodecContext.create(name, "r")
            codec.extradata, codec.sample_rate, codec.layout = self._setup
            yield codec
        else:
            with self.open() as container:
                yield container.streams[self._track].codec_context

    def _samples(self, packets: Sequence["Packet"], lead_in: int, is_last: bool) -> Frames:
        gathered = self._av.AudioFifo()
        for frame in self._decode(packets, lead_in, is_last):
            if (frame.sample_rate, frame.layout.nb_channels) != (self.rate, self.channels):
                raise InputError(self._path, f"{CHANGING}; convert it to FLAC")
            frame.pts = None
            gathered.write(frame)
        if (whole := gathered.read()) is None:
            return np.zeros((0, self.channels), np.float32)
        return _as_floats(whole)

    @contextmanager
    def _errors(self, cause: str) -> Iterator[None]:
        try:
            yield
        except (self._av.FFmpegError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(self._path, f"{cause} ({reason})") from error


@lru_cache(maxsize=2)
def _kept_open(decoder: ContainerDecoder, process: int) -> "InputContainer":
    """FFmpeg's own index is as long as the file, and is lost when the file is closed."""
    return decoder.open()


def _stated_end_s(container: "InputContainer", track: int) -> float:
    """Of a Matroska track, or 0. The file's own length may be that of its picture."""
    tag = container.streams[track].metadata.get("DURATION", "")
    if not container.duration:
        return 0.0
    if clock := re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", tag):
        return min(
            3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]), container.duration / 1e6
        )
    # A track has a length only where FFmpeg has guessed it from the bit rate.
    is_stated = len(container.streams) == 1 and not container.streams[track].duration
    return container.duration / 1e6 if is_stated else 0.0


def _format_of(path: Path) -> str | None:
    with path.open("rb") as file:
        head = first_bytes(file) + file.read(1024)
    return next((name for name, own in _SIGNATURES.items() if re.match(own, head, re.DOTALL)), None)


def _mark(packet: "Packet") -> tuple[int | None, int]:
    return packet.pts, packet.size


def _opus_samples(packet: bytes) -> int:
    code = packet[0] & 3
    frames = int.from_bytes(packet[1:2]) & 0x3F if code == 3 else 2 if code else 1
    return frames * _OPUS_FRAME_SAMPLES[packet[0] >> 3]


def _as_floats(frame: "AudioFrame") -> Frames:
    samples = frame.to_ndarray()
    samples = samples.T if frame.format.is_planar else samples.reshape(frame.samples, -1)
    if samples.dtype.kind == "f":
        return samples.astype(np.float32)
    full_scale = 2 ** (frame.format.bits - 1)
    return samples.astype(np.float32) / full_scale - (samples.dtype.kind == "u")
