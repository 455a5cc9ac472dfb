import io

import numpy as np
import pytest
import soundfile
from fastapi.testclient import TestClient

from corpusdb.cli.web.app import create_app
from corpusdb.cli.web.guard import Access
from corpusdb.cli.web.workbench import Workbench

TEXT = "A cup of water."


@pytest.fixture(scope="module")
def mary(shared_db):
    app = create_app(Workbench(shared_db, None, None, None), Access())
    return TestClient(app, base_url="http://localhost")


def heard(mary, text=TEXT, **fields):
    response = mary.post("/process", data={"INPUT_TEXT": text, **fields})
    assert response.status_code == 200, response.text
    return soundfile.read(io.BytesIO(response.content), dtype="int16")[0]


def effect(name, parameters, selected="on"):
    return {f"effect_{name}_selected": selected, f"effect_{name}_parameters": parameters}


@pytest.mark.parametrize("ending", ["", "_FILE", "_STREAM"])
@pytest.mark.parametrize(
    ("name", "start", "kind"), [("AU", b".snd", "audio/basic"), ("AIFF", b"FORM", "audio/x-aiff")]
)
def test_other_formats_hold_the_same_samples(mary, name, ending, start, kind):
    response = mary.get("/process", params={"INPUT_TEXT": TEXT, "AUDIO": name + ending})
    assert response.content.startswith(start) and response.headers["content-type"] == kind
    samples = soundfile.read(io.BytesIO(response.content), dtype="int16")[0]
    assert np.array_equal(samples, heard(mary))


def test_text_is_not_ssml(mary):
    words = heard(mary, "A < break > cup.")
    assert np.array_equal(heard(mary, "A <break> cup.", INPUT_TYPE="TEXT"), words)
    marked = 'A <break time="3s"/> cup.'
    assert np.array_equal(heard(mary, marked), heard(mary, marked, INPUT_TYPE="SSML"))


def test_effects_are_made(mary):
    plain = heard(mary)
    assert np.abs(heard(mary, **effect("Volume", "amount:0.5;")) - plain / 2).max() <= 1
    assert len(heard(mary, **effect("Rate", ""))) == pytest.approx(1.5 * len(plain), rel=0.02)
    higher = heard(mary, f'<prosody pitch="+30Hz">{TEXT}</prosody>')
    assert np.array_equal(heard(mary, **effect("F0Add", "f0Add:30.0;")), higher)
    both = heard(mary, **effect("Volume", "amount=0.5,"), **effect("Rate", "durScale:0.8"))
    assert np.array_equal(heard(mary, effects="Volume(amount:0.5)+Rate(durScale:0.8)"), both)
    idle = effect("Robot", "amount:100", "off") | effect("F0Scale", "f0Scale:1.0;")
    assert np.array_equal(heard(mary, effect_Chorus_parameters="delay1:466", **idle), plain)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (effect("Robot", "amount:100.0;"), "'Robot'"),
        (effect("F0Scale", "f0Scale:2.0;"), "'F0Scale'"),
        ({"EFFECTS": "Volume+JetPilot"}, "'JetPilot'"),
        (effect("F0Add", "f0Add:-500"), "from -300 to 300"),
        (effect("Rate", "durScale:0"), "durScale from"),
        (effect("Rate", "speed:2"), "durScale:NUMBER"),
        (effect("Volume", "amount:nan"), "amount:NUMBER"),
    ],
)
def test_other_effects_are_refused_by_name(mary, fields, words):
    fields = {"INPUT_TEXT": TEXT, **fields}
    for response in (mary.get("/process", params=fields), mary.post("/process", data=fields)):
        assert response.status_code == 400 and words in response.json()["detail"]


def test_another_format_is_refused_with_the_choices(mary):
    response = mary.get("/process", params={"INPUT_TEXT": TEXT, "AUDIO": "MP3"})
    assert response.status_code == 422 and "one of WAVE, AU, AIFF" in response.json()["detail"]
