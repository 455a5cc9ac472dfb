import shutil

import numpy as np
import pytest

from corpusdb.store.draft import change
from synth.clients.back_off_report import report_candidates
from synth.pipeline.requests import script_request
from synth.stages.candidates.syllables import Syllable, approximations, runs

SELECTING = ("clunits", "trajectory", "harmonic", "diphone", "statistical", "syllable")


def levels(voice, text):
    units = report_candidates(voice, list(voice.requests(text))).units
    return [(record["unit"], record["level"]) for record in units]


def test_coin_mint(open_voice):
    """With n-m missing and m-ih-n at hand, as the paper supposes."""
    voice = open_voice("trajectory", "diphone != 'n-m'", fewest_candidates=1, enough_candidates=1)
    assert levels(voice, "coin mint")[-7:] == [
        *(("k-oy", "diphone"), ("oy-n", "diphone")),
        *(("n_R", "halfphone"), ("m_L", "halfphone"), ("m-ih-n", "dual-diphone")),
        *(("n-t", "diphone"), ("t-pau", "diphone")),
    ]


def test_a_rare_type_is_split_and_a_missing_phone_has_a_stand_in(open_voice):
    names = dict(levels(open_voice("trajectory", fewest_candidates=3), "mint"))
    assert "m-ih-n" not in names and "m-ih" not in names and "m_R" in names
    voice = open_voice("trajectory", where="base_phone != 'm'")
    assert dict(levels(voice, "mint"))["m_R"] == "nearest-phone"


def test_possession():
    word = [Syllable(0, ("p", "@"), 1), Syllable(2, ("z", "e"), 1), Syllable(4, ("sh", "en"), 1)]
    assert [unit.name for unit in runs(word)] == ["p @ . z e . sh en", "p @ . z e", "p @"]


def test_an_approximate_syllable_keeps_the_consonants_nearest_its_vowel():
    names = [unit.name for unit in approximations(Syllable(0, ("s", "t", "aa", "p"), 2))]
    assert names == ["s t aa", "t aa p", "t aa", "aa p", "aa"]


def test_words_then_runs_then_syllables_then_approximations(open_voice):
    voice = open_voice("syllable", frequent_word_count=5)
    assert levels(voice, "The yellowish cat")[:2] == [
        ("the: dh ax", "frequent-word"),
        ("y eh . l ow", "syllable-run"),
    ]
    assert levels(open_voice("syllable"), "the black") == [
        ("dh ax", "syllable"),
        ("b l ae k", "syllable"),
    ]
    filled, dropped = (open_voice("syllable", most_dropped_phones=n).speak("Mints") for n in (0, 1))
    assert filled.unit_columns["unit"].tolist() == ["m ih n t", "s_L", "s_R"]
    assert dropped.unit_columns["level"].tolist() == ["approximate-syllable"]
    assert (filled.warnings, dropped.warnings) == (
        (),
        ("approximate syllables leave out s in 'mints'",),
    )


def test_the_views_name_what_they_span(open_voice):
    corpus = open_voice("syllable").corpus
    for view in ("diphones", "dual_diphones", "phones", "syllables", "syllable_runs", "words"):
        rows = corpus.rows(
            "SELECT c.name, string_agg(base_phone, ' ' ORDER BY id), count(DISTINCT utterance_id) "
            f"FROM candidate_{view} c JOIN phones "
            "ON id BETWEEN first_halfphone_id // 2 AND last_halfphone_id // 2 "
            "GROUP BY c.name, first_halfphone_id"
        )
        assert len(rows) > 10
        for name, phones, utterances in rows:
            spelled = name.split(": ")[-1].replace(" . ", " ").replace("-", " ")
            assert (spelled, utterances) == (phones, 1)


def used_phones(speech):
    columns = speech.unit_columns
    spans = zip(columns["first_halfphone_id"], columns["last_halfphone_id"], strict=True)
    return {half // 2 for first, last in spans for half in range(first, last + 1)}


def test_flags_and_where_rule_out_every_unit_that_touches_a_phone(open_voice, trained_db, tmp_path):
    text, path = "The weather is yellow.", shutil.copytree(trained_db, tmp_path / "flagged.db")
    voices = {name: open_voice(name, frequent_word_count=5) for name in SELECTING}
    common = "SELECT id FROM phones WHERE base_phone IN ('ax', 'l', 'dh') AND id % 3 > 0"
    barred = {id for (id,) in voices["clunits"].corpus.rows(common)}
    with change(path, "flag") as draft:
        draft.edit("notes")
        draft.execute(f"INSERT INTO notes.flag_records SELECT id, 'bad', 1, 'user' FROM ({common})")
        draft.commit("flags")
    for name, voice in voices.items():
        assert used_phones(voice.speak(text)) & barred, name
        for limit in ({"db": path}, {"where": f"phone_id NOT IN ({common})"}):
            limited = open_voice(name, frequent_word_count=5, **limit)
            assert not used_phones(limited.speak(text)) & barred, name


@pytest.mark.parametrize("name", SELECTING)
def test_a_text_is_spoken_whole_without_one_of_its_vowels(open_voice, name):
    voice = open_voice(name, where="base_phone != 'oy'")
    speech = next(voice.speak_requests([script_request(voice.front_end.phones("b oy z"), "en")]))
    assert speech.warnings == ("the corpus lacks oy; the nearest phone stands in",)
    assert np.min([phone.end_s - phone.start_s for phone in speech.phones]) > 0


@pytest.mark.parametrize(
    "name", ["hybrid", "lesseme-units", "trajectory", "clunits", "syllable", "syllable-prominence"]
)
def test_the_sql_that_is_shown_gives_the_candidates_again(open_voice, name):
    voice = open_voice(name, where="utterance != 'u03' -- a comment")
    report = report_candidates(voice, list(voice.requests("The boy's mint.")))
    fresh = open_voice(name).corpus
    counts = {sql: fresh.sql(sql).num_rows for sql in {record["sql"] for record in report.lookups}}
    assert len(report.units) > 2
    assert all(0 < record["candidates"] <= counts[record["sql"]] for record in report.units)
    for sql, count in counts.items():
        assert count == sum(r["candidates"] for r in report.lookups if r["sql"] == sql)


def test_a_half_phone_cites_a_query_for_half_phones(open_voice):
    voice = open_voice("trajectory", fewest_candidates=3)
    units = report_candidates(voice, list(voice.requests("The mint."))).units
    halves = [own for own in units if own["unit"].endswith(("_L", "_R"))]
    assert halves and all("FROM candidate_halfphones" in own["sql"] for own in halves)


def test_the_candidates_command(run, run_here, trained_db):
    arguments = "candidates", "--method", "trajectory", "--db", trained_db
    rows = run.json(*arguments, "--unit", "m-ih-n", "--lookups")
    assert ("dual-diphone", "m-ih-n", 1) in [(r["level"], r["key"], r["candidates"]) for r in rows]
    shown = run_here("candidates", "--unit", "n_R", "--db", trained_db).stdout
    assert "n_R" in shown and "n_L " not in shown.split("-- query")[0] and "SELECT" in shown
    assert "not a unit" in run_here(*arguments, "--unit", "m--n", status=1).stderr
