import random
from collections import Counter

import pytest

from corpusdb.store.listening.records import Design, Listener, ListeningTest
from synth.listening import square


def planned(kind, systems, sentences):
    groups = len(square.conditions(kind, systems))
    design = Design(kind, "en", False, None, groups, None, "", {})
    return ListeningTest("t", design, [None] * systems, [None] * sentences)


def sit(test, trials=None):
    test.listeners.append(listener := Listener("", ""))
    square.seat(test, listener, random.Random(len(test.listeners)))
    heard = []
    while (trial := square.next_trial(test, listener)) and len(heard) != trials:
        heard.append(trial)
        listener.answered += 1
    return heard


@pytest.mark.parametrize(
    ("kind", "systems", "sentences"),
    [("similarity", 2, 2), ("naturalness", 5, 13), ("ab", 2, 5), ("ab", 4, 6), ("ab", 3, 14)],
)
def test_each_hears_every_sentence_once_and_the_groups_hear_everything(kind, systems, sentences):
    test = planned(kind, systems, sentences)
    sittings = [sit(test) for _ in range(2 * test.design.groups)]
    for heard in sittings:
        assert sorted(sentence for sentence, _ in heard) == list(range(sentences))
        counts = Counter(frozenset(condition) for _, condition in heard)
        assert len(counts) == len(set(map(frozenset, square.conditions(kind, systems))))
        assert max(counts.values()) - min(counts.values()) <= 1
    cells = Counter(trial for heard in sittings for trial in heard)
    assert (len(cells), set(cells.values())) == (sentences * test.design.groups, {2})


def test_one_who_breaks_off_has_heard_all_systems_in_an_order_of_their_own():
    test = planned("naturalness", 4, 40)
    starts = [tuple(condition for _, condition in sit(test, 4)) for _ in range(8)]
    assert {len(set(start)) for start in starts} == {4}
    assert starts[:4] != starts[4:]


def test_a_group_that_lost_its_listener_is_filled_first():
    test = planned("naturalness", 3, 6)
    test.listeners.append(Listener("never came", ""))
    sit(test), sit(test, 1), sit(test)
    test.listeners[3].is_excluded = True
    sit(test), sit(test)
    assert [own.group_number for own in test.listeners] == [None, 0, 1, 2, 2, 1]
