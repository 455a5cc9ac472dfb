from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from corpusdb.text.english import cmu, numbers
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import parse_pronunciation
from corpusdb.text.tables import alphabet, read_table

ENGLISH = FrontEnd()
READINGS = Path(__file__).with_name("readings.tsv").read_text(encoding="utf-8").splitlines()[1:]


def words(text, front_end=ENGLISH):
    return [word for sentence in front_end.sentences(text) for word in sentence.words]


def find(text, wanted):
    return next(word for word in words(text) if word.text == wanted)


@pytest.mark.parametrize(("written", "spoken"), [row.split("\t") for row in READINGS])
def test_written_forms(written, spoken):
    assert " ".join(word.text for word in words(written)) == spoken


@given(st.integers(0, 10**15 - 1) | st.integers(0, 3000))
def test_numbers_agree_with_num2words(n):
    def plain(text):
        return text.replace("-", " ").replace(",", "").replace(" and ", " ")

    assert numbers.cardinal(n) == plain(num2words(n))
    assert numbers.ordinal(n) == plain(num2words(n, ordinal=True))


@pytest.mark.parametrize(
    ("text", "word", "phones"),
    [
        ("It is a cat.", "a", "ax"),
        ("Plan A works.", "a", "ey"),
        ("A cat sat.", "a", "ax"),
        ("the cat", "the", "dh ax"),
        ("the hour", "the", "dh iy"),
        ("the user", "the", "dh ax"),
        ("the FBI", "the", "dh iy"),
        ("go to bed", "to", "t ax"),
        ("go to Ohio", "to", "t uw"),
        ("What is it for?", "for", "f ao r"),
        ("It came from Rome.", "from", "f er m"),
        ("Where is it from?", "from", "f r ah m"),
        ("I can go.", "can", "k ax n"),
        ("Kick the can away.", "can", "k ae n"),
        ("Please record a message.", "record", "r ih k ao r d"),
        ("Keep a record of it.", "record", "r eh k er d"),
        ("I will read it.", "read", "r iy d"),
        ("She has read it.", "read", "r eh d"),
        ("Did he read it?", "read", "r iy d"),
        ("They live here.", "live", "l ih v"),
        ("a live show", "live", "l ay v"),
        ("He lives here.", "lives", "l ih v z"),
        ("It saves their lives.", "lives", "l ay v z"),
        ("The wind blew.", "wind", "w ih n d"),
        ("Wind the clock.", "wind", "w ay n d"),
        ("Close the door.", "close", "k l ow z"),
        ("It is close to home.", "close", "k l ow s"),
        ("We use it.", "use", "y uw z"),
        ("It is of no use.", "use", "y uw s"),
        ("a lead pipe", "lead", "l eh d"),
        ("They lead us.", "lead", "l iy d"),
        ("We do not object.", "object", "ax b jh eh k t"),
        ("a perfect day", "perfect", "p er f ih k t"),
        ("We estimate ten.", "estimate", "eh s t ax m ey t"),
        ("an estimate", "estimate", "eh s t ax m ax t"),
        ("Tears fell.", "tears", "t ih r z"),
        ("re-record it", "re-record", "r iy r ih k ao r d"),
        ("Thorpe's", "thorpe's", "th ao r p s"),
        ("Pearce's", "pearce's", "p ih r s ih z"),
        ("nightglows", "nightglows", "n ay t g l ow z"),
        ("undeleted", "undeleted", "ax n d ih l iy t ax d"),
        ("Zoë", "zoë", "z ow iy"),
    ],
)
def test_pronunciation_in_context(text, word, phones):
    found = find(text, word)
    assert (" ".join(found.phones), found.source) == (phones, "lexicon")


def test_content_words():
    content = [word.text for word in words("The dog was not in her garden.") if word.is_content]
    assert content == ["dog", "not", "garden"]


def test_transcript_offers_what_a_speaker_may_say():
    def forms(word):
        return {" ".join(p for s in form for p in s.phones) for form in word.pronunciations}

    read, either, of = ENGLISH.transcript("Read either of").words
    assert forms(read) == {"r iy d", "r eh d"}
    assert forms(either) == {"iy dh er", "ay dh er"}
    assert forms(of) == {"ah v", "ax v"}


def test_look_up_finds_entries_throughout_the_dictionary():
    listed = [word for word, _ in cmu.entries()]
    out_of_order = [b for a, b in zip(listed, listed[1:], strict=False) if a > b]  # noqa: RUF007
    assert all(map(cmu.look_up, [*listed[::23], listed[-1], *out_of_order]))
    assert not cmu.look_up("catx")


def test_our_own_pronunciations_are_arpabet_with_a_default():
    rows = read_table("english_pronunciations.tsv")
    assert {p.rstrip("012") for row in rows for p in row[2].split()} <= alphabet("arpabet").keys()
    assert {row[0] for row in rows} == {row[0] for row in rows if row[1] == "any"}


def test_user_lexicon_comes_first():
    entries = {"Tomato": "t ə m ˈɑ t oʊ", "c++": "S IY1", "five": "F AY1 F"}
    front_end = FrontEnd("en", {w: (parse_pronunciation(p, "en"),) for w, p in entries.items()})
    found = words("tomato's C++, 5", front_end)
    assert [" ".join(word.phones) for word in found] == ["t ax m aa t ow z", "s iy", "f ay f"]
    assert {word.source for word in found} == {"user"}


def test_a_full_lexicon_keeps_its_own_phones():
    lexicon = {f"w{n}": (parse_pronunciation("ʃ ˈi p æ", "en"),) for n in range(2000)}
    found = words("w1 sheep", FrontEnd("en", lexicon))
    assert [word.phones for word in found] == [("ʃ", "i", "p", "æ"), ("ʃ", "i", "p")]
