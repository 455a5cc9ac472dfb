import json
import re
from collections import Counter
from pathlib import Path

import pytest
from typer.testing import CliRunner

from corpusdb import CorpusError
from corpusdb.cli.main import build_app
from corpusdb.curation.prompts import Prompt, pick, pool_prompts, shipped_pool, wording
from corpusdb.progress import SILENT
from corpusdb.store.draft import change
from corpusdb.text.english import cmu
from corpusdb.text.frontend import FrontEnd

TUNING = Path(__file__).parents[3] / "benchmarks" / "tuning-sentences.txt"
RUN_WORDS = 5


def lines_of(path):
    return [line.split("|")[:2] for line in path.read_text(encoding="utf-8").splitlines()]


def words_of(text):
    return re.findall(r"[\w']+", text.lower())


def runs_of(words):
    return {tuple(words[at : at + RUN_WORDS]) for at in range(len(words) - RUN_WORDS + 1)}


def close_to(files):
    """The prompts that share a run of words with a line, or half of the words in the two."""
    others = [words_of(text) for file in files for _, text in lines_of(file)]
    assert others
    runs, vocabularies = set().union(*map(runs_of, others)), set(map(frozenset, others))
    close = []
    for _, text in lines_of(shipped_pool("en")):
        own = set(words := words_of(text))
        if runs & runs_of(words) or any(
            3 * len(own & other) >= len(own) + len(other) for other in vocabularies
        ):
            close.append(text)
    return close


@pytest.fixture(scope="module")
def shipped():
    return pool_prompts(shipped_pool("en"), FrontEnd(), [], SILENT)


@pytest.fixture
def select(tmp_path, monkeypatch):
    """Runs `corpus select` in an empty folder, with three prompts in place of those shipped."""
    pool = tmp_path / "pool.txt"
    pool.write_text("a|Would you like a cup of hot coffee?\nb|The dog.\nc|A huge oyster.\n")
    monkeypatch.setattr(
        "corpusdb.curation.prompts.shipped_pool", lambda lang: shipped_pool(lang) and pool
    )
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        words = ["select", "--format", "json", *map(str, arguments)]
        return CliRunner().invoke(build_app("select"), words, catch_exceptions=False)

    return invoke


def names(result):
    return {row["name"] for row in json.loads(result.stdout)}


def test_every_prompt_has_its_own_id_and_wording(shipped):
    lines = lines_of(shipped_pool("en"))
    assert len({name for name, _ in lines}) == len({wording(text) for _, text in lines})
    assert [[prompt.name, prompt.text] for prompt in shipped] == lines
    assert len(lines) >= 1000


def test_every_prompt_is_one_sentence_of_dictionary_words_said_as_written(shipped):
    front_end = FrontEnd()
    for prompt in shipped:
        (sentence,) = front_end.sentences(prompt.text)
        assert [word.text for word in sentence.words] == words_of(prompt.text)
        assert all(w.source == "lexicon" and cmu.look_up(w.text) for w in sentence.words), prompt


def test_the_first_minutes_hold_nearly_every_type_and_their_share_of_marks(shipped):
    rows = list(pick(shipped, minutes=15))
    assert rows[-1][-1] > 1300
    for mark in "?,":
        assert 0.12 < sum(mark in text for _, text, *_ in rows) / len(rows) < 0.22
    assert [name for name, *_ in rows[:10]] == [prompt.name for prompt in shipped[:10]]


def test_no_prompt_is_close_to_a_tuning_sentence():
    assert close_to([TUNING]) == []


def test_no_prompt_is_close_to_an_evaluation_sentence(test_data):
    transcripts = [
        test_data / "corpora" / speaker / part / "metadata.csv"
        for speaker in ("kathleen", "bdl")
        for part in ("train", "heldout")
    ]
    assert close_to([*(test_data / "sentences").glob("*.txt"), *transcripts]) == []


def test_a_tie_goes_to_the_earlier_line():
    prompts = [Prompt(str(n), "", n / 11, Counter(map(str, range(n)))) for n in range(1, 60)]
    assert all(next(pick(prompts[at:]))[0] == prompts[at].name for at in range(len(prompts)))


def test_only_english_has_shipped_prompts(select):
    assert shipped_pool("en_GB") == shipped_pool("EN") == shipped_pool("en")
    with pytest.raises(CorpusError, match=r"English only, not for 'es'; give a pool"):
        shipped_pool("es")
    assert select("--lang", "es").exit_code == 2


@pytest.mark.parametrize("options", [[], ["--prompts"], ["--lang", "en"], ["--db", "typo.db"]])
def test_with_no_corpus_select_uses_the_shipped_prompts(select, options):
    result = select(*options)
    assert names(result) == {"a", "b", "c"}
    assert ("warning: typo.db is not a corpus" in result.stderr) == ("--db" in options)
    assert not list(Path().glob("*.db"))


def test_a_corpus_with_no_speech_gets_the_shipped_prompts(select):
    with change("corpus.db", "ingest", create=True) as draft:
        draft.commit("nothing yet")
    result = select()
    assert names(result) == {"a", "b", "c"} and "no speech yet" in result.stderr


def test_a_corpus_with_speech_gets_them_on_request(select, shared_db):
    recordings = select("--db", shared_db)
    assert "u00" in names(recordings) and "--prompts" in recordings.stderr
    assert names(select("--db", shared_db, "--prompts")) == {"b", "c"}
    assert select("pool.txt", "--db", shared_db, "--prompts").exit_code == 2


@pytest.mark.parametrize("options", [["--voice", "best"], ["--speaker", "kim"], ["--at", 1]])
def test_what_needs_a_corpus_is_not_given_prompts_instead(select, options):
    with pytest.raises(CorpusError, match="no corpus at"):
        select(*options)


def test_a_damaged_corpus_is_not_taken_for_a_new_one(select, db):
    (db / "CURRENT").unlink()
    with pytest.raises(CorpusError, match="damaged"):
        select("--db", db)
