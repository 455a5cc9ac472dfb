from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.cutting.cues import breaks_of
from corpusdb.cutting.loose_text import Break, read_loosely
from corpusdb.formats.records import Cue
from corpusdb.text.frontend import FrontEnd


def parts(text, at=Break.SENTENCE, lang="en", breaks=None):
    read = read_loosely(text, FrontEnd(lang), {}, breaks or {})
    edges = np.flatnonzero(read.spelling.breaks >= at)
    return [read.written(first, end)[1] for first, end in pairwise(edges)]


@pytest.mark.parametrize(
    "sentences",
    [
        ["Dr. Lee paid $5.", "“Why?” she asked—twice…", "(He left.)"],
        ["It was [sic] late & cold.", "— Go on, then!", "« Non ! »", "Oui."],
        ["Stop.", "Stop.", "Stop it."],
    ],
)
def test_sentences_keep_their_own_writing(sentences):
    assert parts("\n".join(sentences)) == sentences


def test_a_heading_is_a_sentence_and_a_wrapped_line_is_not():
    assert parts("The Mill\n\nIt stood by\nMary's pond. It fell.") == [
        *("The Mill", "It stood by Mary's pond.", "It fell.")
    ]


def test_without_punctuation_each_line_is_a_sentence():
    assert parts("we went home\nit was late\n") == ["we went home", "it was late"]


def test_the_words_of_one_token_are_never_parted():
    assert parts("Pay $25 now.", Break.SPACE) == ["Pay", "$25", "now."]


def test_mandarin_is_parted_at_its_marks():
    assert parts("今天很冷。我们回家，好吗？", lang="zh") == ["今天很冷。", "我们回家，好吗？"]


def test_subtitles_break_at_a_new_speaker_or_a_long_gap():
    cues = [
        Cue("So. We went", 0, 1, 1, "Ann"),
        Cue("to the", 1, 2, 2, "Ann"),
        Cue("shop and", 2, 3, 3, "Bo"),
        Cue("came back.", 9, 10, 4, "Bo"),
    ]
    found = parts("\n".join(cue.text for cue in cues), breaks=breaks_of(cues))
    assert found == ["So.", "We went to the", "shop and", "came back."]


@given(st.lists(st.sampled_from([*"aI7 \n.,—…-“”[]&*", "cat", "Dog", " ", "\n\n"]), max_size=30))
def test_no_letter_is_lost_or_given_twice(pieces):
    text = "Yes " + "".join(pieces) + " no."
    assert "".join("".join(parts(text, Break.SPACE)).split()) == "".join(text.split())
