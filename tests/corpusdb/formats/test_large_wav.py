"""WAV files past 4 GiB. Those that are read are sparse, and take no room."""

import io
import os
import resource
import struct
import tracemalloc
import wave

import numpy as np
import pytest
import soundfile

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.audio import audio_duration_s, read_audio
from synth import Speech, wav

RATE, WRAP = 16_000, 2**32
PCM = (np.sin(np.arange(RATE) / 5) * 9000).astype("<i2")
TAGS = b"LIST\x04\0\0\0INFO" + b"bext\x03\0\0\0abc\0"


def sparse_wav(path, size, stated, tail=b"", kind=b"RIFF"):
    """A second of sound at each end."""
    with path.open("wb") as file:
        file.write(kind + struct.pack("<I4s", (stated + 36) % WRAP, b"WAVE"))
        file.write(struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, RATE, 2 * RATE, 2, 16))
        file.write(struct.pack("<4sI", b"data", stated) + PCM.tobytes())
        file.seek(44 + size - PCM.nbytes)
        file.write(PCM.tobytes() + tail)
    return path


@pytest.mark.parametrize(
    ("size", "stated", "tail"),
    [
        (WRAP + 64_000, 64_000, b""),
        (2 * WRAP + 64_000, 64_000, TAGS),
        (WRAP, 0, TAGS),
        (WRAP + 64_000, 0, b""),
        (WRAP + 64_000, WRAP - 1, b""),
        (WRAP + 64_000, 0x7FFFF000, b""),
        (WRAP - 64_000, 0x7FFFF000, b""),
        (WRAP - 64_000, 0, b""),
        (WRAP - 2, 0, b""),
        (0x7FFFF000, 0x7FFFF000, TAGS),
    ],
)
def test_the_whole_length_is_found_and_only_a_segment_is_loaded(tmp_path, size, stated, tail):
    path, duration_s = sparse_wav(tmp_path / "a.wav", size, stated, tail), size / 2 / RATE
    tracemalloc.start()
    try:
        assert audio_duration_s(path) == duration_s
        for start_s in (0, duration_s - 1):
            assert np.array_equal(read_audio(path, start_s, start_s + 1).samples * 2**15, PCM)
        with pytest.raises(InputError, match="over the limit"):
            read_audio(path)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("kind", "stated", "cause"),
    [(b"RIFF", 128_000, "cut off"), (b"RIFF", 32_000, "damaged"), (b"RIFX", 0, "convert it")],
)
def test_a_length_that_cannot_be_known_is_an_error(tmp_path, kind, stated, cause):
    with pytest.raises(InputError, match=f"a.wav: .*{cause}"):
        read_audio(sparse_wav(tmp_path / "a.wav", WRAP + 64_000, stated, kind=kind), 0, 1)


def test_speech_that_fits_has_the_plain_header(tmp_path):
    Speech((PCM / 2**15).astype(np.float32), RATE).save(tmp_path / "a.wav")
    with wave.open(plain := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(PCM.tobytes())
    assert (tmp_path / "a.wav").read_bytes() == plain.getvalue()


def test_speech_that_does_not_fit_becomes_rf64(tmp_path, monkeypatch):
    monkeypatch.setattr(wav, "MOST_RIFF_BYTES", PCM.nbytes)
    monkeypatch.setattr(wav, "MOVED_BYTES", 999)
    Speech((PCM / 2**15).astype(np.float32), RATE).save(tmp_path / "a.wav")
    assert soundfile.info(tmp_path / "a.wav").format == "RF64"
    assert np.array_equal(read_audio(tmp_path / "a.wav").samples * 2**15, PCM)


@pytest.mark.parametrize(("size", "format"), [(WRAP - 38, "WAV"), (WRAP - 36, "RF64")])
def test_the_format_changes_where_the_length_would_wrap(tmp_path, monkeypatch, size, format):
    monkeypatch.setattr(wav, "_move", lambda file, _, target, size: file.truncate(target + size))
    with (tmp_path / "a.wav").open("w+b") as file, wav.wav_stream(file, RATE) as write:
        file.seek(size - 2, os.SEEK_CUR)
        write(bytes(2))
    info = soundfile.info(tmp_path / "a.wav")
    assert (info.format, info.frames) == (format, size // 2)


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
@pytest.mark.parametrize("lacking", [1, 10_000])
def test_speech_too_large_for_the_disk_leaves_nothing(tmp_path, name, lacking):
    speech = Speech(np.random.default_rng(0).random(RATE, np.float32), RATE)
    speech.save(tmp_path / name)
    room = (tmp_path / name).stat().st_size - lacking
    (tmp_path / name).unlink()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(CorpusError, match=f"{name}: File too large"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            speech.save(tmp_path / name)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())
