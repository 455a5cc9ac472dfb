"""A tone is judged by the F0 of the output, in a corpus of buzzes whose F0 is known."""

import shutil

import numpy as np
import pytest
import soundfile

import corpusdb
from corpusdb.analysis.world import analyze
from corpusdb.store.draft import change
from synth import Voice
from synth.clients.training import train_methods

RATE = 16000
SEMITONES = {1: (4, 4), 2: (-2, 4), 3: (-4, -6), 4: (5, -4)}
"""From the start of a final to its end, above 200 Hz."""
FORMANTS_HZ = {"a": 900, "i": 2400, "u": 500}
RECORDED = (
    *("s a1", "s a2", "s a4", "f a1", "sh a2", "sh a4", "a4"),
    *("x i1", "x i2", "s u1", "f u4", "sh u4"),
)


def final(name, tone):
    f0 = 200 * 2 ** (np.linspace(*SEMITONES[tone], RATE * 3 // 10) / 12)
    harmonics = np.arange(1, 20)[:, None]
    gains = 0.1 / harmonics + 0.05 / (1 + ((harmonics * f0 - FORMANTS_HZ[name]) / 200) ** 2)
    return (gains * np.sin(2 * np.pi * harmonics * f0.cumsum() / RATE)).sum(axis=0)


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder, noise = tmp_path_factory.mktemp("tones"), np.random.default_rng(0)
    (source := folder / "source").mkdir()
    for number, syllable in enumerate(RECORDED):
        *initial, label = syllable.split()
        sounds = [
            ("sil", np.zeros(RATE // 10)),
            *((own, noise.normal(0, 0.01, RATE // 12)) for own in initial),
            (label, final(label[0], int(label[1]))),
            ("sil", np.zeros(RATE // 10)),
        ]
        samples = np.concatenate([sound for _, sound in sounds])
        soundfile.write(
            source / f"{number}.wav", samples + noise.normal(0, 1e-4, len(samples)), RATE
        )
        ends = np.cumsum([len(sound) for _, sound in sounds]) / RATE
        lines = (f"{end:.5f} 125 {name}\n" for end, (name, _) in zip(ends, sounds, strict=True))
        (source / f"{number}.lab").write_text(f"#\n{''.join(lines)}")
    corpusdb.ingest(source, folder / "corpus.db", lang="zh", jobs=1)
    corpusdb.unflag(folder / "corpus.db", where="true")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("synth.models.network.FEWEST_STEPS", 50)
        patch.setattr("synth.models.network.MOST_STEPS", 50)
        train_methods(folder / "corpus.db", ["hybrid", "syllable"])
    return folder / "corpus.db"


def semitones(speech):
    """At a fifth and at four fifths of the last final."""
    f0, last = analyze(speech.samples, RATE, (100, 400)).f0, speech.phones[-2]
    times_s = last.start_s + (last.end_s - last.start_s) * np.array([0.2, 0.8])
    return 12 * np.log2(f0[np.rint(times_s / 0.005).astype(int)] / 200)


@pytest.mark.parametrize("method", ["syllable", "hybrid"])
def test_each_level_speaks_the_tone(db, method):
    levels = {
        "sa2": ("syllable", "tonal-syllable"),
        "sa4": ("syllable", "tonal-syllable"),
        "fa2": ("initial-final",) * 2,
        "fa4": ("approximate-syllable", "initial-final"),
        "xi4": ("toneless-syllable",) * 2,
        "su2": ("toneless-syllable",) * 2,
        "ju1": ("nearest-phone",) * 2,
        "shu1": ("initial-final",) * 2,
        "su4": ("initial-final",) * 2,
    }
    with Voice(db, method=method) as voice:
        for text, expected in levels.items():
            speech = voice.speak(text)
            assert (
                speech.unit_columns["level"][speech.unit_columns["word"] != ""][-1]
                == expected[method == "hybrid"]
            )
            wanted = np.interp([0.2, 0.8], [0, 1], SEMITONES[int(text[-1])])
            assert semitones(speech) == pytest.approx(wanted, abs=1.2), text
            assert not any("tone" in warning for warning in speech.warnings)


def test_a_tone_that_was_never_recorded_gets_its_usual_shape_and_a_warning(db):
    with Voice(db, method="syllable") as voice:
        speech = voice.speak("sa3")
    assert speech.warnings == ("no recording has tone 3; its usual shape is imposed",)
    early, late = semitones(speech)
    assert late < early < 0


def test_a_tone_of_unknown_shape_gives_a_warning(db, monkeypatch):
    monkeypatch.setattr("synth.pipeline.tones.textbook_contour", lambda *_: None)
    with Voice(db, method="syllable") as voice:
        assert voice.speak("sa3").warnings == (
            "no unit has tone 3 for 's a'; another tone is spoken",
        )


def test_a_tone_that_a_filter_excludes_is_imposed_as_the_speaker_says_it(db):
    with Voice(db, method="syllable", where="tone != 4") as voice:
        assert semitones(voice.speak("sa4")) == pytest.approx([3.2, -2.2], abs=1.2)


def test_a_stored_contour_without_the_tones_is_trained_again(db, tmp_path):
    db = shutil.copytree(db, tmp_path / "corpus.db")
    with change(db, "train") as draft:
        model = draft.model(speaker := draft.choose_speaker(), "contour")
        del model["tones"], model["digest"]
        draft.put_model(speaker, "contour", model)
        draft.commit("without the tones' means")
    records = train_methods(db, ["hybrid"])
    assert [own["model"] for own in records if own["status"] == "trained"] == ["contour"]


def test_prominence_warns_where_the_lexicon_has_no_stress(run_here, db, tmp_path):
    done = run_here("prominence", "--db", shutil.copytree(db, tmp_path / "corpus.db"))
    assert "warning: every vowel is" in done.stderr
