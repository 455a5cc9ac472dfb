import random
import re
from collections import Counter
from itertools import combinations, pairwise

import pytest

from corpusdb.errors import UsageError
from corpusdb.formats.batch import read_batch
from corpusdb.text.english import cmu, numbers
from corpusdb.text.english.language import is_homograph
from corpusdb.text.english.word_lists import abbreviations
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.tables import read_table
from synth import make_sentences
from synth.evaluation.sentences import rhyme_sets, word_list
from synth.evaluation.word_errors import Scorer

KINDS = ("sus", "rhyme", "address")


def phones(word):
    return [phone for syllable in cmu.look_up(word)[0] for phone in syllable.phones]


def spoken(text):
    (sentence,) = FrontEnd().sentences(text)
    return sentence.words


@pytest.mark.parametrize("kind", KINDS)
def test_a_larger_count_only_adds_and_another_seed_gives_others(kind):
    many = list(make_sentences(kind, 300, seed=5).items())
    assert list(make_sentences(kind, 7, seed=5).items()) == many[:7]
    assert len({text for _, text in many}) == 300
    assert list(make_sentences(kind, 7, seed=-5).items()) != many[:7]


def test_a_seed_always_gives_the_same_sentences():
    assert [make_sentences(kind, 300, seed=1)[f"{kind}-1-0300"] for kind in KINDS] == [
        "Gently cook the eye or the shirt.",
        "Please say tithe again.",
        "648 College Avenue, Apartment 13, Copper Point.",
    ]


def test_each_listed_word_has_one_reading_in_the_dictionary():
    words = [w for _, row in read_table("sentence_words.tsv") for w in re.findall(r"\w+", row)]
    assert [w for w in words if not cmu.look_up(w.lower())] == []
    # An auxiliary always follows its question word, where the front end knows it.
    assert [w for w in words if is_homograph(w.lower()) and w not in word_list("auxiliary")] == []
    for name in ("noun", "adjective", "transitive", "intransitive"):
        assert len(set(word_list(name))) == len(word_list(name))
        forms = [form for word in word_list(name) for form in word.split("/")]
        assert [form for form in forms if len(cmu.look_up(form)[0]) > 1] == []


def test_unpredictable_sentences_are_read_as_written_with_the_right_articles():
    texts = list(make_sentences("sus", 200).values())
    assert sum(text.endswith("?") for text in texts) == 40
    assert sum(" that " in text for text in texts) == 40
    for text in texts:
        words = [word.text for word in spoken(text)]
        assert words == text[:-1].lower().split()
        assert 6 <= len(words) <= 8
        for article, word in pairwise(words):
            if article in ("a", "an"):
                assert (article == "an") == (phones(word)[0][0] in "aeiou")
    for word in word_list("noun") + word_list("adjective"):
        assert (word[0] in "aeiou") == (phones(word)[0][0] in "aeiou")


def test_no_noun_comes_again_until_all_have_come():
    nouns = word_list("noun")
    words = re.findall(r"\w+", " ".join(make_sentences("sus", 300, seed=2).values()))
    used = [word for word in words if word in nouns]
    assert sorted(used[: len(nouns)]) == sorted(nouns)
    assert max((counts := Counter(used)).values()) - min(counts.values()) <= 1


def test_the_words_of_a_rhyme_set_differ_in_one_consonant_and_none_passes_for_another():
    scorer = Scorer("en", forgive_spelling=True)
    for at, words in enumerate(rhyme_sets()):
        forms = [phones(word)[:: 1 if at < 25 else -1] for word in words]
        assert len({tuple(form[1:]) for form in forms}) == 1, words
        assert len({form[0] for form in forms if form[0][0] not in "aeiou"}) == 6, words
        for a, b in combinations(words, 2):
            assert scorer.score(a, b).errors == scorer.score(b, a).errors == 1, (a, b)


def test_every_rhyme_set_comes_once_in_fifty_sentences_and_only_its_word_counts():
    texts = list(make_sentences("rhyme", 300).values())
    said = {text.split()[2] for text in texts[:50]}
    assert [len(said & set(words)) for words in rhyme_sets()] == [1] * 50
    assert Scorer("en", forgive_spelling=True).test_word(texts) == 2
    for text in texts:
        assert list(spoken(text)[2].phones) == phones(text.split()[2])


def test_an_address_is_read_rightly_and_may_be_typed_in_any_way():
    scorer, rng = Scorer("en", forgive_spelling=False), random.Random(0)
    kinds = ("street", "compass", "state", "numbered")
    short = {said: own for kind in kinds for own, said in abbreviations(kind).items()}
    for text in make_sentences("address", 24).values():
        house, *rest = re.findall(r"\w+", text.lower())
        said = [
            (numbers.cardinal if w.isdecimal() else numbers.ordinal)(int(w.rstrip("stndrh")))
            if w[0].isdecimal()
            else w
            for w in rest
        ]
        words = [word.text for word in spoken(text)]
        assert " ".join(words) == " ".join([numbers.in_pairs(int(house)), *said])
        for number in (house, numbers.cardinal(int(house)), numbers.digits(house)):
            typed = [
                rng.choice([w, own, short.get(w, w)]) for w, own in zip(rest, said, strict=True)
            ]
            assert scorer.score(text, " ".join([number, *typed]).lower()).errors == 0, typed
        assert scorer.score(words, text).errors == 0
        assert scorer.score(text, " ".join([str(int(house) + 1), *rest])).errors > 0


@pytest.mark.parametrize(
    ("kind", "count", "message"),
    [
        *[("rhyme", 301, "there are 300 rhyme"), ("sus", 0, "ask for 1 to")],
        *[("news", 1, "sus, rhyme, address"), ("sus", "5", "count must be an integer")],
    ],
)
def test_what_cannot_be_made_is_refused(kind, count, message):
    with pytest.raises(UsageError, match=message):
        make_sentences(kind, count)


def test_the_command_needs_no_corpus_and_prints_a_batch(run, run_here, tmp_path):
    printed = run("sentences", "address", "--count", 12, "--seed", 3, cwd=tmp_path).stdout
    (file := tmp_path / "batch.txt").write_text(printed)
    lines = read_batch(file, "en", warn=pytest.fail)
    assert {line.name: line.text for line in lines} == make_sentences("address", 12, seed=3)
    assert "300" in run_here("sentences", "rhyme", "--count", 301, status=2).stderr
