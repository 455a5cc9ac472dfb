import random
from collections import Counter

import pytest

from corpusdb import Corpus, CorpusError
from corpusdb.curation.coverage import measure_coverage, unit_counts
from corpusdb.curation.flags import flag, unflag
from corpusdb.curation.prompts import Prompt, pick, recorded_prompts
from corpusdb.progress import SILENT
from corpusdb.store.draft import change


def test_gaps_are_weighted_by_need(run, run_here, shared_db, tmp_path):
    (tmp_path / "t.txt").write_text("Zoo, zoo, zoo.\nThe dog.\n")
    gaps = run.json("coverage", tmp_path / "t.txt", "--db", shared_db)
    gap = next(gap for gap in gaps if gap["unit"] == "pau-z")
    assert (gap["status"], gap["needed"], gap["example"]) == ("missing", 3, "zoo")
    assert gap["share"] == pytest.approx(3 / 15) == gaps[0]["share"]
    assert "dh-ax" not in {gap["unit"] for gap in gaps}
    (summary,) = run_here.json("coverage", tmp_path / "t.txt", "--summary", "--db", shared_db)
    assert summary["back_off_share"] == pytest.approx(sum(g["share"] for g in gaps), abs=1e-4)


@pytest.mark.parametrize(
    ("level", "lost"),
    [
        ("phone", {"k"}),
        ("diphone", {"aa-k", "k-s"}),
        ("syllable", {"f aa k s"}),
        ("word", {"fox"}),
    ],
)
def test_a_unit_that_touches_a_flagged_phone_does_not_count(db, level, lost):
    with change(db, "flag") as draft:
        unflag(draft, where="true")
        before, _ = unit_counts(draft, "default", level)
        flag(draft, where="word = 'fox' AND base_phone = 'k'")
        after, flagged = unit_counts(draft, "default", level)
        assert before - after == +flagged == Counter(lost)
        gaps, _ = measure_coverage(draft, "default", None, level, 1000, SILENT)
        assert lost <= set(gaps["unit"].to_pylist())


def test_the_best_subset_beats_random_ones(shared_db):
    with Corpus(shared_db) as corpus:
        prompts = recorded_prompts(corpus, "default")
    rows = list(pick(prompts, minutes=0.25))
    assert sum(row[2] for row in rows) <= 15
    covered = []
    for seed in range(20):
        left_s, types = 15, set()
        for prompt in random.Random(seed).sample(prompts, len(prompts)):
            if prompt.duration_s <= left_s:
                left_s, types = left_s - prompt.duration_s, types | set(prompt.diphones)
        covered.append(len(types))
    assert rows[-1][-1] > sum(covered) / len(covered)
    with pytest.raises(CorpusError, match="minutes"):
        list(pick(prompts, minutes=-1))


def test_a_pick_counts_what_the_earlier_ones_added():
    units = {"a": "wxyz", "b": "wxy", "c": "uv", "d": "rst"}
    prompts = [Prompt(name, "", 1.0, Counter(own)) for name, own in units.items()]
    picked = [(row[0], row[3]) for row in pick(prompts, recorded=prompts[3:], count=3)]
    assert picked[:2] == [("a", 4), ("c", 2)] and picked[2][1] == 0


def test_select_skips_what_is_recorded(run, run_here, shared_db, tmp_path):
    pool = tmp_path / "pool.txt"
    pool.write_text("a|Would you like a cup of hot coffee\nb|The dog.\nc|Zhivago's oyster.\n")
    assert [row["name"] for row in run.json("select", pool, "--db", shared_db)] == ["c", "b"]
    assert len(run_here.json("select", pool, "--lang", "en", "--db", tmp_path / "none")) == 3
