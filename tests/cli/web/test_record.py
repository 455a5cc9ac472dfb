"""`corpus record` on an existing corpus, without a browser. The synthetic takes are kept whatever
their verdicts, which tests/corpusdb/recording has tried on real speech."""

import re
import signal

import numpy as np
import pytest
import soundfile
from recording import recording
from speech import RATE, SENTENCES

import corpusdb
from corpusdb.errors import CorpusError
from corpusdb.ingestion.pipeline import Options
from corpusdb.progress import SILENT, Recorder
from corpusdb.recording.joining import Destination
from corpusdb.recording.opening import open_recording
from corpusdb.recording.studio import Studio
from corpusdb.store.draft import change
from synth.models.trainers import train_default_voice

SPEAKER = "Zoë/../<b>"
NEW = "Zhivago's huge beige yacht oozed oil."


@pytest.fixture
def sound(shared_source):
    return lambda number: soundfile.read(shared_source / f"wavs/u{number:02d}.wav")[0]


def spoken(db, speaker=SPEAKER):
    with corpusdb.Corpus(db) as corpus:
        query = "SELECT name, text FROM utterances WHERE speaker = ? ORDER BY id"
        return [tuple(row.values()) for row in corpus.sql(query, [speaker]).to_pylist()]


@pytest.mark.usefixtures("brief_training")
def test_takes_are_added_redone_and_waited_for(db, sound, tmp_path):
    (pool := tmp_path / "pool.txt").write_text(f"a|{SENTENCES[0]}\nb|{SENTENCES[1]}\nc|{NEW}\n")
    with recording(pool, "--db", db, "--port", 0, "--speaker", SPEAKER) as server:
        assert server.folder.parent == tmp_path / "corpus-takes"

        def post(path, **body):
            return server.post(f"/api/record/{path}", json=body).raise_for_status().json()

        def take(text, samples, keep=True):
            return server.take(text, samples, RATE, keep=keep).raise_for_status().json()

        # While another command has the corpus, takes wait, and count as read.
        with change(db, "flag"):
            take(SENTENCES[0], sound(0) * 0.9)
            standing = take(SENTENCES[1], sound(1) * 0.9)["standing"]
            assert (standing["waiting"], standing["sentences"], standing["text"]) == (2, 2, NEW)
            assert 0 < standing["coverage"]["types"] < standing["coverage"]["wanted_types"]
            assert post("skip", text=NEW)["text"] is None
            assert post("skip", text=None)["text"] == NEW
        assert [own["status"] for own in server.settled()["takes"]] == ["in the voice"] * 2
        assert spoken(db) == [("a", SENTENCES[0]), ("b", SENTENCES[1])]

        # A removed take stays out, a redone one replaces its elder, and a refused one can be kept.
        corpusdb.remove(db, ["b"])
        refused = take(SENTENCES[0], (sound(0) * 9).clip(-1, 1), keep=False)["outcome"]
        assert not refused["is_kept"]
        assert server.get("/api/record/audio", params={"id": refused["id"]}).content[:4] == b"RIFF"
        post("keep", id=refused["id"])
        assert not take(NEW, np.zeros(RATE))["outcome"]["is_kept"]
        take(NEW, sound(2)[RATE // 5 : RATE // 2])
        listed = {own["id"]: (own["status"], own["reason"]) for own in server.settled()["takes"]}
        assert [listed[name][0] for name in "abc"] == [
            "in the voice",
            "not in the voice",
            "rejected",
        ]
        assert re.fullmatch(r"the transcript is too long for the audio: [^/]*", listed["c"][1])
        assert spoken(db) == [("a", SENTENCES[0])]
        assert len(list(server.folder.glob("set-aside/a.*.flac"))) == 1

        for text, samples, cause in [
            ("?!", sound(0), "no words"),
            ("a\0b", sound(0), "plain text"),
            ("Hello.", [0.1] * 10, "a take lasts"),
            ("Hello.", [np.nan] * RATE, "not finite"),
        ]:
            assert cause in server.take(text, samples, RATE).json()["detail"]
        assert server.get("/api/record/audio", params={"id": "../kept/a"}).status_code == 400

        assert server.post("/api/record/sentence", json={"text": "?!"}).status_code == 400
        assert server.take(NEW, sound(0), RATE, folder="another/speaker").status_code == 409

        # Ctrl-C lets the last take in.
        take(SENTENCES[3], sound(3) * 0.9)
        server.process.send_signal(signal.SIGTERM)
        assert not re.search("Traceback|Warning", server.process.communicate()[1])
        assert server.process.returncode == 0
    assert [text for _, text in spoken(db)] == [SENTENCES[0], SENTENCES[3]]
    assert len(spoken(db, "default")) == len(SENTENCES)


def test_a_stored_sentence_is_redone_under_its_name_and_heard_as_stored(db, sound, tmp_path):
    (pool := tmp_path / "pool.txt").write_text(NEW)
    opening = open_recording(db, pool, None, Options(), SILENT)
    (kept := opening.folder.path / "kept").mkdir(parents=True)
    for name in ("u01", "gone"):
        soundfile.write(kept / f"{name}.flac", sound(5), RATE)
        (kept / f"{name}.txt").write_text("Some words.")
    with corpusdb.Corpus(db) as corpus, Recorder() as progress:
        to = Destination(db, "default", train_default_voice)
        studio = Studio(lambda: corpus, to, opening.folder, opening.pool, progress)
        with studio.running():
            assert studio.add(SENTENCES[2].upper(), np.zeros(RATE), RATE).id.startswith("u02.")
            assert studio.audio("u01")[0].tolist() == sound(1).tolist()
    assert progress.warnings[0].endswith(f"corpus ingest {kept} --db={db} --speaker=default")


@pytest.mark.parametrize(
    ("pool", "options", "cause"),
    [
        (None, Options(lang="es"), "give a pool of your own"),
        ("word " * 200, Options(), "too many for one take"),
        ("Hello.", Options(speaker=" "), "--speaker needs a name"),
    ],
)
def test_a_bad_start_makes_no_corpus(tmp_path, pool, options, cause):
    path = pool and tmp_path / "pool.txt"
    if path:
        path.write_text(pool)
    with pytest.raises(CorpusError, match=cause):
        open_recording(tmp_path / "new.db", path, None, options, Recorder())
    assert not list(tmp_path.glob("new*"))


def test_a_new_corpus_remembers_who_reads(tmp_path):
    (pool := tmp_path / "pool.txt").write_text("Hola.")
    db = tmp_path / "new.db"
    first = open_recording(db, pool, None, Options(lang="es", speaker="Ana"), Recorder())
    again = open_recording(db, pool, None, Options(), Recorder())
    assert (again.speaker, again.folder.path) == ("Ana", first.folder.path)
    with corpusdb.Corpus(db) as corpus:
        assert (corpus.version, corpus.lang) == (1, "es")
    with pytest.raises(CorpusError, match="inside the corpus"):
        open_recording(db, pool, db / "takes", Options(), Recorder())
