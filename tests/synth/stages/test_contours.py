"""The linear and ToBI contours, as targets and as sound."""

from types import SimpleNamespace

import numpy as np
import pytest

from corpusdb.analysis.world import analyze
from synth import Voice
from synth.intonation.melody import SEMITONE
from synth.records import LOG_F0, POINT_SIZE, Targets
from synth.signal_processing.tracks import to_frames
from synth.stages.targets.contours import TONES_LOST, LinearContour, TobiContour


@pytest.fixture(scope="module")
def drawn(shared_db):
    def draw(stage, text, tone=0, **settings):
        (request,) = voice.requests(text)
        request.context["tone"][:] = tone
        halves = 2 * len(request.pause_s)
        points = np.full((halves, 3, POINT_SIZE), np.nan, np.float32)
        targets = Targets(request, np.full(halves, 0.05), points, np.ones(halves))
        return stage.of(SimpleNamespace(usual_f0_hz=200), settings)(targets)

    with Voice(shared_db) as voice:
        yield draw


def semitones(targets, word=None):
    own = targets.context["word"] == word if word else ~targets.context["is_pause"]
    return 12 * np.log2(np.exp(targets.points[own.repeat(2), :, LOG_F0]) / 200)


def test_linear_is_one_line_through_the_speech(drawn):
    pitch = semitones(drawn(LinearContour, "We ran home.", contour_start=3, contour_end=-5))
    line = np.append(pitch[:, :2], pitch[-1, 2])
    assert line == pytest.approx(np.linspace(3, -5, len(line)), abs=1e-3)


def test_tobi_steps_down_through_a_phrase_and_starts_again_in_the_next(drawn):
    targets = drawn(TobiContour, "The men knew a lemon, and Mary ran away.", downstep=0.5)
    peaks = [semitones(targets, word).max() for word in ("men", "knew", "mary", "ran")]
    assert peaks == pytest.approx([4, 1, 4, 1], abs=0.5)
    assert semitones(targets, "lemon")[-1, 2] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "lowest", "last"),
    [("It is a lemon.", -4, -4), ("Who has a lemon?", -4, -4), ("Is it a lemon?", -2, 6)],
)
def test_tobi_ends_a_sentence_by_its_type(drawn, text, lowest, last):
    pitch = semitones(drawn(TobiContour, text), "lemon")
    assert (pitch.min(), pitch[-1, 2]) == pytest.approx((lowest, last), abs=1e-3)


@pytest.mark.parametrize("stage", [LinearContour, TobiContour])
def test_a_contour_keeps_emphasis_and_warns_of_lost_tones(drawn, stage):
    plain = drawn(stage, "We knew the man well.")
    stressed = drawn(stage, "<speak>We knew the <emphasis>man</emphasis> well.</speak>")
    assert semitones(stressed, "man").max() > semitones(plain, "man").max() + 2
    assert not plain.request.warnings
    assert TONES_LOST in drawn(stage, "Ma.", tone=3).request.warnings
    for text in ("The", "Shh?"):
        assert np.isfinite(semitones(drawn(stage, text))).all()


@pytest.mark.parametrize(
    ("method", "contour"), [("harmonic", "linear"), ("harmonic", "tobi"), ("hybrid", "linear")]
)
def test_the_speech_follows_the_contour(open_voice, method, contour):
    voice = open_voice(method, stages={"contour": contour}, contour_start=-3, contour_end=4)
    (plan,) = voice.plans(voice.requests("Are the young men running away?"))
    speech = voice.speak("Are the young men running away?")
    f0 = analyze(speech.samples, speech.sample_rate, (55, 300)).f0
    is_vowel = plan.targets.context["is_vowel"]
    edges = to_frames(np.array([(own.start_s, own.end_s) for own in speech.phones]))[is_vowel]
    found = np.log([np.median(f0[start:end][f0[start:end] > 0]) for start, end in edges])
    wanted = np.median(plan.targets.points[..., LOG_F0].reshape(-1, 6)[is_vowel], axis=1)
    assert np.ptp(found) > 4 * SEMITONE
    assert np.median(np.abs(found - wanted)) < SEMITONE / 2
