import numpy as np
import pytest
import soundfile

from corpusdb.errors import InputError
from corpusdb.formats.audio import audio_duration_s, read_audio, read_blocks
from corpusdb.limits import MAX_RECORDING_S

RATE = 16_000
TONE = (np.round(np.sin(np.arange(3 * RATE) ** 1.1 / 40) * 16_000) / 2**15).astype(np.float32)
KINDS = [
    ("WAV", "PCM_U8", 16, 0.01),
    ("WAV", "PCM_16", 16, 0),
    ("WAV", "PCM_24", 24, 0),
    ("WAV", "PCM_32", 24, 0),
    ("WAV", "FLOAT", 24, 0),
    ("WAV", "ULAW", 16, 0.02),
    ("WAV", "GSM610", 16, 0.4),
    ("WAVEX", "PCM_16", 16, 0),
    ("RF64", "PCM_16", 16, 0),
    ("AIFF", "PCM_16", 16, 0),
    ("NIST", "PCM_16", 16, 0),
    ("FLAC", "PCM_16", 16, 0),
    ("FLAC", "PCM_24", 24, 0),
    ("OGG", "VORBIS", 16, 0.05),
    ("OGG", "OPUS", 16, 0.1),
    ("MP3", "MPEG_LAYER_III", 16, 0.05),
]


@pytest.fixture
def saved(tmp_path):
    def save(samples, kind="WAV", subtype="FLOAT", rate=RATE):
        # The same extension for every kind: the content decides.
        soundfile.write(tmp_path / "a.WAV", samples, rate, subtype, format=kind)
        return tmp_path / "a.WAV"

    return save


@pytest.mark.parametrize(("kind", "subtype", "depth", "error"), KINDS)
def test_whole_files_and_segments(saved, kind, subtype, depth, error):
    path = saved(TONE, kind, subtype)
    audio = read_audio(path)
    assert (audio.rate, audio.bit_depth, audio.samples.dtype) == (RATE, depth, np.float32)
    assert np.abs(audio.samples[: len(TONE)] - TONE).mean() <= error
    assert audio_duration_s(path) == pytest.approx(3, abs=0.05)
    segment = read_audio(path, 1.49999, 2.0).samples
    np.testing.assert_array_equal(segment, audio.samples[24_000:32_000])


@pytest.mark.parametrize(("kind", "subtype"), [kind[:2] for kind in KINDS])
def test_cut_off_files(saved, kind, subtype):
    path = saved(TONE, kind, subtype)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    with pytest.raises(InputError, match="cut off"):
        read_audio(path)


@pytest.mark.parametrize("size", [0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0])
def test_streamed_wav_of_unknown_length(saved, size):
    path = saved(TONE, subtype="PCM_16")
    data = bytearray(path.read_bytes())
    data[4:8] = data[40:44] = size.to_bytes(4, "little")
    path.write_bytes(data)
    np.testing.assert_array_equal(read_audio(path).samples, TONE)


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (16_000, 2), (44_100, 1), (48_000, 2)])
@pytest.mark.parametrize("lead", [0, 0.3])
def test_variable_rate_mp3_without_its_length_header(tmp_path, lead, rate, channels):
    samples = np.r_[np.random.default_rng(0).normal(0, lead, 8000), TONE]
    path = tmp_path / "a.mp3"
    soundfile.write(path, np.outer(samples, [1] * channels), rate)
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], 40) :] + b"TAG" + bytes(125))
    assert 0 <= len(read_audio(path).samples) - len(samples) < 3 * 1152
    assert audio_duration_s(path) == len(read_audio(path).samples) / rate


@pytest.mark.parametrize("gains", [(1, 1), (1, 1, 1), (1, -1), (1, 0), (0.01, 1)])
def test_mixing_neither_cancels_nor_halves(saved, gains):
    audio = read_audio(saved(np.outer(TONE, gains)))
    np.testing.assert_array_equal(audio.samples, TONE)
    assert audio.channels == len(gains)


def test_one_channel(saved):
    path = saved(np.outer(TONE, (1, 0.5)))
    np.testing.assert_array_equal(read_audio(path, channel=1).samples, TONE / 2)
    with pytest.raises(InputError, match="channel 2"):
        read_audio(path, channel=2)


def test_floats_over_full_scale_are_scaled(saved):
    samples = read_audio(saved(TONE * 2**15)).samples
    np.testing.assert_allclose(samples, TONE / np.abs(TONE).max(), atol=1e-6)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [(TONE[:0], "empty"), (TONE * 0, "silent"), (TONE * 0 + 0.1, "silent"), (TONE * np.nan, "NaN")],
)
def test_unusable_samples(saved, samples, cause):
    with pytest.raises(InputError, match=f": .*{cause}"):
        read_audio(saved(samples))


@pytest.mark.parametrize(
    ("data", "cause"), [(None, "missing"), (b"", "empty"), (b"not audio" * 9, "not readable")]
)
def test_unusable_files(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "a.wav").write_bytes(data)
    with pytest.raises(InputError, match=f": .*{cause}"):
        read_audio(tmp_path / "a.wav")


@pytest.mark.parametrize("times", [(3, 4), (1, 3.2), (-1, 1), (2, 1), (0, np.nan), (np.inf, None)])
def test_impossible_segments(saved, times):
    with pytest.raises(InputError, match="the segment from"):
        read_audio(saved(TONE), *times)


def test_a_long_recording_is_refused_whole_but_read_in_segments(saved):
    path = saved(np.resize(TONE, (MAX_RECORDING_S + 1) * 4000), subtype="PCM_U8", rate=4000)
    with pytest.raises(InputError, match="over the limit"):
        read_audio(path)
    assert len(read_audio(path, MAX_RECORDING_S).samples) == 4000


@pytest.mark.parametrize(("kind", "subtype"), [kind[:2] for kind in KINDS[-3:]])
def test_lossy_blocks_are_the_samples_of_the_whole(saved, capfd, kind, subtype):
    noisy = np.resize(TONE, 22 * RATE) + np.random.default_rng(0).normal(0, 0.02, 22 * RATE)
    path = saved(noisy * (np.arange(22 * RATE) % 9000 < 3000), kind, subtype)
    blocks = [block.samples for block in read_blocks(path, block_s=3.13)]
    np.testing.assert_array_equal(np.concatenate(blocks), read_audio(path).samples)
    assert capfd.readouterr().err == ""


def test_blocks_have_one_mix_and_one_scale(saved):
    left, right = np.r_[TONE, TONE * 0, TONE * 0], np.r_[TONE * 0, TONE * 0, TONE / 2]
    path = saved(np.c_[left, right] * 100)
    blocks = [block.samples * np.abs(TONE).max() for block in read_blocks(path, block_s=3)]
    np.testing.assert_allclose(blocks, [TONE / 2, TONE * 0, TONE / 4], atol=1e-6)
    assert not next(read_blocks(path, channel=1, block_s=3)).samples.any()


def test_joined_mp3s_are_read_to_the_end(saved):
    path = saved(TONE, "MP3", "MPEG_LAYER_III")
    path.write_bytes(2 * (b"ID3\3\0\0\0\0\0\4tags" + path.read_bytes()))
    assert len(read_audio(path).samples) / RATE == pytest.approx(6.1, abs=0.1)


@pytest.mark.parametrize(
    ("kind", "subtype", "cause"),
    [("MP3", "MPEG_LAYER_III", "sample rate"), ("OGG", "VORBIS", "joined")],
)
def test_joined_files_that_would_be_misread(saved, kind, subtype, cause):
    data = saved(TONE, kind, subtype).read_bytes()
    path = saved(TONE, kind, subtype, rate=22_050)
    path.write_bytes(data + path.read_bytes())
    with pytest.raises(InputError, match=cause):
        read_audio(path)
