from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Interval, Labels
from corpusdb.text.edits import GAP_COST, pair_phones
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import format_pronunciation
from corpusdb.text.matching import script_from_labels
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Sentence

ENGLISH = FrontEnd()
PHONES = st.lists(st.sampled_from(["p", "b", "s", "n", "aa", "iy"]), max_size=7)


def timed(labels):
    return tuple(Interval(label, i, i + 1) for i, label in enumerate(labels.split()))


def described(script):
    spoken = [s.phone for s in script.segments if s.phone != "pau"]
    assert spoken == [phone for word in script.words for phone in word.phones]
    return [
        f"{w.text}{w.punctuation} {format_pronunciation(w.pronunciations[0])}" for w in script.words
    ]


@given(PHONES, PHONES)
def test_the_pairing_is_the_cheapest(heard, expected):
    distance = phone_set("en").distance

    @cache
    def slow(i, j):
        if not i or not j:
            return (i + j) * GAP_COST
        paired = slow(i - 1, j - 1) + distance(heard[i - 1], expected[j - 1])
        return min(paired, slow(i - 1, j) + GAP_COST, slow(i, j - 1) + GAP_COST)

    partners = pair_phones(heard, expected, phone_set("en"))
    costs = [distance(a, expected[j]) for a, j in zip(heard, partners, strict=True) if j >= 0]
    gaps = len(heard) + len(expected) - 2 * len(costs)
    assert sum(costs) + gaps * GAP_COST == pytest.approx(slow(len(heard), len(expected)))


def test_times_and_labels_are_kept_and_gaps_become_pauses():
    phones = (Interval("HH", 10.5, 11, (10.75, 11)), Interval("AY1", 11.0001, 12))
    script = script_from_labels(Labels((*phones, Interval("M", 13, 14))), None, "en", 10)
    assert [(s.phone, s.label, s.start_s, s.end_s) for s in script.segments] == [
        ("pau", "", 0, 0.5),
        ("hh", "HH", 0.5, 1),
        ("ay", "AY1", 1, 2),
        ("pau", "", 2, 3),
        ("m", "M", 3, 4),
    ]
    assert script.segments[1].state_ends_s == (0.75, 1)
    assert described(script) == [" (hh ay)1", " (m)0"]


@pytest.mark.parametrize("has_times", [True, False])
def test_words_and_stress_come_from_the_transcript(has_times):
    phones = timed("sil h ə l oʊ sp ʔ æ n ə sil")
    labels = Labels(phones if has_times else tuple(Interval(p.label) for p in phones))
    script = script_from_labels(labels, ENGLISH.transcript("Hello, Anna!"), "en")
    assert described(script) == ["hello, (h ə)0 (l oʊ)1", "anna! (ʔ æ)1 (n ə)0"]


def test_tiers_win_over_the_transcript():
    labels = Labels(
        timed("g ax n ax g ow"),
        words=(Interval("Gonna", 0, 4), Interval("", 4, 6)),
        syllables=(Interval("", 0, 3, stress=2), Interval("", 3, 4, stress=0), Interval("", 4, 6)),
    )
    script = script_from_labels(labels, ENGLISH.transcript("going to, go."), "en")
    assert described(script) == ["gonna, (g ax n)2 (ax)0", "go. (g ow)1"]


def test_a_word_tier_stands_in_for_the_transcript():
    labels = Labels(timed("h ɛ l ow"), words=(Interval("hello", 0, 4),))
    assert described(script_from_labels(labels, None, "en")) == ["hello (h ɛ)0 (l ow)1"]


def test_untimed_syllables_are_named_by_their_phones():
    labels = Labels(
        tuple(map(Interval, ["ih", "n", "ih", "t"])),
        syllables=(Interval("ih n", stress=0), Interval("ih t", stress=1)),
    )
    assert described(script_from_labels(labels, None, "en")) == [" (ih n)0 (ih t)1"]


def test_letters_stand_in_where_nothing_is_pronounced():
    labels = Labels(timed("pau a n aa z ay vv i l aa pau p rr aa tt"))
    script = script_from_labels(labels, Sentence("Она завела, прядь", ()), "ru")
    assert described(script) == [
        "она (a)0 (n aa)1",
        "завела, (z ay)0 (vv i)0 (l aa)1",
        "прядь (p rr aa tt)1",
    ]


def test_pinyin_labels_give_tones():
    script = script_from_labels(Labels(timed("n i2 h ao3")), None, "zh")
    assert described(script) == [" (n i)0:2 (h ao)0:3"]


def test_a_long_utterance_with_missing_phones():
    sentence = ENGLISH.transcript("Seven brown foxes jumped over lazy dogs. " * 120)
    phones = [p for i, word in enumerate(sentence.words) for p in word.phones[i % 5 == 0 :]]
    script = script_from_labels(Labels(timed(" ".join(phones))), sentence, "en")
    assert [w.phones[-2:] for w in script.words] == [w.phones[-2:] for w in sentence.words]


def test_labels_of_pauses_only():
    with pytest.raises(CorpusError, match="nothing but pauses"):
        script_from_labels(Labels(timed("sil")), None, "en")
