from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from speech import SENTENCES

from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.world import analyze
from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from synth.clients.imitation import recorded_request
from synth.clients.training import train_methods
from synth.pipeline.requests import script_request
from synth.stages.registry import STAGES
from synth.voice import Voice

METHODS = ("clunits", "parametric", "trajectory", "harmonic", "diphone", "statistical", "syllable")
TEXT = "The young girl made some bread, and sang."


def median_f0(speech):
    f0 = analyze(speech.samples, speech.sample_rate, (55, 300)).f0
    return np.median(f0[f0 > 0])


def check_speech(speech, shortest_s=1.5, longest_s=5):
    assert shortest_s < speech.duration_s < longest_s
    assert 0.01 < speech.samples.std() < 0.3
    assert speech.phones[-1].end_s == pytest.approx(speech.duration_s, abs=1e-3)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_speaks_the_same_each_time_and_at_any_rate_and_pitch(open_voice, name):
    voice = open_voice(name)
    voice.speak("Something else first.")
    plain, changed = voice.speak(TEXT), voice.speak(TEXT, rate=1.25, pitch=3)
    check_speech(plain)
    assert np.array_equal(plain.samples, open_voice(name).speak(TEXT).samples)
    assert changed.duration_s == pytest.approx(plain.duration_s / 1.25, rel=0.02)
    assert median_f0(changed) / median_f0(plain) == pytest.approx(2 ** (3 / 12), rel=0.05)
    for text in ("A", "Shh.", '<speak>Go<break time="0s"/></speak>'):
        speech = voice.speak(text)
        assert np.isfinite(speech.samples).all() and speech.samples.any()


@pytest.mark.parametrize("kind", STAGES)
def test_any_stage_works_in_another_method(open_voice, kind):
    for base in ("trajectory", "statistical", "syllable"):
        voice = open_voice(base)
        method = voice.method
        for stage in STAGES[kind].built_in:
            voice.use(replace(method, **{kind: (stage,) if kind.endswith("costs") else stage}))
            check_speech(voice.speak("Bring me fish, boy."), 0.7, 3)


@pytest.mark.parametrize("renderer", sorted(STAGES["renderer"].built_in.keys() - {"vocoder"}))
def test_a_renderer_of_units_needs_candidates(open_voice, renderer):
    with pytest.raises(CorpusError, match="must name `candidates`"):
        open_voice("parametric", stages={"renderer": renderer}).speak("Hello.")


def test_the_three_waveforms_of_harmonic_come_from_toml(trained_db, tmp_path):
    speeches = []
    for renderer in ("vocoder", "crossfade", "harmonic"):
        (tmp_path / "m.toml").write_text(f'base = "harmonic"\nrenderer = "{renderer}"\n')
        with Voice(trained_db, method=str(tmp_path / "m.toml")) as voice:
            speeches.append(voice.speak(TEXT))
    vocoded, joined, modified = (np.array([p.end_s for p in s.phones]) for s in speeches)
    assert np.abs(modified - vocoded).max() < 0.006 < np.abs(joined - vocoded).max()


def test_a_recording_as_the_target_finds_itself(open_voice, shared_source):
    voice, path = open_voice("trajectory", fewest_candidates=1), shared_source / "wavs" / "u03.wav"
    speech = next(voice.speak_requests([recorded_request(voice, path, SENTENCES[3])]))
    recording, rate = soundfile.read(path)
    assert speech.duration_s == pytest.approx(len(recording) / rate, abs=0.01)
    assert (speech.unit_columns["utterance"] == "u03").mean() > 0.8
    spoken = slice(60, 400)
    apart = mfcc(speech.samples, rate)[spoken, 1:] - mfcc(recording, rate)[spoken, 1:]
    assert np.median(np.abs(apart)) < 0.03
    with pytest.raises(CorpusError, match=r"u03\.wav"):
        recorded_request(voice, path, " ".join(SENTENCES[:3]))


def test_the_target_option(run_here, trained_db, shared_source, tmp_path):
    path, out = shared_source / "wavs" / "u02.wav", tmp_path / "a.wav"
    arguments = "--target", path, "--out", out, "--db", trained_db
    run_here("synth", SENTENCES[2], "--method", "parametric", *arguments)
    assert soundfile.info(out).duration == pytest.approx(soundfile.info(path).duration, abs=0.01)
    assert "timed --labels" in run_here("synth", "--phones", "w uh d", *arguments, status=2).stderr


def test_train_stores_models_once_and_first_use_trains_too(run, db):
    rows = run.json("train", "--method", "parametric", "--method", "trajectory", "--db", db)
    assert {row["model"]: row["status"] for row in rows} == {
        **{"state-trees": "trained", "averages": "trained", "pauses": "kept"}
    }
    with Corpus(db) as corpus:
        version = corpus.version
    assert {row["status"] for row in train_methods(db, ["parametric"])} == {"kept"}
    assert {row["status"] for row in train_methods(db, ["parametric"], force=True)} == {"trained"}
    with Voice(db, method="syllable") as voice:
        assert voice.corpus.version == version + 1
        voice.speak("Hello.")
    assert {row["status"] for row in train_methods(db, ["syllable"])} == {"kept"}


def test_supplied_labels_in_another_phone_set_at_48_khz(run_here, shared_db, tmp_path):
    """With no state times and no aligner, and beside a second speaker."""
    spelling = {"ax": "ə", "iy": "i", "ih": "ɪ", "sh": "ʃ", "dh": "ð", "eh": "ɛ", "pau": "sil"}
    with Corpus(shared_db) as corpus:
        for id in range(1, 8):
            folder = tmp_path / ("main" if id < 7 else "other")
            folder.mkdir(exist_ok=True)
            samples, rate = corpus.audio(id)
            soundfile.write(folder / f"u{id}.wav", soxr.resample(samples, rate, 48000), 48000)
            phones = corpus.rows(
                "SELECT end_s, base_phone FROM phones WHERE utterance_id = ? ORDER BY id", [id]
            )
            lines = "".join(f"{end:.4f} 125 {spelling.get(p, p)}\n" for end, p in phones)
            (folder / f"u{id}.lab").write_text(f"#\n{lines}", encoding="utf-8")
    db = tmp_path / "labelled.db"
    for speaker in ("other", "main"):
        options = "--speaker", speaker, "--lang", "de", "--no-train", "--jobs", 1
        run_here("ingest", tmp_path / speaker, *options, "--db", db)
    train_methods(db, METHODS, "main")
    for name in METHODS:
        with Voice(db, method=name, speaker="main") as voice:
            request = script_request(voice.front_end.phones("ð ə | f ɪ ʃ | s ɛ l z"), "de")
            speech = next(voice.speak_requests([request]))
            check_speech(speech, 0.6, 2)
            assert speech.sample_rate == 48000
            assert "u7" not in list(speech.unit_columns.get("utterance", []))
    with Voice(db, speaker="main") as voice, pytest.raises(CorpusError, match="has no aligner"):
        recorded_request(voice, tmp_path / "main" / "u1.wav", "ja")
