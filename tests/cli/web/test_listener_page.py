"""Scripted listeners in Chromium, who know a sound only by hearing it."""

import re
from collections import defaultdict
from itertools import combinations

import httpx
import numpy as np
import pytest
from browser import Page
from listening_tests import TEXTS, beep_of, beeps, keys, rows
from processes import started
from scipy import stats
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select

import synth
from corpusdb.cli.web.responses import STATIC
from synth.listening import material, sounds
from synth.listening.trials import Trials

SYSTEMS = ["good", "fair", "poor"]
SILENCE_S = 0.01
LISTENERS = 4
EARS = """
window.heard = [];
const copy = AudioBuffer.prototype.copyToChannel;
AudioBuffer.prototype.copyToChannel = function (samples, channel) {
    heard.push(samples.length);
    copy.call(this, samples, channel);
};
"""
A_CALL = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = async function () {
    AudioBufferSourceNode.prototype.start = start;
    start.call(this, 3600);
    await this.context.resume();
    await this.context.suspend();
    window.isCalled = true;
};
"""
# Each has one word that is spelt otherwise, and is right all the same.
AS_TYPED = ["the read boat sank", "a night ate pears", "we sold 4 cups"]


@pytest.fixture(scope="module")
def server(client):
    with started("listen", "serve", "--db", client.db, "--port", 0) as process:
        yield process.stdout.readline().strip()


@pytest.fixture(scope="module")
def create(client, tmp_path_factory):
    options = beeps(tmp_path_factory.mktemp("beeps"), SYSTEMS, 3)

    def create(name, kind, listeners, **more):
        """With little silence and a short speaker, since each sound is played to its end."""
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sounds, "SILENCE_S", SILENCE_S)
            whole = material.references
            patch.setattr(
                material, "references", lambda *a: [(s[8000:9600], r) for s, r in whole(*a)]
            )
            synth.create_listening_test(client.db, name, kind=kind, **options, **more)
        return keys(client.db, name, listeners)

    return create


@pytest.fixture
def listener(chromium, server):
    page = Page(chromium, server)
    yield page
    assert not page.script_errors()


def arrive(page, key, button="Begin"):
    page.driver.get("about:blank")
    page.driver.get(f"{page.link}#{key}")
    page.driver.execute_script(EARS)
    page.find("button", button).click()


def answer(page, kind, who, trial):
    """Gives the sentence, and for each system heard its score."""
    shown = page.find("form", f"{trial + 1} of 3").text
    assert not any(secret in shown for secret in (*SYSTEMS, *TEXTS))
    if kind == "intelligibility":
        page.find(".player").click()
        page.find(".next:enabled")
        assert not page.find(".player").is_enabled()
    elif kind == "similarity" and not trial:
        page.find(".muted", "the new sentence")
        page.until(lambda: page.driver.execute_script("return heard.length"))
        page.until(lambda: not page.all(".reference.primary"))
        page.press(" ")
    if kind != "intelligibility":
        page.find(".answer:enabled")
    lengths = page.driver.execute_script("return heard.splice(0)")[-2 if kind == "ab" else -1 :]
    (system, sentence), *other = (beep_of(length, SILENCE_S) for length in lengths)
    if kind == "ab":
        ((second, same),) = other
        assert same == sentence
        choice = 0 if (who + sentence) % 4 == 0 else 1 if system < second else -1
        page.press(str(choice % 3), Keys.ENTER)
        return sentence, {(system, second): 50 + 50 * choice, (second, system): 50 - 50 * choice}
    if kind == "intelligibility":
        lost = system + (who == sentence)
        page.press(" ".join(AS_TYPED[sentence].split()[: 4 - lost]), Keys.ENTER)
        return sentence, {(system, None): 25 * lost}
    score = 4 - system + (who == sentence)
    page.all(".answer")[score - 1].click()
    page.find(".next").click()
    return sentence, {(system, None): score}


@pytest.mark.parametrize("kind", ["naturalness", "ab", "similarity", "intelligibility"])
def test_listeners_take_a_test_and_the_report_is_scipys(listener, create, client, kind):
    given = defaultdict(list)
    for who, key in enumerate(create(kind, kind, LISTENERS)):
        arrive(listener, key)
        sentences = []
        for trial in range(3):
            sentence, scores = answer(listener, kind, who, trial)
            sentences.append(sentence)
            for heard, score in scores.items():
                given[heard].append(score)
        listener.find("h1", "Thank you")
        assert sorted(sentences) == [0, 1, 2]

    def of(system, other):
        return given[system, other if kind == "ab" else None]

    # By the workbench, which was serving before the test was made.
    scores = client.rows(f"SELECT mean, median FROM listening_scores WHERE test = '{kind}'")
    for system, own in enumerate(scores):
        means = np.mean([of(system, other) for other in range(3) if other != system], axis=0)
        assert own == pytest.approx([np.mean(means), np.median(means)])
    expected = [stats.wilcoxon(of(a, b), of(b, a)) for a, b in combinations(range(3), 2)]
    found = client.call(f"listening/test?test={kind}")["report"]["comparisons"]
    assert [(own["statistic"], own["p"]) for own in found] == [tuple(own) for own in expected]
    lowest = min(own.pvalue for own in expected)
    assert min(own["p_corrected"] for own in found) == 3 * lowest < 1


def test_a_listener_breaks_off_and_goes_on_by_phone(listener, create, client):
    words = "<b>Sit still.</b>"
    (key,) = create("broken off", "intelligibility", "<i>x</i>", instructions=words)
    arrive(listener, key)
    answer(listener, "intelligibility", 0, 0)
    listener.find("form", "2 of 3")
    listener.find(".player").click()
    listener.find(".next:enabled")
    with listener.on_a_phone():
        listener.driver.refresh()
        assert "for <i>x</i> alone" in listener.find(".trial", words).text
        assert listener.misfits() == []
        listener.find("button", "Go on").click()
        listener.find("form", "heard this one already")
        assert not listener.find(".player").is_enabled()
        assert listener.misfits() == []
    Trials(client.db).answer(key, 1, "from another window")
    listener.find(".typed").send_keys("too late", Keys.ENTER)
    assert "3 of 3" in listener.find("form", "the first one stands").text
    _, second = rows(client.db, "FROM listening_answers WHERE test = 'broken off'")
    assert (second["typed"], second["plays"]) == ("from another window", 1)
    listener.driver.get(f"{listener.link}#{key[:-1]}")
    listener.find(".error", "opens no test")


def test_a_sentence_that_a_call_cuts_short_can_be_heard_again(listener, create):
    arrive(listener, *create("called", "intelligibility", 1))
    listener.find("form", "1 of 3")
    listener.driver.execute_script(A_CALL)
    listener.find(".player").click()
    listener.until(lambda: listener.driver.execute_script("return window.isCalled"))
    listener.find(".player:enabled")
    assert not listener.find(".next").is_enabled()
    listener.find(".player").click()
    listener.find(".next:enabled")


def test_a_link_reaches_no_other_route(server, create, client, serving):
    (key, other), (elsewhere,) = create("mine", "ab", 2), create("theirs", "similarity", 1)
    own = httpx.Client(base_url=server, headers={"Authorization": f"Bearer {key}"}, trust_env=False)
    routes = [
        (method, re.sub(r"{\w+}", "1", path))
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method in methods
    ]
    assert len(routes) > 40
    files = [f"/static/{name}" for name in ("app.js", "index.html", "..%2Fapp.py")]
    assert (STATIC / "app.js").exists()
    with own, serving(client.db, "--token", "sesame") as guarded:
        for method, path in [*routes, *(("get", path) for path in ("/openapi.json", *files))]:
            assert own.request(method, path, json={}).status_code == 404, path
        for method, path in routes:
            assert guarded.request(method, path, json={}, headers=own.headers).status_code == 401
        assert own.get("/api/trials/0/sounds/0").status_code == 409
        assert "good" not in own.post("/api/begin", json={}).text
        statuses = {"trials/0/sounds/1": 200, "trials/0/sounds/-1": 400, "trials/1/sounds/0": 409}
        for path, status in (statuses | {"references/0": 400}).items():
            assert own.get(f"/api/{path}").status_code == status
        for wrong in (2, "1", True, None):
            assert own.post("/api/trials/0/answer", json={"answer": wrong}).status_code in (
                400,
                422,
            )
        client.call("listening/exclusions", test="mine", listener="listener 2")
        for wrong in ("", key[:12], key[:-1], elsewhere[:12] + key[12:], other, "../" + key):
            asked = own.get("/api/standing", headers={"Authorization": f"Bearer {wrong}".strip()})
            assert asked.status_code == 401


def test_the_workbench_defines_a_test_invites_and_draws_the_report(page, client, server):
    name = "<b>it's</b> new"
    with page.on_a_phone():
        page.open("listen")
        page.find("a", "Define a test").click()
        page.find("[name=test]").send_keys(name)
        page.find("[name=texts]").send_keys("Go.\nlast|Stop.")
        Select(page.find("[name=method1]")).select_by_value("hybrid-1")
        assert page.misfits() == []
        page.find("button", "Store").click()
        page.find("[name=who]").send_keys("first, second", Keys.ENTER)
        key = page.find(".listeners input").get_property("value").partition("#")[2]
        headers = {"Authorization": f"Bearer {key}"}
        with httpx.Client(base_url=server, headers=headers, trust_env=False) as own:
            for path in ("begin", "trials/0/answer", "trials/1/answer"):
                own.post(f"/api/{path}", json={"answer": 4}).raise_for_status()
        page.find("button", "Refresh").click()
        page.until(lambda: len(page.all(".box")) == 2)
        assert page.find("h1").text == name
        assert page.misfits() == []
        page.find("a", "All tests").click()
        page.find(".tests tr", "1 of 2")
        assert page.misfits() == []
    page.find(".tests a", name).click()
    page.find(".card a", "in SQL").click()
    page.find(".results td", "hybrid-1")
