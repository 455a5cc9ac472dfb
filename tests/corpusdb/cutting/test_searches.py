"""The three searches, against plain versions and on sound that is made to order."""

import numpy as np
import pytest

from corpusdb.align.model import PAUSE_COMPONENTS, STATES
from corpusdb.cutting import locating
from corpusdb.cutting.following import follow, words_within
from corpusdb.cutting.hearing import hear_phones
from corpusdb.cutting.locating import choose_places, local_scores, locate
from corpusdb.cutting.loose_text import Break, Spelling

PHONES = 30
LIKENESS = np.where(np.eye(PHONES), 10, -6).astype(np.int8)
PAUSE, NOISE = -1, -2


def misfits_for(phones, steps_per_state=3):
    """Sound that is exactly these."""
    misfits = np.ones((len(phones), STATES, PAUSE_COMPONENTS + STATES * PHONES), np.float32)
    for own, phone in zip(misfits, phones, strict=True):
        if phone == PAUSE:
            own[:, 0] = 0
        elif phone != NOISE:
            own[range(STATES), PAUSE_COMPONENTS + STATES * phone + np.arange(STATES)] = 0
    return misfits.reshape(-1, misfits.shape[2]).repeat(steps_per_state, axis=0)


def random_phones(count, seed=0):
    return np.random.default_rng(seed).integers(PHONES, size=count).astype(np.int16)


def test_phones_are_heard_as_they_were_made():
    assert hear_phones(misfits_for([PAUSE, 3, 3, 7, PAUSE, 1])).tolist() == [3, 3, 7, 1]


def test_local_scores_are_those_of_the_plain_recurrence():
    written = random_phones(locating.TILE + 500)
    heard = np.delete(written[locating.TILE - 20 :][:44], [5, 20, 21])
    heard = np.insert(heard, 30, 4)
    gap, row, best = locating.GAP_COST, np.zeros(len(written) + 3), 0
    for phone in heard:
        before = np.maximum.reduce([row[2:-1], row[1:-2] - gap, row[:-3] - 2 * gap])
        row[3:] = np.maximum(before + LIKENESS[phone, written], row[3:] - gap).clip(0)
        best = np.maximum(best, row[3:])
    (scores,) = local_scores(heard, np.array([0, len(heard)]), written, LIKENESS)
    assert scores.tolist() == best.tolist()
    assert scores.argmax() == locating.TILE + 23


def places_of(heard, written):
    slices = locate(heard, written, LIKENESS)
    return [own.ends[at] for own, at in zip(slices, choose_places(slices), strict=True)]


def test_a_text_that_repeats_itself_is_followed_in_order_even_where_a_later_copy_fits_better():
    heard = np.tile(random_phones(700), 3)
    written = heard.copy()
    written[210:350] = random_phones(140, seed=1)
    ends = places_of(heard, written)
    assert ends[:3] + ends[5:] == [*range(69, 210, 70), *range(419, 2100, 70)]


def test_chapters_that_are_read_out_of_order_are_found():
    written = random_phones(700)
    assert places_of(np.roll(written, 280), written) == [*range(489, 700, 70), *range(69, 420, 70)]


@pytest.mark.parametrize(
    "said",
    [
        [0, 1, 2, 3, 4, 5],
        [0, 1, PAUSE, 4, 5],
        [NOISE, NOISE, 0, 1, PAUSE, NOISE, 2, 3, NOISE],
        [0, 1, 2, PAUSE, 2, 3, PAUSE, 2, 3],
        [3, 4],
    ],
)
def test_a_reader_is_followed_through_skips_repeats_and_noise(said):
    breaks = np.array([Break.TURN, *[Break.SPACE, Break.SENTENCE] * 3], np.int8)
    spelling = Spelling(np.arange(PHONES, dtype=np.int16), np.arange(0, PHONES + 1, 5), breaks)
    phones = [own if own < 0 else 5 * own + at for own in [*said, PAUSE] for at in range(5)]
    words, _ = follow(misfits_for(phones), spelling, words_within(spelling, [(-9, 99)]), 0.3)
    assert words[["word", "start", "end"]].tolist() == [
        (word, 45 * at, 45 * at + 45) for at, word in enumerate(said) if word >= 0
    ]
    assert not words["misfit"].any()


def test_a_held_note_is_no_word():
    spelling = Spelling(np.array([2], np.int16), np.array([0, 1]), np.array([5, 5], np.int8))
    misfits = misfits_for([2], 1).repeat([3, 500, 3], axis=0)
    words, _ = follow(misfits, spelling, np.array([0]), 0.3)
    assert max(words["end"] - words["start"]) < 100
