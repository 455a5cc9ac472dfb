import re
import shutil
import subprocess
from dataclasses import replace
from difflib import SequenceMatcher
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr

from corpusdb.align import AcousticModel, Example, align, train_aligner, training
from corpusdb.analysis.mfcc import mfcc
from corpusdb.errors import CorpusError
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Syllable, Word
from corpusdb.workers import Workers

RATE = 16_000
# A made-up language: each phone is noise with these peaks, in Hz, at this level.
SOUNDS = {
    "a": ((750, 1200, 2600), 0.2),
    "i": ((280, 2300, 3000), 0.15),
    "u": ((300, 750, 2300), 0.15),
    "e": ((480, 1900, 2600), 0.2),
    "m": ((200, 250, 1100), 0.05),
    "l": ((350, 1400, 3200), 0.08),
    "s": ((5500, 6500, 7200), 0.04),
    "ʃ": ((2500, 3200, 4500), 0.05),
}


def word(*choices):
    return Word(choices[0], tuple((Syllable(tuple(choice)),) for choice in choices))


def speak(seed, count=6):
    """Samples, words, and each phone with its end."""
    random = np.random.default_rng(seed)
    words = tuple(
        word("".join(random.choice(list(kind)) for kind in ("mlsʃ", "aiue") * 2))
        for _ in range(count)
    )
    phones = [PAUSE]
    for index, spoken in enumerate(words):
        phones += [*spoken.phones, *[PAUSE] * (index % 3 == 2)]
    pieces = []
    for phone in phones:
        length = int(RATE * random.uniform(0.05, 0.13) * (2.5 if phone == PAUSE else 1))
        peaks, level = SOUNDS.get(phone, ((100,), 0.0))
        hertz = np.fft.rfftfreq(length, 1 / RATE)
        shape = sum(1 / (1 + ((hertz - peak) / 120) ** 2) for peak in peaks)
        piece = np.fft.irfft(np.fft.rfft(random.normal(size=length)) * shape, length)
        pieces.append(level * piece / piece.std() + random.normal(0, 3e-4, length))
    ends = np.cumsum([len(piece) for piece in pieces]) / RATE
    return np.concatenate(pieces).astype(np.float32), words, list(zip(phones, ends, strict=True))


def examples_of(recordings, folder):
    features, examples = [], []
    for index, (samples, words, *_) in enumerate(recordings):
        soundfile.write(folder / f"{index}.wav", samples, RATE)
        audio = partial(soundfile.read, folder / f"{index}.wav", dtype="float32")
        rows = mfcc(samples, RATE)
        examples.append(Example(folder / "f.npy", sum(map(len, features)), len(rows), words, audio))
        features.append(rows)
    np.save(folder / "f.npy", np.vstack(features).astype(np.float16))
    return examples


def aligned(model, samples, words, rate=RATE):
    return align(model, mfcc(samples, rate), words, len(samples) / rate)


def share_within_20_ms(script, truth):
    found, known = [segment.phone for segment in script.segments], [phone for phone, _ in truth]
    blocks = SequenceMatcher(None, found, known, False).get_matching_blocks()
    errors = [
        script.segments[a + i].end_s - truth[b + i][1] for a, b, n in blocks for i in range(n)
    ]
    assert len(errors) > 0.8 * len(truth)
    return np.mean(np.abs(errors) <= 0.02)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """A dozen, of which the first has a wrong transcript."""
    recordings = [speak(seed) for seed in range(12)]
    recordings[0] = (recordings[0][0], speak(99)[1])
    return examples_of(recordings, tmp_path_factory.mktemp("toy"))


@pytest.fixture(scope="module")
def model(examples):
    return train_aligner(examples, "xx", Workers(1))


def test_flat_start_finds_phones_and_pauses(model):
    samples, words, truth = speak(50)
    script = aligned(model, samples, words)
    assert [segment.phone for segment in script.segments] == [phone for phone, _ in truth]
    assert share_within_20_ms(script, truth) > 0.9


def test_segments_and_states_tile_the_recording(model):
    samples, words, _ = speak(51)
    segments = aligned(model, samples, words).segments
    assert (segments[0].start_s, segments[-1].end_s) == (0, len(samples) / RATE)
    assert all(a.end_s == b.start_s for a, b in pairwise(segments))
    for segment in segments:
        first, second, third = segment.state_ends_s
        assert segment.start_s < first < second < third == segment.end_s
        assert segment.score <= 0


def test_no_pause_is_forced_at_the_ends(model):
    samples, words, truth = speak(52)
    cut = samples[int(truth[0][1] * RATE) : int(truth[-2][1] * RATE)]
    segments = aligned(model, cut, words).segments
    assert PAUSE not in (segments[0].phone, segments[-1].phone)


def test_a_long_pause_holds_digital_silence_and_a_click(model):
    samples, words, truth = speak(53)
    gap = np.zeros(3 * RATE, np.float32)
    gap[RATE : RATE + 40] = 0.5
    at = int((truth[13][1] - 0.05) * RATE)
    segments = aligned(model, np.insert(samples, at, gap), words).segments
    assert segments[13].phone == PAUSE
    assert segments[13].end_s == pytest.approx(truth[13][1] + 3, abs=0.025)


def test_the_spoken_pronunciation_comes_first(model):
    samples, words, _ = speak(54)
    right = words[1].text
    script = aligned(model, samples, (words[0], word(right[::-1], "sis", right), *words[2:]))
    spelled = ["".join(choice[0].phones) for choice in script.words[1].pronunciations]
    assert spelled == [right, right[::-1], "sis"]


def test_an_unseen_phone_borrows_the_nearest(model):
    samples, words, truth = speak(55)
    script = aligned(model, samples, tuple(word(w.text.replace("m", "n")) for w in words))
    assert "n" in {segment.phone for segment in script.segments}
    assert share_within_20_ms(script, [(p.replace("m", "n"), end) for p, end in truth]) > 0.9


def test_a_long_recording_trains_and_aligns_alone(tmp_path):
    recording = speak(56, count=330)
    model = train_aligner(examples_of([recording], tmp_path), "xx", Workers(1))
    assert share_within_20_ms(aligned(model, *recording[:2]), recording[2]) > 0.9


def test_only_the_wrong_transcript_in_training_is_refused(model, examples):
    with pytest.raises(CorpusError, match="does not match"):
        aligned(model, examples[0].audio()[0], examples[0].words)
    assert all(aligned(model, example.audio()[0], example.words) for example in examples[1:])


def test_what_was_not_said_is_refused_with_a_reason(model):
    samples, words, _ = speak(57)
    tone = 0.3 * np.sin(np.arange(len(samples)) * 0.2)
    noise = np.random.default_rng(0).normal(0, 0.1, len(samples))
    for audio, text, reason in [
        (samples, words[:3], "does not match"),
        (samples, words * 8, "too long for the audio"),
        (samples, (), "no words"),
        (samples, (word(""),), "no pronunciation"),
        (tone, words, "not speech"),
        (noise, words, "not speech"),
        (0 * noise, words, "not speech"),
        (np.pad(tone, 4000), words, "does not match"),
        (np.pad(noise, 4000), words, "does not match"),
    ]:
        with pytest.raises(CorpusError, match=reason):
            aligned(model, audio, text)


def test_transcripts_that_are_all_wrong_are_refused(tmp_path):
    letters = np.random.default_rng(0).choice(list(SOUNDS), (44, 6, 4))
    wrong = [(speak(i)[0], tuple(word("".join(w)) for w in row)) for i, row in enumerate(letters)]
    model = train_aligner(examples_of(wrong, tmp_path), "xx", Workers(1))
    with pytest.raises(CorpusError, match="transcripts belong to these files"):
        aligned(AcousticModel.from_arrays(model.to_arrays()), *wrong[0])


def test_the_model_is_the_same_for_any_number_of_workers(model, examples):
    with Workers(2) as workers:
        other = train_aligner(examples, "xx", workers)
    np.testing.assert_equal(other.to_arrays(), model.to_arrays())


def test_a_stored_model_aligns_the_same(model, tmp_path):
    np.savez(tmp_path / "model.npz", **model.to_arrays())
    with np.load(tmp_path / "model.npz", allow_pickle=False) as stored:
        arrays = dict(stored)
    samples, words, _ = speak(58)
    loaded = AcousticModel.from_arrays(arrays)
    assert loaded.misfits == model.misfits
    assert aligned(loaded, samples, words) == aligned(model, samples, words)
    with pytest.raises(CorpusError, match="damaged"):
        AcousticModel.from_arrays(arrays | {"means": arrays["means"][1:]})


def test_a_bounded_subset_still_covers_a_rare_phone(examples, monkeypatch):
    monkeypatch.setattr(training, "TRAINING_S", 5)
    rare = replace(examples[1], words=(word("xa"),))
    chosen = training._choose([*examples * 10, rare, *examples * 10])
    assert rare in chosen and len(chosen) < 10


@pytest.mark.skipif(not shutil.which("flite"), reason="needs flite")
def test_two_english_files_align_from_the_seed(tmp_path):
    recordings = []
    for text in (
        "The old ferry crossed the river twice each morning, and nobody missed it.",
        "She packed seven boxes of fresh peaches for the village market.",
    ):
        command = ["flite", "-voice", "slt", "-psdur", "-t", text, "-o", tmp_path / "said.wav"]
        pairs = re.findall(r"(\S+):(\S+)", subprocess.check_output(command, text=True))
        samples, _ = soundfile.read(tmp_path / "said.wav", dtype="float32")
        truth = [(phone, float(end)) for phone, end in pairs]
        recordings.append((samples, FrontEnd().transcript(text).words, truth))
    model = train_aligner(examples_of(recordings, tmp_path), "en", Workers(1))
    for samples, words, truth in recordings:
        assert share_within_20_ms(aligned(model, samples, words), truth) > 0.8


def test_a_dozen_real_files_catch_a_swap_and_take_telephone_audio(test_data, tmp_path):
    folder, front_end = test_data / "corpora/kathleen/train", FrontEnd()
    rows = [line.split("|") for line in (folder / "metadata.csv").read_text().splitlines()[:13]]
    recordings = [
        (soundfile.read(folder / f"wavs/{row[0]}.flac")[0], front_end.transcript(row[-1]).words)
        for row in rows
    ]
    swapped = (recordings[0][0], recordings.pop()[1])
    model = train_aligner(examples_of([swapped, *recordings[1:]], tmp_path), "en", Workers(1))
    with pytest.raises(CorpusError, match="does not match"):
        aligned(model, *swapped)
    for samples, words in recordings:
        wide = [
            (segment.phone, segment.end_s) for segment in aligned(model, samples, words).segments
        ]
        narrow = aligned(model, soxr.resample(samples, RATE, 8000), words, 8000)
        assert share_within_20_ms(narrow, wide) > 0.6
