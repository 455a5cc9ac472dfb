"""released/ has a corpus in each released format, as that release stored it: three words made of
tones and noise, with a lexicon entry, a flag, an annotation and a very small voice."""

import shutil
from pathlib import Path

import pytest
from store.corpora import column, rows

from corpusdb import Corpus
from corpusdb.store import check, history
from synth import Voice

RELEASED = ("0001",)
COUNTS = {"words": 3, "syllables": 3, "phones": 13, "halfphones": 26, "diphones": 10}
COUNTS |= {"frames": 263, "pitchmarks": 238, "lessemes": 7}


@pytest.fixture(params=RELEASED)
def released(request, tmp_path):
    archive = Path(__file__).with_name("released") / f"{request.param}.tar.xz"
    shutil.unpack_archive(archive, tmp_path, filter="data")
    return tmp_path / f"{request.param}.db"


def test_it_opens_whole(released):
    assert not check.check(released)
    assert {t: column(released, f"SELECT count(*) FROM {t}")[0] for t in COUNTS} == COUNTS
    assert rows(released, "SELECT phone_id, kind, source FROM flags") == [(12, "creak", "user")]
    assert rows(released, "SELECT name, value FROM annotations") == [("style", "calm")]
    with Corpus(released) as corpus:
        assert [len(corpus.audio(id)[0]) for id in (1, 2, 3)] == [6400, 6400, 8000]


def test_it_speaks_with_its_own_models_lexicon_and_flags(released):
    with Voice(released) as voice:
        version, speech = voice.corpus.version, voice.speak("Mees")
    assert [phone.label for phone in speech.phones] == ["pau", "m", "iy", "s", "pau"]
    assert 12 not in speech.unit_columns["phone_id"] and speech.samples.any()
    with Corpus(released) as corpus:
        assert corpus.version == version


def test_it_can_be_changed(released):
    history.remove(released, ["see"])
    assert column(released, "SELECT name FROM utterances ORDER BY name") == ["ma", "seem"]
    assert not check.check(released)
