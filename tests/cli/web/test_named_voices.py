import shutil

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait
from speech import SENTENCES

from synth import add_voice
from synth.clients.training import train_methods
from synth.models import network

TEXT = "The boy found a cup."


@pytest.fixture(scope="module")
def client(serving, shared_db, tmp_path_factory):
    """Of a server whose default is the voice `early`."""
    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("voices") / "corpus.db")
    add_voice(db, "early", where="utterance = 'u00'")
    add_voice(db, "late", where="utterance = 'u15'", method="diphone")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network, "FEWEST_STEPS", 5)
        for name in ("early", "late"):
            train_methods(db, [], voice=name)
    with serving(db, "--voice", "early") as own:
        yield own


def test_a_request_chooses_a_voice_or_a_whole_speaker(client):
    def sources(**fields):
        return {unit["utterance"] for unit in client.call("explain", text=TEXT, **fields)["units"]}

    assert client.call("status")["voices"] == ["early", "late"]
    assert (sources(), sources(voice="late")) == ({"u00"}, {"u15"})
    assert len(sources(speaker="default")) > 1
    assert "it has early, late" in client.call("synth", 400, text=TEXT, voice="no")["detail"]


def test_mary_clients_see_them(client):
    names = [line.split()[0] for line in client.get("/voices").text.splitlines()]
    assert names == ["default", "early", "late"]
    spoken = client.get("/process", params={"INPUT_TEXT": TEXT, "VOICE": "late"}).content
    assert spoken == client.post("/api/synth", json={"text": TEXT, "voice": "late"}).content


def test_ratings_name_the_voices(client):
    systems = [{"voice": "late"}, {}]
    test = client.call("tests", kind="mos", listener="a", systems=systems, texts=[TEXT])
    scores = client.call(f"tests/{test['id']}/ratings", scores=[3, 4])["opinion_scores"]
    assert {row["method"] for row in scores} == {"diphone@late", "hybrid@early"}


def test_the_speak_page_offers_them(client, chromium):
    def shows_only(utterance):
        script = "return [...document.querySelectorAll('.units tbody a')].map(a => a.textContent)"
        WebDriverWait(chromium, 60, 0.1).until(
            lambda _: set(chromium.execute_script(script)) == {utterance}
        )

    chromium.get(f"{client.link}#/speak")
    box = WebDriverWait(chromium, 60).until(lambda d: d.find_element("css selector", ".saying"))
    box.send_keys(TEXT, Keys.ENTER)
    shows_only("u00")
    Select(chromium.find_element("name", "voice")).select_by_value("late")
    shows_only("u15")


def test_the_overview_keeps_to_one_and_so_do_its_links(client, chromium):
    def found(selector):
        return WebDriverWait(chromium, 60, 0.1).until(
            lambda _: chromium.find_elements("css selector", selector)
        )

    chromium.get(f"{client.link}#/overview")
    Select(found("[name=whose]")[0]).select_by_visible_text("Voice late")
    link = found("a[href*='HAVING']")[0]
    chromium.execute_script("location.hash = arguments[0].getAttribute('href')", link)
    texts = {cell.text for cell in found(".results tbody td:last-child")}
    assert texts == {SENTENCES[15]}
