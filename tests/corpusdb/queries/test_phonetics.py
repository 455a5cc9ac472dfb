import pytest
from corpora import rows

import corpusdb
from corpusdb import Corpus, CorpusError

MEASURES = "f1, f2, f3, cog, spread"


@pytest.fixture(scope="module")
def corpus(measured_db):
    with Corpus(measured_db) as corpus:
        yield corpus


def test_segments_has_each_phone_once_with_its_flags(db):
    corpusdb.flag(db, [5], kind="noise")
    corpusdb.flag(db, [5], kind="creak")
    assert rows(db, "SELECT id FROM segments") == rows(db, "SELECT id FROM phones ORDER BY id")
    ((flags,),) = rows(db, "SELECT flags FROM segments WHERE id = 5")
    assert {"creak", "noise"} <= set(flags)
    shared = "id, utterance, speaker, lesseme, flagged, coalesce(word, ''), coalesce(syllable, '')"
    assert set(rows(db, f"SELECT {shared} FROM segments")) == set(
        rows(db, f"SELECT {shared} FROM units")
    )
    assert rows(db, f"SELECT DISTINCT {MEASURES} FROM segments") == [(None,) * 5]
    assert rows(db, "SELECT count(f0) > 0, count(f1) FROM contours('word', 3)") == [(True, 0)]


def test_neighbours_and_rate_stay_within_the_utterance(corpus):
    own = corpus.records("FROM segments WHERE utterance = 'u01'")
    classes = [("pause", "none"), *((s["manner"], s["place"]) for s in own), ("pause", "none")]
    assert [(s["previous_manner"], s["previous_place"]) for s in own] == classes[:-2]
    assert [(s["next_manner"], s["next_place"]) for s in own] == classes[2:]
    ids = sorted({s["syllable_id"] for s in own} - {None})
    for segment in own:
        near = [id for id in ids if abs(id - (segment["syllable_id"] or -9)) <= 3]
        length_s = sum(s["duration_s"] for s in own if s["syllable_id"] in near)
        rate = pytest.approx(len(near) / length_s, abs=0.006) if near else None
        assert segment["speech_rate"] == rate


def test_the_measures_tell_sounds_apart_and_suit_their_class(corpus):
    query = "SELECT base_phone, median(f1) f1, median(f2) f2, median(cog) cog FROM segments"
    of = {row["base_phone"]: row for row in corpus.records(f"{query} GROUP BY 1")}
    assert of["iy"]["f1"] < 400 < 550 < of["aa"]["f1"]
    assert of["iy"]["f2"] > 2000 > 1400 > of["aa"]["f2"]
    assert of["s"]["cog"] > of["sh"]["cog"] > 2000
    assert {of["s"]["f1"], of["pau"]["f1"], of["t"]["cog"], of["iy"]["cog"]} == {None}


def test_a_contour_of_one_point_is_the_middle(corpus):
    assert corpus.rows(f"SELECT unit_id, {MEASURES} FROM contours('phone', 1)") == corpus.rows(
        f"SELECT id, {MEASURES} FROM segments WHERE NOT is_pause"
    )


@pytest.mark.parametrize("level", ["syllable", "word"])
def test_a_contour_samples_the_tracks_evenly(corpus, level):
    points = corpus.records("FROM contours(?, 4) WHERE utterance_id = 2", [level])
    units = corpus.rows(f"SELECT start_s, duration_s FROM {level}s WHERE utterance_id = 2")
    times = [start + length * part / 8 for start, length in sorted(units) for part in (1, 3, 5, 7)]
    assert [point["time_s"] for point in points] == pytest.approx(times)
    frames = corpus.rows(
        "SELECT f0, f2 FROM frames JOIN tracks USING (utterance_id, time_s) "
        "WHERE utterance_id = 2 ORDER BY time_s"
    )
    for point in points:
        f0, f2 = frames[round(200 * point["time_s"] + 1e-5)]
        assert point["f0"] == (f0 or None) and point["f2"] in (f2, None)
    assert sum(point["f2"] is not None for point in points) > len(points) / 3


@pytest.mark.parametrize(
    ("arguments", "complaint"), [("'words', 3", "or 'word'"), ("'word', 0", "1 point or more")]
)
def test_contours_refuses_what_it_cannot_give(corpus, arguments, complaint):
    with pytest.raises(CorpusError, match=complaint):
        corpus.sql(f"FROM contours({arguments})")


def test_a_query_that_wants_no_measure_reads_none(corpus):
    def plan(columns):
        return corpus.rows(f"EXPLAIN SELECT {columns} FROM segments")[0][1]

    assert "spread" in plan("spread") and "spread" not in plan("word, next_manner")
