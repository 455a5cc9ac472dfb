"""`corpus synth`, `corpus explain` and the same from Python."""

import base64
import csv
import io
import re
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from praatio import textgrid

from corpusdb import Corpus, CorpusError, versions
from corpusdb.analysis.world import analyze
from synth import Voice
from synth.clients import batch_files

TEXT = "The young boy sells good bread."


@pytest.fixture(scope="module")
def voice(shared_db):
    with Voice(shared_db) as opened:
        yield opened


def median_f0(speech):
    f0 = analyze(speech.samples, speech.sample_rate, (55, 300)).f0
    return np.median(f0[f0 > 0])


def test_every_phone_is_spoken_by_units_of_its_own_kind(voice, shared_db):
    speech = voice.speak(TEXT)
    assert [word.label for word in speech.words] == TEXT.lower().strip(".").split()
    assert all(phone.end_s > phone.start_s for phone in speech.phones)
    assert speech.phones[-1].end_s == pytest.approx(speech.duration_s)
    units = speech.units.to_pylist()
    assert len(units) == 2 * len(speech.phones) - 2
    with Corpus(shared_db) as corpus:
        stored = {row["id"]: row for row in corpus.sql("FROM halfphones").to_pylist()}
    for unit in units:
        row = stored[unit["first_halfphone_id"]]
        assert (row["name"], row["utterance_id"]) == (unit["unit"], unit["utterance_id"])
        assert row["start_s"] == pytest.approx(unit["start_s"], abs=1e-3)
        parts = [value for name, value in unit.items() if name.startswith("cost_")]
        assert sum(parts) == pytest.approx(unit["target_cost"], abs=1e-3)
        assert unit["is_join"] or unit["join_cost"] == 0


def test_a_recorded_sentence_comes_from_its_recording(voice):
    units = voice.speak("Bring me a glass of water and some bread.").unit_columns
    assert np.mean(units["utterance"] == "u09") > 0.8


def test_what_was_spoken_before_changes_nothing(voice, shared_db):
    voice.speak("Seven sharp cats keep singing.")
    with Voice(shared_db) as fresh:
        assert np.array_equal(fresh.speak(TEXT).samples, voice.speak(TEXT).samples)


def test_a_missing_phone_backs_off_and_is_reported(shared_db):
    with Voice(shared_db, where="phone != 's'") as voice:
        speech = voice.speak("Sell.")
    assert speech.unit_columns["level"][1:3].tolist() == ["nearest-phone"] * 2
    assert speech.warnings == ("the corpus lacks s; the nearest phone stands in",)


@pytest.mark.parametrize(
    "where", ["nonsense > 1", "1); DROP TABLE x; --", "true) OR (true", "false"]
)
def test_a_bad_filter_is_refused(shared_db, where):
    with pytest.raises(CorpusError, match="--where"):
        Voice(shared_db, where=where)


@pytest.mark.parametrize(("rate", "pitch"), [(0.5, 0), (2, 0), (4, 0), (1, 6), (1, -6)])
def test_rate_and_pitch_leave_each_other_alone(voice, rate, pitch):
    plain, changed = voice.speak(TEXT), voice.speak(TEXT, rate=rate, pitch=pitch)
    assert plain.duration_s / changed.duration_s == pytest.approx(rate, rel=0.01)
    assert median_f0(changed) / median_f0(plain) == pytest.approx(2 ** (pitch / 12), rel=0.03)


def test_fast_speech_shrinks_pauses_in_step_and_long_phones_most(voice):
    text = '<speak>The boy slept <break time="800ms"/> good night</speak>'
    plain, fast = (
        np.array([phone.end_s - phone.start_s for phone in voice.speak(text, rate=rate).phones])
        for rate in (1, 4)
    )
    is_pause = np.array([phone.label == "pau" for phone in voice.speak(text).phones])
    assert fast[is_pause] == pytest.approx(plain[is_pause] / 4, abs=1e-3)
    assert fast.sum() == pytest.approx(plain.sum() / 4, abs=1e-3)
    shares = (fast / plain)[~is_pause][plain[~is_pause].argsort()]
    assert shares[-1] < 0.25 < shares[0]


def test_pitch_in_hertz(voice):
    plain, usual = median_f0(voice.speak(TEXT)), voice.resources.usual_f0_hz
    assert usual == pytest.approx(plain, rel=0.15)
    for value in (f"{usual + 30}Hz", "+30Hz"):
        raised = median_f0(voice.speak(f'<prosody pitch="{value}">{TEXT}</prosody>'))
        assert raised / plain == pytest.approx(1 + 30 / usual, rel=0.03)


def test_prosody_beyond_its_limits_is_warned_of(voice):
    def limits(attributes):
        speech = voice.speak(f"<prosody {attributes}>Good bread.</prosody>")
        return [text for text in speech.warnings if "limit" in text]

    assert limits('pitch="+15st" rate="500%"') == [
        "a rate of 5 times the usual is beyond the limit, and counts as 4",
        "a change in pitch of +15 semitones is beyond the limit, and counts as 12",
    ]
    assert len(limits('pitch="900Hz"')) == 1
    assert limits('pitch="+12st" rate="400%"') == []


def test_what_the_front_end_guesses_is_warned_of(voice):
    assert "not spoken: [2]" in " ".join(voice.speak("Good bread[2].").warnings)


def test_markup_sets_pauses_and_prosody(voice):
    plain = voice.speak("good bread").words
    paused = voice.speak('<speak>good <break time="700ms"/> bread</speak>').words
    assert paused[1].start_s - paused[0].end_s == pytest.approx(0.7, abs=0.01)
    slow = voice.speak('<speak>good <prosody rate="50%">bread</prosody></speak>').words
    lengths = [[word.end_s - word.start_s for word in words] for words in (plain, slow)]
    assert np.divide(*lengths) == pytest.approx([1, 0.5], abs=0.01)


def test_sentences_follow_one_another_with_a_pause(voice):
    speech = voice.speak("Good night. Keep the book.")
    assert speech.words[2].start_s - speech.words[1].end_s > 0.2
    assert np.all(np.diff(speech.unit_columns["out_start_s"]) >= 0)
    assert speech.phones[-1].end_s == pytest.approx(speech.duration_s)


def test_batch_survives_bad_lines_and_repeats_exactly(run, shared_db, tmp_path):
    lines = ["a|Good night.", "../escape|No.", "empty|...", "=1+1|The boy slept."]
    (tmp_path / "batch.txt").write_text("\n".join(lines + [f"n{n}|Cat {n}." for n in range(110)]))
    for jobs in (1, 2):
        result = run(
            *("synth", "--batch", tmp_path / "batch.txt", "--out", tmp_path / f"out{jobs}"),
            *("--db", shared_db, "--jobs", jobs),
            status=1,
        )
        assert "batch.txt, line 2: the id" in result.stderr
        assert "batch.txt, line 3" in result.stderr
    one, two = (
        {p.name: p.read_bytes() for p in (tmp_path / d).iterdir()} for d in ("out1", "out2")
    )
    assert one == two
    assert len(one) == 113
    assert not (tmp_path / "escape.wav").exists()
    manifest = list(csv.DictReader(io.StringIO(one["manifest.csv"].decode())))
    assert {row["id"] for row in manifest} == {"a", "'=1+1", *(f"n{n}" for n in range(110))}


def test_flac_at_another_rate_with_a_textgrid(run_here, shared_db, voice, tmp_path):
    out = tmp_path / "a.flac"
    run_here("synth", TEXT, "--out", out, "--sample-rate", 44100, "--textgrid", "--db", shared_db)
    info, speech = soundfile.info(out), voice.speak(TEXT)
    assert (info.format, info.samplerate) == ("FLAC", 44100)
    assert info.duration == pytest.approx(speech.duration_s, abs=1e-3)
    words = textgrid.openTextgrid(str(out.with_suffix(".TextGrid")), False).getTier("words").entries
    assert [word.start for word in words] == pytest.approx([w.start_s for w in speech.words])


def test_pipes(run, shared_db, voice):
    command = [*run.prefix, "synth", "-", "--out", "-", "--db", shared_db]
    wav = subprocess.run(command, input=TEXT.encode(), capture_output=True, check=True).stdout
    assert soundfile.read(io.BytesIO(wav))[0] == pytest.approx(voice.speak(TEXT).samples, abs=1e-4)


def test_phones_and_timed_labels(run, run_here, shared_db, tmp_path):
    units = run.json("explain", "--phones", "k ae1 t", "--db", shared_db)
    assert [unit["unit"] for unit in units[1:-1:2]] == ["k_L", "ae_L", "t_L"]
    (tmp_path / "a.lab").write_text("0 2000000 sil\n2000000 3000000 k\n3000000 7000000 ae\n")
    units = run_here.json("explain", "--labels", tmp_path / "a.lab", "--db", shared_db)
    assert [unit["out_end_s"] for unit in units[::2]] == pytest.approx([0.2, 0.3, 0.7], abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["?!", "--out", "a.wav"], 1, "nothing to speak"),
        (["Hi", "--out", "a.aac"], 1, ".opus or .ogg"),
        (["Hi", "--out", "a.wav", "--method", "best"], 1, "choose hybrid"),
        (["Hi", "--out", "a.wav", "--rate", "5"], 2, "--rate"),
        (["--out", "a.wav"], 2, "exactly one"),
    ],
)
def test_errors_leave_no_file(run_here, shared_db, tmp_path, arguments, status, message):
    refusal = run_here("synth", *arguments, "--db", shared_db, status=status, cwd=tmp_path)
    assert message in refusal.stderr
    assert not list(tmp_path.iterdir())


def test_a_batch_is_cut_by_lines_and_by_characters():
    def sizes(text, count):
        lines = [SimpleNamespace(text=text)] * count
        return [len(chunk) for chunk in batch_files._chunks(lines, 50)]

    assert sizes("Short.", 120) == [50, 50, 20]
    assert sizes("a" * (batch_files.CHARACTERS_PER_CHUNK // 3), 7) == [3, 3, 1]


def test_speech_is_an_audio_player_in_a_notebook(voice, tmp_path):
    speech = voice.speak(TEXT)
    (source,) = re.findall(
        r'<audio controls src="data:audio/wav;base64,(.*)">', speech._repr_html_()
    )
    speech.save(tmp_path / "a.wav")
    assert base64.b64decode(source) == (tmp_path / "a.wav").read_bytes()


def test_a_voice_keeps_what_it_had_to_say_of_its_method(shared_db, tmp_path):
    (tmp_path / "m.toml").write_text("[settings]\npost_filter = 0.5")
    with Voice(shared_db, method=tmp_path / "m.toml") as voice:
        (warning,) = voice.warnings
    assert "post_filter has no effect" in warning


def test_wrong_arguments_and_a_closed_voice_are_plain_errors(db):
    with Voice(db) as voice:
        with pytest.raises(CorpusError, match="text must be a string"):
            voice.speak(["Hello."])
        with pytest.raises(CorpusError, match="rate must be from"):
            voice.stream("Hello.", rate=5)
        with pytest.raises(CorpusError, match="lies inside the corpus"):
            voice.speak("Hello.").save(db / "a.wav")
    for use in (voice.speak, voice.corpus.sql):
        with pytest.raises(CorpusError, match="has been closed"):
            use("SELECT 'zoo'")


def test_an_earlier_version_stores_its_model_only_once(db):
    for _ in range(2):
        with Voice(db, version=1, method="clunits") as voice:
            voice.speak("Hello.")
    assert versions(db)["command"].to_pylist() == ["train", "train", "ingest"]
