import io
import wave
from concurrent.futures import ThreadPoolExecutor

import pytest

from corpusdb.cli.web.ports import access_at
from corpusdb.store.draft import change

TEXT = "The boy found a cup of water."


def test_synth_gives_the_bytes_of_the_command(client, run, tmp_path):
    run("synth", TEXT, "--out", tmp_path / "a.wav", "--db", client.db)
    response = client.post("/api/synth", json={"text": TEXT})
    assert response.headers["content-type"] == "audio/wav"
    assert response.content == (tmp_path / "a.wav").read_bytes()


def test_marytts_clients_get_the_same_speech(client):
    wav = client.post("/api/synth", json={"text": TEXT}).content
    name, locale = client.get("/voices").text.split()[:2]
    fields = {"INPUT_TEXT": TEXT, "AUDIO": "WAVE_FILE", "LOCALE": locale, "VOICE": name}
    assert client.get("/locales").text == "en_US\n"
    assert client.get("/version").text.startswith("Mary TTS server")
    assert client.get("/process", params=fields).content == wav
    assert client.post("/process", data=fields).content == wav
    assert client.post("/process", params=fields).content == wav
    assert "en_US" in client.post("/process", data=fields | {"LOCALE": "de"}).json()["detail"]
    assert "AUDIO" in client.post("/process", data=fields | {"AUDIO": "MP3"}).json()["detail"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"text": "a " * 3000}, 413, "5000"),
        ({"text": "<speak>" + 'a<break time="60s"/>' * 20 + "</speak>"}, 413, "600 s"),
        ({"text": "a", "method": "mine.toml"}, 400, "no method"),
        ({"text": "a", "speaker": "nobody"}, 400, "no speaker"),
        ({"text": "a", "version": 999}, 400, "no version"),
        ({"text": "a", "rate": 9}, 422, "rate"),
        ({"txet": "a"}, 422, "txet"),
    ],
)
def test_bad_requests_are_told_why(client, body, status, words):
    assert words in client.call("synth", status, **body)["detail"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_sites_cannot_write(client, headers):
    version = client.call("status")["version"]
    assert client.post("/api/flag", json={"phone_ids": [3]}, headers=headers).status_code == 403
    assert client.call("status")["version"] == version


def test_large_bodies_and_forms_are_refused(client):
    json = {"Content-Type": "application/json"}
    for content in (b" " * 2_200_000, iter([b" " * 1_100_000] * 2)):
        assert client.post("/api/sql", content=content, headers=json).status_code == 413
    assert client.post("/api/sql", data={"query": "SELECT 1"}).status_code == 415


def test_only_loopback_goes_without_a_token():
    local, exposed = access_at("127.0.0.1", [], None), access_at("0.0.0.0", ["lab.example"], None)
    assert local.token is None and len(exposed.token) >= 32
    assert local.knows("[::1]:80") and not local.knows("localhost.other.example")
    assert exposed.knows("LAB.example:80") and not exposed.knows("other.example")


def test_a_taken_port_is_named(client, run):
    port = client.base_url.port
    assert f"port {port}" in run("serve", "--db", client.db, "--port", port, status=1).stderr


def test_audio_of_a_span(client):
    response = client.get("/api/utterances/1/audio", params={"start_s": 0.25, "end_s": 0.75})
    with wave.open(io.BytesIO(response.content)) as wav:
        assert wav.getnframes() == wav.getframerate() // 2
    client.call("utterances/9999", 404)


def test_requests_survive_versions_from_another_process(client, run):
    first = client.call("explain", text=TEXT)
    banned = first["units"][6]["phone_id"]
    with ThreadPoolExecutor(4) as pool:
        writer = pool.submit(run, "flag", banned, "--db", client.db)

        def ask(_):
            while not writer.done():
                client.call("explain", text=TEXT)
                client.rows("SELECT count(*) FROM flags")

        list(pool.map(ask, range(3)))
        writer.result()
    assert client.call("explain", text=TEXT)["version"] == first["version"] + 1
    assert client.rows("SELECT phone_id FROM flags WHERE source = 'user'") == [[banned]]


def test_a_write_is_told_who_holds_the_lock(client):
    with change(client.db, "ingest"):
        assert "`corpus ingest`" in client.call("flag", 409, phone_ids=[3])["detail"]
        assert client.rows("SELECT count(*) FROM utterances") == [[16]]


def test_restore_takes_back_one_decision_exactly(client):
    state = "SELECT phone_id, kind FROM flags UNION ALL FROM kept_phones ORDER BY ALL"
    client.call("flag", phone_ids=[20, 21], kind="breathy")
    before = client.rows(state)
    done = client.call("unflag", phone_ids=[20])
    assert client.rows(state) != before
    client.call("restore", phone_ids=[20], version=done["previous_version"])
    assert client.rows(state) == before


def phones_of(client, id):
    phones = client.call(f"utterances/{id}")["phones"]
    return [{key: p[key] for key in ("id", "phone", "start_s", "end_s")} for p in phones]


def test_a_correction_changes_only_what_it_names_and_refuses_a_stale_page(client):
    kept = (
        "SELECT base_phone, stress, word, syllable, phrase_type FROM units "
        "WHERE utterance_id = 2 ORDER BY halfphone_id"
    )
    before, phones, stale = client.rows(kept), phones_of(client, 2), phones_of(client, 2)
    revision = client.call("utterances/2")["revision"]
    phones[4]["end_s"] = phones[5]["start_s"] = round(phones[5]["start_s"] + 0.004, 6)
    client.call("utterances/2/phones", phones=phones)
    assert [p["end_s"] for p in phones_of(client, 2)] == [p["end_s"] for p in phones]
    assert client.rows(kept) == before
    stale[9]["end_s"] = stale[10]["start_s"] = round(stale[10]["start_s"] + 0.004, 6)
    for fields in ({}, {"revision": revision}):
        refusal = client.call("utterances/2/phones", 409, phones=stale, **fields)
        assert "has changed" in refusal["detail"]


@pytest.mark.parametrize("fault", [{"phone": "a b"}, {"phone": ""}, {"end_s": 0}, {"end_s": 99}])
def test_impossible_corrections_change_nothing(client, fault):
    phones = phones_of(client, 3)
    client.call("utterances/3/phones", 400, phones=[*phones[:4], phones[4] | fault, *phones[5:]])
    assert phones_of(client, 3) == phones


def test_a_pause_that_becomes_a_phone_joins_its_word(client):
    words, phones = client.call("utterances/4")["words"], phones_of(client, 4)
    phones[-1]["phone"] = "s"
    after = client.call("utterances/4/phones", phones=phones)["utterance"]["words"]
    assert [w["word"] for w in after] == [w["word"] for w in words]
    assert after[-1]["end_s"] == phones[-1]["end_s"]
