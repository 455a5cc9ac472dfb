"""From heard words to sentences, on timelines that are written out here."""

import numpy as np
import pytest

from corpusdb.cutting import leftovers
from corpusdb.cutting.following import WORD
from corpusdb.cutting.loose_text import read_loosely
from corpusdb.cutting.sentences import Heard, Timeline, choose_pieces
from corpusdb.text.frontend import FrontEnd

A = "The miller's daughter crossed the frozen river."
B = "Nobody followed her footprints that morning."
C = "Several villagers remembered the strange bells."
TEXT = f"{A} {B} {C}"
AT_A, AT_B, AT_C = range(7), range(7, 13), range(13, 19)
PAUSE, TALK = "pause", "talk"


def cut(*events, text=TEXT, misread=(), word_steps=30):
    """Each sentence's text and start, and the reasons of the audio and the text left out."""
    read, words, sounds, step = read_loosely(text, FrontEnd(), {}, {}), [], [], 0
    for event in events:
        if event in (PAUSE, TALK):
            steps = 100 if event == PAUSE else 500
            sounds += [(step, step + steps)] * (event == TALK)
            step += steps
            continue
        for word in event:
            words.append((word, step, step + word_steps, 0.6 if word in misread else 0.05))
            step += word_steps
    line = Timeline(Heard(np.array(words, WORD), np.reshape(sounds, (-1, 2)), step), read)
    pieces = choose_pieces([line], read, 0.05, 0.2)
    audio = leftovers.unused_audio(line, pieces, read, leftovers.taken_words(pieces, read))
    unread = leftovers.unused_text([line], read, pieces)
    return (
        {read.written(*piece[3:])[1]: piece.start for piece in pieces},
        [own.reason for own in audio],
        {read.written(first, end)[1]: reason for first, end, reason in unread},
    )


def test_sentences_are_parted_only_where_there_is_a_pause():
    assert cut(AT_A, AT_B, PAUSE, AT_C) == ({f"{A} {B}": 0, C: 440}, [], {})


def test_what_is_not_read_and_what_is_not_written_are_left_out():
    sentences, audio, text = cut(TALK, PAUSE, AT_A, PAUSE, AT_C, PAUSE, TALK)
    assert list(sentences) == [A, C]
    assert (audio, text) == (["not in the text"] * 2, {B: "not read"})


def test_the_last_reading_is_taken():
    sentences, audio, _ = cut(AT_A, PAUSE, AT_B, PAUSE, AT_B, PAUSE, AT_C)
    assert (sentences[B], audio) == (540, ["read again elsewhere"])


def test_a_false_start_is_left_out_and_its_sentence_kept():
    sentences, audio, _ = cut(AT_A, PAUSE, AT_B[:3], PAUSE, AT_B, PAUSE, AT_C)
    assert (list(sentences), sentences[B], audio) == ([A, B, C], 450, ["a false start"])


@pytest.mark.parametrize(
    ("middle", "misread"),
    [
        ([AT_B], [9]),
        ([AT_B[:3], AT_B[4:]], []),
        ([AT_B[:3], TALK, AT_B[3:]], []),
        ([AT_B, TALK], []),
    ],
)
def test_a_sentence_with_a_slip_is_left_out_alone(middle, misread):
    sentences, audio, text = cut(AT_A, PAUSE, *middle, PAUSE, AT_C, misread=misread)
    assert list(sentences) == [A, C]
    assert audio[0] == text[B] == "the speech and the text differ"


def test_a_few_words_that_match_by_chance_are_not_believed():
    assert cut(TALK, PAUSE, [6], PAUSE, TALK, text=f"{B} Yes. {A}")[0] == {}


def test_a_long_sentence_keeps_its_sound_part_and_a_very_long_one_is_parted():
    clause = "the wind rose over the hills and the rain fell on the quiet town"
    text, first, second = f"{clause}; {clause}. {A}", range(14), range(14, 28)
    assert list(cut(first, PAUSE, second, text=text)[0]) == [f"{clause}; {clause}."]
    assert list(cut(first, PAUSE, second, text=text, misread=[20])[0]) == [f"{clause};"]
    assert list(cut(first, PAUSE, second, text=text, word_steps=200)[0]) == [
        *(f"{clause};", f"{clause}.")
    ]
