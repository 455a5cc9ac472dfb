import sys
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile

from corpusdb.errors import InputError
from corpusdb.formats.audio import audio_duration_s, read_audio, read_blocks
from corpusdb.formats.layouts import read_source

RATE = 16_000
SWEEP = np.sin(np.arange(14 * RATE) ** 1.1 / 40) / 3
SOUND = (SWEEP + np.random.default_rng(0).normal(0, 0.01, len(SWEEP))).astype(np.float32)


def encode(path, kind, codec, seconds=range(14), has_picture=False, options=None):
    """Those seconds of the sound, each with its own time stamp."""
    with av.open(f"file:{path}", "w", format=kind, options=options) as file:
        sound = file.add_stream(codec, rate=RATE, layout="mono") if codec else None
        picture = file.add_stream("mpeg4", rate=1, width=16, height=16) if has_picture else None
        if sound:
            sound.bit_rate = 32_000
            sound.codec_context.options = {"aac_coder": "fast", "compression_level": "0"}
        for second in range(max(seconds) + 1):
            if picture:
                file.mux(picture.encode(av.VideoFrame(16, 16, "yuv420p")))
            if sound and second in seconds:
                samples = SOUND[None, second * RATE :][:, :RATE]
                frame = av.AudioFrame.from_ndarray(samples, format="fltp", layout="mono")
                frame.rate, frame.pts, frame.time_base = RATE, second * RATE, Fraction(1, RATE)
                file.mux(sound.encode(frame))
        for stream in filter(None, (sound, picture)):
            file.mux(stream.encode())
    return path


@pytest.mark.parametrize(
    ("kind", "codec", "has_picture", "options", "delay"),
    [
        ("mp4", "aac", True, None, 0),
        ("adts", "aac", False, None, 1024),
        ("webm", "libopus", False, {"live": "1"}, 0),
        ("ipod", "alac", False, None, 0),
        ("mov", "pcm_s16be", True, None, 0),
        ("asf", "wmav2", False, None, -512),
    ],
)
def test_segments_are_the_samples_of_the_whole(tmp_path, kind, codec, has_picture, options, delay):
    path = encode(tmp_path / "at 9:30.wav", kind, codec, has_picture=has_picture, options=options)
    whole = read_audio(path)
    assert audio_duration_s(path) == len(whole.samples) / whole.rate == pytest.approx(14, abs=0.15)
    heard = whole.samples[:: whole.rate // RATE][RATE + delay : 13 * RATE + delay]
    assert np.abs(heard - SOUND[RATE : 13 * RATE]).mean() < 0.03
    for start, end in (12, 13), (1, 2), (5, 7):
        segment = read_audio(path, start, end).samples
        np.testing.assert_array_equal(segment, whole.samples[start * whole.rate : end * whole.rate])
    blocks = [block.samples for block in read_blocks(path, block_s=5)]
    np.testing.assert_array_equal(np.concatenate(blocks), whole.samples)


def test_times_count_from_the_picture_and_across_gaps(tmp_path):
    path = encode(tmp_path / "a.mkv", "matroska", "pcm_s16le", [1, 2, 3, 6, 7], has_picture=True)
    samples = read_audio(path).samples
    is_there = np.repeat([0, 1, 1, 1, 0, 0, 1, 1], RATE)
    np.testing.assert_allclose(samples, SOUND[: 8 * RATE] * is_there, atol=1e-4)


@pytest.mark.parametrize(
    ("kind", "codec", "options"),
    [("mp4", "aac", None), ("mp4", "aac", {"movflags": "faststart"}), ("webm", "libopus", None),
     ("asf", "wmav2", None), ("avi", "pcm_s16le", None)],
)  # fmt: skip
def test_cut_off_files(tmp_path, kind, codec, options):
    path = encode(tmp_path / "a.m4a", kind, codec, range(2), options=options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="cut off"):
        read_audio(path)


@pytest.mark.parametrize("options", [None, {"mpegts_m2ts_mode": "1"}])
def test_a_cut_off_transport_stream(tmp_path, options):
    path = encode(tmp_path / "a.ts", "mpegts", "aac", range(2), options=options)
    assert audio_duration_s(path) == pytest.approx(2, abs=0.15)
    (tmp_path / "b.ts").write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(InputError, match="cut off"):
        read_audio(tmp_path / "b.ts")


@pytest.mark.parametrize(("has_picture", "tag"), [(True, b"DURATION"), (False, b"UNTAGGED")])
def test_matroska_that_is_damaged_near_its_end(tmp_path, has_picture, tag):
    data = encode(tmp_path / "a.mkv", "matroska", "libopus", range(3), has_picture).read_bytes()
    data, at = data.replace(b"DURATION", tag), len(data) * 2 // 3
    (tmp_path / "b.mkv").write_bytes(data[:at] + bytes(500) + data[at + 500 :])
    with pytest.raises(InputError, match=r"damaged after .* of its 3"):
        read_audio(tmp_path / "b.mkv")


def test_a_video_without_sound(tmp_path):
    with pytest.raises(InputError, match="no sound track"):
        read_audio(encode(tmp_path / "a.mp4", "mp4", None, [1], has_picture=True))


def test_a_playlist_opens_no_other_file(tmp_path):
    encode(tmp_path / "b.m4a", "mp4", "aac", [0])
    (tmp_path / "a.m4a").write_text("ffconcat version 1.0\nfile b.m4a\n")
    with pytest.raises(InputError, match="not readable"):
        read_audio(tmp_path / "a.m4a")


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    path = encode(tmp_path / "a.m4a", "mp4", "aac", [0])
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match=r"a\.m4a: .* pip install '\.\[av\]'"):
        read_audio(path)


def test_a_video_beside_its_sound_is_one_recording(tmp_path):
    encode(tmp_path / "a.mp4", "mp4", "aac", [0], has_picture=True)
    soundfile.write(tmp_path / "a.wav", SOUND[:RATE], RATE)
    (tmp_path / "a.txt").write_text("A sweep.")
    source = read_source(tmp_path)
    assert [own.audio.name for own in source.recordings] == ["a.wav"]
    assert not source.rejects
