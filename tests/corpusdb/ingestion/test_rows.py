"""The unit tables against plain, slow versions of their definitions."""

import math
import shutil
from itertools import groupby, pairwise
from statistics import geometric_mean, mean

import numpy as np
import pytest

from corpusdb.formats.labels.tiers import shift
from corpusdb.ingestion.relabel import relabel
from corpusdb.store.draft import change
from corpusdb.store.units import read_units
from corpusdb.units.measures import clipped_samples


@pytest.fixture(scope="module")
def tables(shared_db, tmp_path_factory):
    """One utterance, moved by 1 ms: the aligner's boundaries lie halfway between two frames."""
    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("rows") / "db")
    with change(db, "test") as corpus:
        ((id,),) = corpus.rows("SELECT id FROM utterances WHERE name = 'u06'")
        stored = read_units(corpus, [id])[id]
        sentence = corpus.front_end().transcript(stored.utterance["text"])
        relabel(corpus, stored, shift(stored.labels(), -0.001), sentence)
        own = f"WHERE utterance_id = {id}"
        return {
            name: corpus.records(
                f"FROM {name} {own} ORDER BY {'time_s' if name == 'frames' else 'id'}"
            )
            for name in ("words", "syllables", "phones", "halfphones", "diphones", "frames")
        }


def frames_of(tables, start_s, end_s):
    first = min(max(round(start_s * 200), 0), len(tables["frames"]) - 1)
    return tables["frames"][first : max(round(end_s * 200), first + 1)]


def pitch(frames):
    voiced = [frame["f0"] for frame in frames if frame["f0"]]
    return pytest.approx(geometric_mean(voiced), abs=0.06) if voiced else None


def on_a_tie(*times_s):
    """Halfway between two frames, either will do."""
    return any(abs(time_s * 200 % 1 - 0.5) < 1e-6 for time_s in times_s)


@pytest.mark.parametrize("level", ["words", "syllables", "phones", "halfphones", "diphones"])
def test_measures_are_means_of_the_frames(level, tables):
    units = [unit for unit in tables[level] if not on_a_tie(unit["start_s"], unit["end_s"])]
    assert len(units) >= 3
    for unit in units:
        frames = frames_of(tables, unit["start_s"], unit["end_s"])
        assert unit["duration_s"] == pytest.approx(unit["end_s"] - unit["start_s"])
        assert unit["f0"] == pitch(frames)
        assert unit["energy"] == pytest.approx(mean(f["energy"] for f in frames), abs=0.06)
        if "voicing" in unit:
            assert unit["voicing"] == pytest.approx(mean(f["f0"] > 0 for f in frames), abs=0.006)
            for side in ("start", "end"):
                edge = frames_of(tables, unit[f"{side}_s"] - 0.005, unit[f"{side}_s"] + 0.01)
                assert unit[f"f0_{side}"] == pitch(edge)
                assert unit[f"energy_{side}"] == pytest.approx(
                    mean(f["energy"] for f in edge), abs=0.06
                )
        if "mcep_mean" in unit:
            expected = np.mean([frame["mcep"][1:25] for frame in frames], axis=0)
            assert np.allclose(unit["mcep_mean"], expected, atol=0.006)


def test_f0_slope_and_jump(tables):
    for phone in tables["phones"]:
        frames = frames_of(tables, phone["start_s"], phone["end_s"])
        tones = [12 * math.log2(frame["f0"]) for frame in frames if frame["f0"]]
        if not tones:
            assert phone["f0_slope"] is phone["f0_jump"] is None
            continue
        third = math.ceil(len(tones) / 3)
        slope = mean(tones[-third:]) - mean(tones[:third])
        assert phone["f0_slope"] == pytest.approx(slope, abs=0.011)
        # The step out of its last frame is the phone's own.
        f0 = [frame["f0"] for frame in frames_of(tables, phone["start_s"], phone["end_s"] + 0.005)]
        steps = [abs(12 * math.log2(b / a)) for a, b in pairwise(f0) if a and b]
        assert phone["f0_jump"] == pytest.approx(max(steps, default=0), abs=0.011)


def test_places_are_counts_within_syllables_words_and_phrases(tables):
    spoken = [phone for phone in tables["phones"] if not phone["is_pause"]]
    for part, whole, place, size in [
        ("id", "syllable_id", "position_in_syllable", "syllable_phones"),
        ("id", "word_id", "position_in_word", "word_phones"),
        ("syllable_id", "word_id", "syllable_in_word", "word_syllables"),
        ("syllable_id", "phrase", "syllable_in_phrase", "phrase_syllables"),
        ("word_id", "phrase", "word_in_phrase", "phrase_words"),
    ]:
        for phone in spoken:
            siblings = sorted({other[part] for other in spoken if other[whole] == phone[whole]})
            assert (phone[place], phone[size]) == (siblings.index(phone[part]), len(siblings))
    for level in ("word", "syllable"):
        runs = [(id, list(run)) for id, run in groupby(spoken, lambda p, k=level: p[f"{k}_id"])]
        assert [
            (u["id"], u["first_phone_id"], u["last_phone_id"], u["start_s"], u["end_s"])
            for u in tables[f"{level}s"]
        ] == [(id, r[0]["id"], r[-1]["id"], r[0]["start_s"], r[-1]["end_s"]) for id, r in runs]
    assert (spoken[0]["phrase_type"], spoken[-1]["phrase_type"]) == ("continuation", "wh-question")


def test_halves_and_diphones_tile_the_phones(tables):
    phones = tables["phones"]
    names = ["pau", *(phone["base_phone"] for phone in phones), "pau"]
    assert [(p["previous_phone"], p["next_phone"]) for p in phones] == list(
        zip(names, names[2:], strict=False)
    )
    assert [(h["id"], h["name"], h["start_s"], h["end_s"]) for h in tables["halfphones"]] == [
        (2 * p["id"] + side, f"{p['base_phone']}_{'LR'[side]}", *times[side : side + 2])
        for p in phones
        for times in [(p["start_s"], p["middle_s"], p["end_s"])]
        for side in (0, 1)
    ]
    assert [(d["id"], d["name"], d["start_s"], d["end_s"]) for d in tables["diphones"]] == [
        (a["id"], f"{a['base_phone']}-{b['base_phone']}", a["middle_s"], b["middle_s"])
        for a, b in pairwise(phones)
    ]


def test_clipping_is_counted_even_after_it_was_scaled_down():
    tone = np.sin(np.arange(2000) * 0.31) * np.repeat([0.5, 2.0], 1000)
    clipped = 0.6 * np.clip(tone, -1, 1)
    expected = [0, pytest.approx(np.sum(np.abs(tone) >= 1), abs=2)]
    assert clipped_samples(clipped, 16000, np.array([0, 1000, 2000])).tolist() == expected
