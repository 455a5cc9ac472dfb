import numpy as np
import pyarrow as pa
import pytest
import soundfile

from corpusdb.analysis.take import measure_take
from corpusdb.recording.verdict import UNLIKE, Judge, earlier_takes
from corpusdb.store.corpus import Corpus
from corpusdb.text.frontend import FrontEnd

RATE = 16000
TEXT = "For the twentieth time that evening the two men shook hands."
WRONG = "not the words shown"


@pytest.fixture(scope="module")
def speech(test_data):
    def read(name="arctic_a0003", speaker="kathleen"):
        path = test_data / f"corpora/{speaker}/train/wavs/{name}.flac"
        return soundfile.read(path, dtype="float32")[0]

    return read


@pytest.fixture(scope="module")
def judge(speech, shared_db):
    with Corpus(shared_db) as corpus:
        none = earlier_takes(corpus, "nobody")
    sounds = [speech(f"arctic_a00{number}") for number in range(11, 18)]
    rows = [
        vars(measure_take(own, RATE))
        | {"utterance_id": id, "samples": len(own), "duration_s": len(own) / RATE, "f0": 165}
        for id, own in enumerate(sounds)
    ]
    judge, read = Judge("en"), FrontEnd("en").transcript

    def verdict(samples, text=TEXT, is_first=False):
        earlier = none if is_first else pa.Table.from_pylist(rows, none.schema)
        return judge.judge(samples.astype(np.float32), RATE, read(text).words, earlier)

    return verdict


def noise(size, level):
    return np.random.default_rng(0).normal(0, level, size)


@pytest.mark.parametrize(
    ("spoil", "kinds"),
    [
        (lambda x: x, []),
        (lambda x: (20 * x).clip(-1, 1), ["clipped"]),
        (lambda x: x / 5, ["too quiet"]),
        (lambda x: x + noise(len(x), x.std() / 6), ["noisy"]),
        (lambda x: x[: np.abs(x).argmax()], ["cut off", WRONG]),
        (lambda x: x * 0.99 / np.abs(x).max(), [UNLIKE]),
        (np.zeros_like, ["silent"]),
        (lambda x: noise(RATE // 2, 1e-3), ["too short"]),
    ],
)
def test_each_fault_is_named(judge, speech, spoil, kinds):
    assert [fault.kind for fault in judge(spoil(speech())).faults] == kinds


def test_a_first_take_has_only_absolute_limits(judge, speech):
    assert not judge(speech() / 4, is_first=True).faults
    assert [fault.kind for fault in judge(speech() / 20, is_first=True).faults] == ["too quiet"]


def test_another_person_is_unlike_the_earlier_takes(judge, speech):
    assert [fault.kind for fault in judge(speech(speaker="bdl") / 2).faults] == [UNLIKE]


@pytest.mark.parametrize(
    ("shown", "advice"),
    [
        (TEXT.replace("two men", "two young men"), "“young” was not heard."),
        (TEXT.replace("evening", "morning"), "“morning” was not heard."),
        (TEXT.replace("twentieth ", ""), "Something else was heard after “the”."),
        ("Please close the kitchen window before you go out.", "These do not sound like the"),
    ],
)
def test_a_misreading_is_placed(judge, speech, shown, advice):
    (fault,) = judge(speech(), shown).faults
    assert (fault.kind, fault.advice[: len(advice)]) == (WRONG, advice)


def test_silence_and_the_keys_clicks_are_cut_from_the_ends(judge, speech):
    said = speech()
    take = np.pad(said, 2 * RATE) + noise(len(said) + 4 * RATE, 2e-4)
    take[:200] = take[-200:] = noise(200, 0.1)
    verdict = judge(take)
    loud = np.flatnonzero(np.abs(said) > np.abs(said).max() / 20)[[0, -1]] + 2 * RATE
    assert not verdict.faults
    assert 0.15 < (loud[0] - verdict.kept.start) / RATE < 0.7
    assert 0.15 < (verdict.kept.stop - loud[1]) / RATE < 0.7
