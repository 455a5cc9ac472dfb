import random
import sys

import pytest

from corpusdb.text.english import numbers
from corpusdb.text.lexicon import parse_pronunciation
from synth.evaluation.english_variants import as_digits, readings
from synth.evaluation.word_errors import Pair, Scorer

WORDS = ["dog", "green", "table", "walks", "under", "river", "cold", "lamp", "jumps"]


@pytest.fixture(scope="module")
def strict():
    return Scorer("en", forgive_spelling=False)


@pytest.fixture(scope="module")
def lenient():
    return Scorer("en", forgive_spelling=True)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Don't stop, Ann!", "DONT stop ann"),
        ("It's the café's.", "ｉｔ’ｓ the cafe\u0301s"),
        ("The fine dog's bowl", "the ﬁne dogs' bo\u200bwl"),
        ("221 Baker St.", "two twenty-one baker street"),
        ("221 Baker St.", "two hundred and twenty one Baker St"),
        ("Golden Heights, Michigan.", "Golden Hts. Mich."),
        ("221 Baker St.", "2 2 1 baker st."),
        ("two two one Baker Street", "221 baker st"),
        ("1905 N 42nd Ave., Salem, OR 97301", "1905 north forty second av salem or 97301"),
        ("105 Elm Dr.", "a hundred and five elm dr"),
        ("It costs $5.50 & more", "it costs $5.50 and more"),
        ("ten percent of 1,200", "10 % of twelve hundred"),
        ("Dr. Lee met Mister Fox", "doctor lee met mr fox"),
        ("The U.S. and Henry VIII", "the us and henry viii"),
        ("ice cream in the bathtub", "icecream in the bath-tub"),
        ("They knew the way to the sea", "they new the weigh 2 the see"),
        ("the gray color of the theater", "the grey colour of the theatre"),
        ("They apologised for the savoury draught", "they apologized for the savory draft"),
        ("We're marveling at liters", "were marvelling at litres"),
        ('<speak>Go <break time="1s"/> home</speak>', "<go> [home]"),
    ],
)
def test_what_is_always_forgiven(strict, text, answer):
    assert strict.score(text, answer).errors == 0
    if "<" not in text:
        assert strict.score(text, text).errors == 0


@pytest.mark.parametrize(
    ("text", "answer", "errors"),
    [
        ("pat", "bat", 1),
        ("the salt", "the slat", 1),
        ("they lead us", "they led us", 1),
        ("you are here", "you or here", 1),
        ("an egg", "and egg", 1),
        ("a figure", "a fig", 1),
        ("a tour", "a tor", 1),
        ("dogs eat", "dog seat", 2),
        ("on saturday", "on no sat", 2),
        ("221 Baker St.", "231 baker rd", 2),
        ("twenty one", "201", 2),
        ("fifteen", "50", 1),
        ("42nd Street", "42 street", 1),
        ("$5", "5", 1),
        ("3.5", "35", 1),
        ("go home", "", 2),
        ("go home", "?? ...", 2),
        ("go home", "<speak>go home</speak>", 2),
        ("bat", "bap", 1),
        ("peach", "peath", 1),
        ("bed", "beed", 1),
    ],
)
def test_what_is_never_forgiven(lenient, text, answer, errors):
    assert lenient.score(text, answer).errors == errors


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        *[("the", "teh"), ("their", "thier"), ("until", "untill"), ("separate", "seperate")],
        *[("necessary", "neccesary"), ("work", "wrk"), ("green", "grean"), ("window", "windpw")],
    ],
)
def test_a_slip_is_forgiven_only_on_request(strict, lenient, word, typed):
    assert (strict.score(word, typed).errors, lenient.score(word, typed).errors) == (1, 0)


def test_pairs_say_what_was_heard_for_each_spoken_word(strict):
    score = strict.score(
        ["the", "", "old", "cat", "sat", "up", "stairs"], "the cap sat upstairs now"
    )
    assert score.pairs == (
        Pair("the", "the", True, 0),
        Pair("old", None, False, 2),
        Pair("cat", "cap", False, 3),
        Pair("sat", "sat", True, 4),
        Pair("up", "upstairs", True, 5),
        Pair("stairs", "upstairs", True, 6),
    )
    assert (score.errors, score.words, score.insertions) == (3, 6, ("now",))


@pytest.mark.parametrize(
    ("answer", "heard", "errors"),
    [
        *[("bat", "bat", 0), ("pleas right down bat", "bat", 0), ("pat", "pat", 1)],
        *[
            ("bat pat", "pat", 1),
            ("bat bat", "bat", 0),
            ("please write now", None, 1),
            ("", None, 1),
        ],
    ],
)
def test_only_the_test_word_of_a_rhyme_counts(lenient, answer, heard, errors):
    texts = [f"Please write {word} now." for word in ("bat", "sun", "peel")]
    score = lenient.score(texts[0], answer, only=lenient.test_word(texts))
    assert (score.words, score.errors, score.pairs[0].heard) == (1, errors, heard)


@pytest.mark.parametrize("texts", [[], ["a cat"], ["a cat", "the dog"], ["a cat", "a cat sat"]])
def test_other_sentences_have_no_test_word(strict, texts):
    assert strict.test_word(texts) is None


def test_the_corpus_lexicon_gives_homophones(strict):
    lexicon = {"siobhan": (parse_pronunciation("SH AO1 N", "en"),)}
    assert Scorer("en", lexicon, forgive_spelling=False).score("Siobhan", "Sean").errors == 0
    assert strict.score("Siobhan", "Sean").errors == 1


@pytest.mark.parametrize(
    ("lang", "text", "answer", "errors", "words"),
    [
        ("es", "Tuvo 21 vacas.", "tubo veintiuno bacas", 0, 3),
        ("es", "veintiuno perros", "21 peros", 1, 2),
        ("de", "Die Straße", "die STRASSE", 0, 2),
        ("hi", "मेरा नाम", "मेरा काम", 1, 2),
        ("zh", "他有2个苹果。", "她有两个 平果", 0, 6),
        ("zh", ["他", "买", "苹果"], "ta1卖苹果", 1, 4),
    ],
)
def test_other_languages(lang, text, answer, errors, words):
    score = Scorer(lang, forgive_spelling=True).score(text, answer)
    assert (score.errors, score.words) == (errors, words)


def test_without_an_extra_the_letters_decide_and_a_warning_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypinyin", None)
    scorer = Scorer("zh", forgive_spelling=True)
    assert scorer.score("他买苹果。", "她买苹果").errors == 1
    assert "homophones" in scorer.warnings[0]


def test_every_reading_of_a_number_leads_back_to_it():
    rng = random.Random(1)
    for n in [*range(130), *(rng.randrange(10 ** rng.randint(3, 10)) for _ in range(300))]:
        assert {as_digits(said.split()) for said in readings(str(n))} == {str(n)}
        assert n == 0 or n > 9999 or as_digits(numbers.ordinal(n).split()) == f"{n}th"


def test_errors_are_the_edit_distance_where_nothing_is_to_forgive(strict):
    import jiwer

    rng = random.Random(2)
    for _ in range(60):
        text, answer = (rng.choices(WORDS, k=rng.randint(1, 8)) for _ in range(2))
        plain = jiwer.process_words(" ".join(text), " ".join(answer))
        score = strict.score(text, " ".join(answer))
        assert score.errors == plain.substitutions + plain.deletions + plain.insertions
        assert [pair.word for pair in score.pairs] == text


@pytest.mark.parametrize("lang", ["en", "es", "zh"])
def test_any_answer_is_scored(lang):
    scorer, rng = Scorer(lang, forgive_spelling=True), random.Random(3)
    alphabet = "ab z 0 19 ²½٣ <>&$%'.,:/- \0\n\ud800\u0301\u200dİßя你😀"
    answers = ["".join(rng.choices(alphabet, k=rng.choice([3, 40]))) for _ in range(16)]
    for answer in [*answers, "9" * (4400 if lang == "en" else 100), "x" * 1000]:
        score = scorer.score(["window"], answer)
        assert (score.words, score.pairs[0].is_right) == (1, False)
