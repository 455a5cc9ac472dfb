from dataclasses import replace

import numpy as np
import pytest
import soundfile

from corpusdb.analysis.channels import speaker_channels, with_own_channels
from corpusdb.formats.records import Recording, Source

RATE = 8000
TURNS = {"ann": [(0, 2), (5, 6.5)], "bob": [(1.5, 4)], "cy": [(7, 9)]}


def call(path, gains, turns=TURNS):
    """`gains` has each speaker's on each channel."""
    random, times = np.random.default_rng(0), np.arange(9 * RATE) / RATE
    frames = random.normal(0, 1e-3, (len(times), len(gains[0])))
    for own, spans in zip(gains, turns.values(), strict=False):
        speaks = sum((times >= start) & (times < end) for start, end in spans)
        voice = random.normal(0, 0.1, len(times)) * np.sin(9 * times) ** 2 * speaks
        frames += np.outer(voice, own)
    soundfile.write(path / "call.wav", frames, RATE)
    return path / "call.wav"


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ([(1, 0), (0, 1)], [0, 1]),
        ([(0, 1), (1, 0)], [1, 0]),
        ([(1, 0.4), (0.4, 1)], [0, 1]),
        ([(1, 0.03), (0.3, 0.1)], [0, 1]),
        ([(0.2, 0.2, 1), (1, 0.2, 0.2), (0.2, 1, 0.2)], [2, 0, 1]),
        ([(0, 0, 1, 0.5), (0, 1, 0, 0.5)], [2, 1]),
        ([(1, 0), (0, 1), (1, 0)], [0, 1, 0]),
        ([(1, 0), (0, 1), (1, 1)], [0, 1, None]),
        ([(1, 1), (1, 1)], [None, None]),
        ([(1, 0.7), (0.7, 1)], [None, None]),
        ([(1, 0), (0.1, 0)], [None, None]),
        ([(1,), (1,)], [None, None]),
    ],
    ids=[
        *("apart", "swapped", "crosstalk", "a weak channel", "three", "an empty one and a mix"),
        *("two on one", "one in the middle", "both on both", "panned", "a dead channel", "mono"),
    ],
)
def test_each_speaker_gets_the_channel_that_is_theirs(tmp_path, gains, expected):
    turns = dict(list(TURNS.items())[: len(gains)])
    assert list(speaker_channels(call(tmp_path, gains), turns).values()) == expected


def test_a_speaker_who_is_never_alone_is_found_too(tmp_path):
    turns = {"ann": [(0, 8)], "bob": [(3, 5)]}
    path = call(tmp_path, [(0.1, 1), (1, 0.1)], turns)
    assert speaker_channels(path, turns) == {"ann": 1, "bob": 0}


def test_a_source_is_told_of_the_guess_and_keeps_the_channels_that_it_names(tmp_path):
    path = call(tmp_path, [(0, 1), (1, 0)])
    recordings = [
        Recording(f"{who}{start}", path, "text", "", who, start, end)
        for who in ("ann", "bob")
        for start, end in TURNS[who]
    ]
    recordings[0] = replace(recordings[0], channel=0)
    recordings += [replace(own, audio=tmp_path / "missing.wav") for own in recordings[1:]]
    source = with_own_channels(Source("table", tuple(recordings)))
    assert [own.channel for own in source.recordings] == [0, 1, 0, None, None]
    assert "ann from channel 2 of call.wav, bob from channel 1" in source.warnings[0]
