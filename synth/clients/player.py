"""Playing speech through PortAudio, while more is being made."""

import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from corpusdb.errors import CorpusError, import_extra
from corpusdb.timing import to_samples
from synth.audio_files import PcmWriter

BLOCK_S = 0.05
"""Playing can be stopped between blocks."""
AHEAD_S = 30.0
"""The most speech that waits to be played."""


class DeviceError(CorpusError):
    """Sound cannot be played."""


@contextmanager
def player(rate: int, out_rate: int | None = None) -> Iterator[PcmWriter]:
    """On the default device. Leaving waits for the end of the sound; an exception cuts it off."""
    stream = _open_device(out_rate or rate)
    playback = _Playback(stream)
    try:
        writer = PcmWriter(playback.add, rate, round(stream.samplerate))
        yield writer
        writer.flush()
        playback.finish()
    finally:
        playback.stop()


def _open_device(rate: int) -> Any:
    try:
        sounddevice = import_extra("sounddevice", "play")
    except OSError as error:
        raise DeviceError(
            f"cannot play: {error}; install PortAudio, which Debian calls libportaudio2"
        ) from error
    try:
        usual_rate = sounddevice.query_devices(kind="output")["default_samplerate"]
    except (sounddevice.PortAudioError, ValueError) as error:
        raise DeviceError("cannot play: there is no sound device; --out writes a file") from error
    with suppress(sounddevice.PortAudioError):
        return sounddevice.RawOutputStream(rate, channels=1, dtype="int16")
    try:
        return sounddevice.RawOutputStream(usual_rate, channels=1, dtype="int16")
    except sounddevice.PortAudioError as error:
        raise DeviceError(f"cannot play: {error.args[0]}") from error


class _Playback:
    """A thread that feeds the device. A callback would stutter whenever Python is busy."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._block_bytes = stream, 2 * to_samples(BLOCK_S, stream.samplerate)
        self._blocks: queue.Queue[bytes | None] = queue.Queue(round(AHEAD_S / BLOCK_S))
        self._is_stopped = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._play, daemon=True)
        self._thread.start()

    def add(self, pcm: bytes) -> None:
        for start in range(0, len(pcm), self._block_bytes):
            self._blocks.put(pcm[start : start + self._block_bytes])
            self._check()

    def finish(self) -> None:
        self._blocks.put(None)
        self._thread.join()
        self._check()

    def stop(self) -> None:
        self._is_stopped = True
        with suppress(queue.Full):
            self._blocks.put_nowait(None)
        self._thread.join(1)  # A device that hangs must not hold up Ctrl-C.

    def _check(self) -> None:
        if self._failure:
            raise DeviceError(f"the sound device failed: {self._failure}") from self._failure

    def _play(self) -> None:
        try:
            for block in iter(self._blocks.get, None):
                if self._is_stopped:
                    return
                if not self._failure:  # After one, blocks are still taken, or `add` would hang.
                    self._write(block)
            if not (self._is_stopped or self._failure):
                self._write(b"")
        finally:
            self._stream.close()  # This drops what the device still holds.

    def _write(self, block: bytes) -> None:
        stream = self._stream
        try:
            if block:
                if not stream.active:
                    stream.start()
                stream.write(block)
            if stream.active and self._blocks.empty():
                # ALSA complains if it runs dry, and drops what it holds if it is stopped.
                stream.write(bytes(2 * to_samples(stream.latency + BLOCK_S, stream.samplerate)))
                if self._blocks.empty():
                    stream.stop()
        except Exception as error:
            self._failure = error
