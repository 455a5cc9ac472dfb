from itertools import pairwise

import pytest
from speech import SENTENCES

from corpusdb import Corpus, CorpusError, ingest
from corpusdb.curation.automatic_flags import detect_again
from corpusdb.curation.flags import flag, unflag
from corpusdb.store.draft import change
from corpusdb.text.frontend import FrontEnd
from corpusdb.workers import Workers
from synth.voice import Voice

TEXT = "The black dog sat on the wall."
PHONES = ("pau", *(p for w in FrontEnd("en").transcript(TEXT).words for p in w.phones), "pau")


def units_of(db, text=TEXT, **options):
    with Voice(db, **options) as voice:
        return voice.speak(text).units.to_pylist()


def test_a_flagged_phone_is_gone_from_the_next_synthesis(run, db):
    used = {unit["phone_id"] for unit in units_of(db) if unit["unit"][:2] in ("s_", "l_")}
    with Corpus(db) as corpus:
        catalog = corpus.manifest.catalog
    assert f"flagged {len(used)} phones" in run("flag", *used, "--db", db).stdout
    assert not used & {unit["phone_id"] for unit in units_of(db)}
    run("unflag", "--where", "flagged", "--kind", "manual", "--db", db)
    assert used <= {unit["phone_id"] for unit in units_of(db)}
    with Corpus(db) as corpus:
        assert corpus.manifest.catalog == catalog


def test_flagged_phones_speak_when_nothing_else_exists(db):
    with change(db, "flag") as draft:
        flag(draft, where="base_phone = 'g'")
        draft.commit("")
    assert {unit["level"] for unit in units_of(db) if unit["unit"][:2] == "g_"} == {"flagged"}


@pytest.mark.parametrize("phone", sorted(set(PHONES)))
def test_without_a_phone_the_sentence_speaks_and_names_the_back_off(shared_db, phone):
    with Voice(shared_db, where=f"base_phone != '{phone}'") as voice:
        speech = voice.speak(TEXT)
    levels = {u["level"] for u in speech.units.to_pylist() if u["unit"][:-2] == phone}
    assert len(speech.samples) > voice.sample_rate and abs(speech.samples).max() > 0.05
    assert levels == (set() if phone == "pau" else {"nearest-phone"})
    assert any(phone in warning for warning in speech.warnings)


@pytest.fixture(scope="module")
def usual_names(shared_db):
    return [unit["unit"] for unit in units_of(shared_db)]


@pytest.mark.parametrize("diphone", sorted(set(map("-".join, pairwise(PHONES)))))
def test_without_a_diphone_its_halves_back_off(shared_db, usual_names, diphone):
    left, right = diphone.split("-")
    units = units_of(shared_db, where=f"diphone IS DISTINCT FROM '{diphone}'")
    names = [unit["unit"] for unit in units]
    assert names == usual_names
    at = next(n for n in range(len(names)) if names[n : n + 2] == [f"{left}_R", f"{right}_L"])
    # At a juncture each half is taken from beside a pause, so the diphone is not missed.
    levels = {"diphone", "halfphone"} if diphone == "g-s" else {"halfphone", "nearest-phone"}
    assert {unit["level"] for unit in units[at : at + 2]} <= levels


def test_decisions_survive_detection_and_ingest(db, source):
    places = "SELECT DISTINCT utterance, position FROM units WHERE flagged AND utterance = 'u00'"
    with change(db, "flag") as draft:
        detect_again(draft, Workers(1), alpha=0.2)
        automatic = draft.rows(places)
        assert len(automatic) > 1
        unflag(draft, where="utterance = 'u00'")
        flag(draft, where="utterance = 'u00' AND position = 3", kind="it's creaky")
        detect_again(draft, Workers(1))
        assert draft.rows(places) == [("u00", 3)]
        draft.commit("")
    metadata = source / "metadata.csv"
    metadata.write_text(metadata.read_text().replace(SENTENCES[0], SENTENCES[0][:-1] + "!"))
    assert ingest(source, db, jobs=1).replaced == 1
    with change(db, "unflag") as draft:
        assert draft.rows(places) == [("u00", 3)]
        unflag(draft, where="true", reset=True)
        assert len(draft.rows(places)) > 1
        assert not draft.rows("FROM flags WHERE source = 'user'")


def test_unflagging_one_kind_leaves_the_others(db):
    with change(db, "flag") as draft:
        detect_again(draft, Workers(1), alpha=0.2)
        ((id, kinds),) = draft.rows(
            "SELECT phone_id, list(kind) AS kinds FROM flags "
            "GROUP BY 1 ORDER BY -len(kinds), 1 LIMIT 1"
        )
        unflag(draft, [id], kind=kinds[0])
        left = draft.rows("SELECT kind FROM flags WHERE phone_id = ?", [id])
        assert left and {kind for (kind,) in left} == set(kinds[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ids": [1, 10**25]}, "no phone has the id 1000"),
        ({"where": "colour = 1"}, "Its columns"),
        ({"where": "true; DROP TABLE notes.lexicon"}, "one condition"),
        ({"where": "word::INT > 0"}, "--where"),
        ({"ids": [1], "kind": "outliers"}, "no flag has the kind"),
        ({}, "either"),
    ],
)
def test_a_bad_request_is_refused(db, options, message):
    with change(db, "unflag") as draft, pytest.raises(CorpusError, match=message):
        unflag(draft, **options)


def test_the_commands(run, run_here, db):
    run_here("flag", "--db", db, status=2)
    assert "nothing matches" in run_here("flag", "--where", "false", "--db", db).stderr
    counts = run.json("outliers", "--alpha", 1, "--exact", "--jobs", 1, "--db", db)
    assert 5 < next(row["percent"] for row in counts if row["kind"] == "outlier") < 25


def test_flags_are_overruled_by_hash_joins(db):
    with change(db, "unflag") as draft:
        unflag(draft, where="is_vowel")
        unflag(draft, where="NOT is_vowel", kind="pitch")
        ((_, plan),) = draft.rows("EXPLAIN FROM flags")
    assert "HASH_JOIN" in plan and "NL_JOIN" not in plan and "NESTED_LOOP" not in plan
