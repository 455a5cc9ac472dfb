"""With a stand-in for a device that takes its time. tests/cli/commands/test_play.py has ALSA's."""

import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from corpusdb.errors import CorpusError
from synth.clients.player import player

SECOND = np.full(16_000, 0.25, np.float32)


class Device:
    """It plays at 48 kHz only, ten times too fast."""

    latency, active, is_closed, is_unplugged = 0.05, False, False, False

    def __init__(self):
        self.played = b""

    def open(self, rate, **_):
        if rate != 48_000:
            raise RuntimeError("Invalid sample rate")
        self.samplerate = rate
        return self

    def write(self, pcm):
        if self.is_unplugged:
            raise RuntimeError("unplugged")
        time.sleep(len(pcm) / 960_000)
        self.played += pcm

    def start(self):
        self.active = True

    def stop(self):
        self.active = False

    def close(self):
        self.is_closed = True


@pytest.fixture
def device(monkeypatch):
    device = Device()
    module = SimpleNamespace(
        PortAudioError=RuntimeError,
        RawOutputStream=device.open,
        query_devices=lambda kind: {"default_samplerate": 48_000.0},
    )
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    return device


def test_speech_is_resampled_for_the_device_and_played_to_its_end(device):
    with player(16_000) as sound:
        sound.write(SECOND)
    assert (np.frombuffer(device.played, "<i2") > 2**12).sum() == pytest.approx(48_000, abs=3)


def test_an_interrupt_cuts_the_sound_off(device):
    with pytest.raises(KeyboardInterrupt), player(16_000) as sound:
        sound.write(SECOND.repeat(25))
        raise KeyboardInterrupt
    assert device.is_closed
    assert len(device.played) < 12 * 96_000


def test_a_device_that_fails_is_an_error_and_no_hang(device):
    device.is_unplugged = True
    with pytest.raises(CorpusError, match="device failed: unplugged"), player(16_000) as sound:
        sound.write(SECOND.repeat(40))


def test_no_device(device):
    def none(kind):
        raise RuntimeError("Error querying device -1")

    sys.modules["sounddevice"].query_devices = none
    with pytest.raises(CorpusError, match="no sound device"), player(16_000):
        pass
