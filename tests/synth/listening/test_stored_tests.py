import errno
import io
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
import soundfile
from listening_tests import beeps, keys, rows

import corpusdb
import synth
from corpusdb.errors import CorpusError
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.draft import change
from corpusdb.store.history import rollback
from corpusdb.store.listening.files import folder_of, read_test
from synth.listening import systems
from synth.listening.material import wording
from synth.listening.trials import NotDueError, Trials, UnknownKeyError

ODD_NAME = "=it's <b>a/../test</b> %"


@pytest.fixture
def options(tmp_path):
    return beeps(tmp_path / "beeps", ["loud", "soft"], 4)


def take(db, key, answers):
    trials = Trials(db)
    first = trials.begin(key).answered
    for trial, answer in enumerate(answers, first):
        trials.answer(key, trial, answer)


def test_methods_voices_versions_and_folders_all_take_part(db, options):
    old = corpusdb.flag(db, ids=[5]).version
    new = synth.add_voice(db, "some", where="utterance_id > 1").version
    (speaker,) = (own["name"] for own in rows(db, "SELECT name FROM speakers"))
    options["folder"].pop()
    both = {"voice": ["some", speaker], "method": "clunits"}
    named = synth.create_listening_test(db, "voices", limit=3, **both, **options)
    dated = synth.create_listening_test(db, "versions", version=[old, new], limit=3, **options)
    assert named.systems == ("clunits@some", "clunits", "loud")
    assert dated.systems == (f"hybrid v{old}", f"hybrid v{new}", "loud")
    found = rows(db, "SELECT source, version FROM listening_systems WHERE test = 'versions'")
    assert [tuple(own.values()) for own in found] == [
        ("voice", old),
        ("voice", new),
        ("folder", None),
    ]


def test_no_voice_has_heard_the_recordings_that_it_is_compared_with(db, monkeypatch):
    known = []

    class Watched(systems.Voice):
        def speak(self, text):
            known.append(self.corpus.rows("FROM utterances WHERE text = ?", [text]))
            return super().speak(text)

    monkeypatch.setattr(systems, "Voice", Watched)
    monkeypatch.setattr("synth.evaluation.holdout.EVERY", 4)
    before = rows(db, "SELECT name, text FROM utterances")
    made = synth.create_listening_test(db, "t", kind="similarity", method="clunits", limit=2)
    assert (made.systems, known) == (("recordings", "clunits"), [[], []])
    assert rows(db, "SELECT name, text FROM utterances") == before
    for said in rows(db, "SELECT sentence AS name, text FROM listening_sentences"):
        assert said in before
    assert len(list(folder_of(db, "t").glob("reference*"))) == 3


def test_sounds_are_alike_in_rate_level_and_silence(db, options):
    tone = 0.01 * np.sin(np.arange(4800) * np.pi / 24)
    soundfile.write(options["folder"][1] / "s0.wav", np.pad(tone, (48_000, 0)), 48_000)
    synth.create_listening_test(db, "t", **options)
    for file in folder_of(db, "t").glob("*.wav"):
        samples, rate = soundfile.read(file)
        sounding = np.flatnonzero(abs(samples) > 0.01)
        assert (rate, sounding[0] / rate) == (16_000, pytest.approx(0.25, abs=0.005))
        assert 20 * np.log10(samples[sounding[0] : sounding[-1]].std()) == pytest.approx(
            -23, abs=0.2
        )
    for rate, more in ((8000, {"telephone": True}), (48_000, {"sample_rate": 48_000})):
        made = synth.create_listening_test(db, str(rate), **options, **more)
        assert {soundfile.info(file).samplerate for file in made.folder.glob("*.wav")} == {rate}


def test_recordings_from_outside_are_no_brighter_than_the_voice(db, tmp_path):
    (tmp_path / "takes").mkdir()
    for id, text in list(enumerate(rows(db, "SELECT text FROM utterances ORDER BY id"), 1))[:2]:
        with corpusdb.Corpus(db) as corpus:
            samples, rate = corpus.audio(id)
        soundfile.write(tmp_path / "takes" / f"new{id}.wav", samples.repeat(3) / 2, 3 * rate)
        (tmp_path / "takes" / f"new{id}.txt").write_text(f"[cough] {text['text']}", "utf-8")
    made = synth.create_listening_test(db, "t", recordings=tmp_path / "takes")
    assert (made.systems, made.sentences) == (("recordings", "hybrid"), 2)
    assert not rows(db, "FROM listening_sentences WHERE text LIKE '%cough%'")
    assert f"recordings: lowered to {rate} Hz" in made.warnings[-1]
    assert {soundfile.info(file).samplerate for file in made.folder.glob("*.wav")} == {rate}


def test_a_test_that_cannot_be_made_leaves_nothing(db, options, tmp_path):
    def refused(cause, name="t", **changes):
        with pytest.raises(CorpusError, match=cause):
            synth.create_listening_test(db, name, **options | changes)

    refused("two systems or more", folder=[])
    refused("hybrid is there twice", method=["hybrid", "hybrid"])
    refused("all 2 systems, and the test has 1 sentence", limit=1)
    refused("1 to 100 characters", name=" ")
    (texts := tmp_path / "other.txt").write_text("s0|Go.\ns1|...\n", encoding="utf-8")
    refused("other.txt, line 2", sentences=texts)
    soundfile.write(options["folder"][1] / "s2.wav", np.zeros(800), 16_000)
    refused("soft.*s2")
    (options["folder"][1] / "s2.wav").unlink()
    refused("soft: there is no audio file, such as s2.wav")
    assert not list(db.glob("listening/*/*"))


def test_a_repeated_or_a_recorded_sentence_is_named(db, options):
    ((recorded,),) = (own.values() for own in rows(db, "SELECT min(text) FROM utterances"))
    options["sentences"].write_text(f"s0|Go on.\ns1|go on!\ns2|{recorded}\n", encoding="utf-8")
    options["folder"].pop()
    made = synth.create_listening_test(db, "t", **options)
    twice, played = made.warnings
    assert (made.sentences, twice[-9:], played[-13:]) == (2, "twice: s1", "play back: s2")


def test_sentences_differ_by_their_marks_however_those_are_stored():
    assert wording("दिल मिला") != wording("दाल मिली")
    assert wording("Caf\xe9!") == wording("cafe\u0301") != wording("cafe")


def test_in_a_rhyme_test_only_the_test_word_counts(db, options, run_here):
    lines = (f"s{n}|Now we will say {word} again.\n" for n, word in enumerate(["bat", "pat"]))
    options["sentences"].write_text("".join(lines), encoding="utf-8")
    made = synth.create_listening_test(db, "t", kind="intelligibility", **options)
    take(db, *keys(db, "t", 1), ["bat", "now we will say bat again"])
    found = rows(db, "SELECT errors, words FROM listening_answers ORDER BY sentence")
    assert [tuple(own.values()) for own in found] == [(0, 1), (1, 1)]
    assert "rhyme test" in made.warnings[0]
    (wrong,) = rows(db, "SELECT trial FROM listening_answers WHERE errors = 1")
    for errors, status in ((2, 1), (0, 0)):
        arguments = ("t", "listener 1", wrong["trial"], "--errors", errors, "--db", db)
        run_here("listen", "correct", *arguments, status=status)
    assert rows(db, "SELECT max(mean) FROM listening_scores") == [{"max(mean)": 0}]
    assert rows(db, "SELECT trial FROM listening_answers WHERE is_corrected") == [wrong]


def test_answers_outlast_all_that_is_done_to_the_corpus(db, options, tmp_path):
    corpusdb.flag(db, ids=[5])
    synth.create_listening_test(db, ODD_NAME, **options)
    (key,) = keys(db, ODD_NAME, ODD_NAME)
    with change(db, "ingest"):
        take(db, key, [5, 4])
    rollback(db)
    compact(db)
    shutil.rmtree(options["folder"][0])
    moved = db.rename(tmp_path / "moved [1].db")
    assert soundfile.info(io.BytesIO(Trials(moved).sound(key, 2, 0))).duration > 0.5
    with corpusdb.Corpus(moved) as corpus:
        take(moved, key, [3])
        found = corpus.rows("SELECT test, listener, score FROM listening_answers")
    assert found == [(ODD_NAME, ODD_NAME, score) for score in (5, 4, 3)]
    assert not check(moved)
    corpusdb.export(moved, "parquet", tmp_path / "out", where="id = 1")
    assert pq.read_table(tmp_path / "out" / "listening_answers.parquet").num_rows == 3
    assert key not in str(pq.read_table(tmp_path / "out" / "listening_listeners.parquet"))


def test_listeners_at_once_lose_no_answer_and_a_repeated_one_changes_nothing(db, options):
    synth.create_listening_test(db, "t", **options)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda key: take(db, key, [1, 2, 3, 4]), links := keys(db, "t", 6)))
    with pytest.raises(NotDueError):
        Trials(db).answer(links[0], 1, 5)
    totals = "SELECT group_number, sum(score) FROM listening_answers JOIN listening_listeners "
    found = rows(db, totals + "USING (test, listener) GROUP BY 1 ORDER BY 1")
    assert [tuple(own.values()) for own in found] == [(0, 30), (1, 30)]


def test_an_answer_that_a_full_disk_refuses_can_be_given_again(db, options, monkeypatch):
    def full(path):
        path.write_bytes(path.read_bytes()[:99])
        raise OSError(errno.ENOSPC, "No space left on device")

    synth.create_listening_test(db, "t", **options)
    take(db, key := keys(db, "t", 1)[0], [1])
    with monkeypatch.context() as patch, pytest.raises(CorpusError, match="No space"):
        patch.setattr("corpusdb.store.versions.flush", full)
        Trials(db).answer(key, 1, 2)
    take(db, key, [3])
    found = rows(db, "SELECT trial, score FROM listening_answers")
    assert [tuple(own.values()) for own in found] == [(0, 1), (1, 3)]


def test_damage_is_found_and_spoils_only_its_own_test(db, options):
    for name in ("cut", "noisy", "whole"):
        synth.create_listening_test(db, name, kind="ab", **options)
    (cut,), (noisy,), (whole,) = (keys(db, name, 1) for name in ("cut", "noisy", "whole"))
    file = folder_of(db, "cut") / "test.jsonl"
    lines = file.read_bytes().splitlines(keepends=True)
    file.write_bytes(damaged := b"".join([*lines[:3], b"{\n", *lines[4:]]))
    for sound in folder_of(db, "noisy").glob("system1*"):
        sound.write_bytes(sound.read_bytes()[:-2])
    assert len(check(db)) == 5
    assert rows(db, "SELECT 1 FROM utterances")
    take(db, whole, [1])
    with pytest.raises(CorpusError, match="checksum"):
        take(db, cut, [1])
    Trials(db).begin(noisy)
    with pytest.raises(CorpusError, match="checksum"):
        [Trials(db).sound(noisy, 0, number) for number in (0, 1)]
    assert file.read_bytes() == damaged


def test_a_link_in_a_shared_corpus_is_refused(db, options, tmp_path):
    synth.create_listening_test(db, "t", **options)
    file = folder_of(db, "t") / "test.jsonl"
    file.symlink_to(file.rename(tmp_path / "elsewhere.jsonl"))
    with pytest.raises(CorpusError, match="is a link"):
        corpusdb.Corpus(db)


def test_the_commands_in_turn_twice_and_out_of_order(db, options, run_here, tmp_path):
    def listen(*arguments, status=0):
        return run_here("listen", *arguments, "--db", db, status=status)

    given = ["--sentences", options["sentences"], *(f"--folder={own}" for own in options["folder"])]
    assert "no listening test" in listen("report", ODD_NAME, status=1).stderr
    assert "4 sentences by loud, soft" in listen("create", ODD_NAME, *given).stdout
    assert "already" in listen("create", ODD_NAME, *given, status=1).stderr
    listen("report", ODD_NAME, "--plot", tmp_path / "none.svg")
    listen("invite", ODD_NAME, status=2)
    listen("invite", ODD_NAME, "a", "--url", "nowhere", status=2)
    assert (
        listen("invite", ODD_NAME, "a", "b").stdout == listen("invite", ODD_NAME, "a", "b").stdout
    )
    listen("invite", ODD_NAME, "--count", 1)
    a, b, _ = (own.key for own in read_test(folder_of(db, ODD_NAME)).listeners)
    take(db, a, [4, 4, 4, 4])
    take(db, b, [2, 2])
    links = json.loads(listen("links", ODD_NAME, "--url=https://x/y", "--format=json").stdout)
    assert [own["status"] for own in links] == ["finished", "2 of 4", "not begun"]
    assert links[0]["link"] == f"https://x/y/#{a}"
    shown = listen("report", ODD_NAME, "--plot", tmp_path / "boxes.svg")
    assert "3.33" in shown.stdout and "1 of 2 listeners has not finished" in shown.stderr
    assert "soft (n = 3)" in (tmp_path / "boxes.svg").read_text(encoding="utf-8")
    assert "no listener 'c'" in listen("exclude", ODD_NAME, "b", "c", status=1).stderr
    for undo, mean in (([], 4), (["--undo"], pytest.approx(10 / 3))):
        listen("exclude", ODD_NAME, "b", *undo)
        assert json.loads(listen("report", ODD_NAME, "--format=json").stdout)[0]["mean"] == mean
    assert "p_corrected" in listen("report", ODD_NAME, "--pairs", "--format=csv").stdout
    assert f"'{ODD_NAME},naturalness" in listen("list", "--format=csv").stdout
    assert "6 answers" in listen("remove", ODD_NAME, status=1).stderr
    listen("remove", ODD_NAME, "--force")
    assert listen("list", "--format=json").stdout.strip() == "[]"
    with pytest.raises(UnknownKeyError):
        Trials(db).standing(a)
