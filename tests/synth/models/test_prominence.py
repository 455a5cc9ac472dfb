from dataclasses import replace

import numpy as np
from corpora import column, correct, rows

from corpusdb.curation.prominence import CLASSES
from synth.clients.prominence_labels import label_prominence
from synth.models.prominence import ProminenceModel
from synth.models.prominence_hmms import Phrase, choose_types, fit
from synth.voice import Voice

TEXT = "The old birds sat in the garden, and George paid for the coffee."


def phrase(noise):
    """Ten syllables of a consonant and a vowel, with the lexicon wrong about a fifth of the vowels
    and each boundary off by a frame. Also the true types."""
    is_vowel = np.arange(20) % 2 == 1
    types, lengths = noise.integers(3, size=20) * is_vowel, noise.integers(6, 12, 20)
    means = np.column_stack([6.0 * is_vowel, 2.0 * types]).repeat(lengths, axis=0)
    lexical = np.where(noise.random(20) < 0.2, (types + 1) % 3, types) * is_vowel
    starts = np.append(0, lengths.cumsum()[:-1] + noise.integers(-1, 2, 19))
    frames = means + noise.normal(0, 0.7, means.shape)
    return Phrase(
        np.arange(20), is_vowel * 1, is_vowel, lexical, np.ones(20), starts, frames
    ), types


def test_the_sound_overrules_the_lexicon():
    noise = np.random.default_rng(0)
    phrases, types = zip(*(phrase(noise) for _ in range(30)), strict=True)
    hmms = fit(phrases)
    assert np.mean([own.types for own in phrases] == np.array(types)) < 0.92
    assert np.mean([choose_types(hmms, own) for own in phrases] == np.array(types)) > 0.99
    short = replace(phrases[0], frames=phrases[0].frames[:20], starts=np.arange(20))
    assert choose_types(hmms, short).tolist() == short.types.tolist()


def test_a_unit_has_the_types_that_its_name_says(open_voice):
    voice = open_voice("syllable-prominence", frequent_word_count=5)
    model = ProminenceModel("en", voice.resources.models["prominence-hmms"])
    units, typed = voice.speak(TEXT).unit_columns, 0
    for name, first, last in zip(
        units["unit"], units["first_halfphone_id"], units["last_halfphone_id"], strict=True
    ):
        if "(" in name:
            labels = model.labels(np.arange(first // 2, last // 2 + 1))
            assert name.endswith(f"({', '.join(CLASSES[own] for own in labels[labels >= 0])})")
            typed += 1
    assert typed > 5


def test_a_syllable_that_lacks_the_type_backs_off(open_voice):
    """The only "fox" has one type, so one of the three is found and two are not."""
    found = {}
    for is_strict in (False, True):
        voice = open_voice("syllable-prominence", strict_prominence=is_strict)
        for type in range(len(CLASSES)):
            voice.stages.candidates._model.predict = lambda _, type=type: np.full(6, type)
            found.setdefault(is_strict, []).append(voice.speak("Fox").unit_columns["level"][0])
    assert sorted(found[False]) == ["syllable", *["syllable-any-prominence"] * 2]
    assert found[True].count("syllable") == 1 and "syllable-any-prominence" not in found[True]


def test_the_command_stores_the_labels_once(run, run_here, db):
    before = rows(db, "SELECT id, prominence FROM phones ORDER BY id")
    summary = run.json("prominence", "--db", db)
    assert [row["type"] for row in summary] == list(CLASSES)
    assert summary[0]["duration_s"] < summary[2]["duration_s"]
    labelled = "SELECT phone_id FROM units WHERE annotation('hmm_prominence', halfphone_id) != ''"
    vowels = rows(db, "SELECT id FROM phones WHERE is_vowel")
    assert set(rows(db, labelled)) == set(vowels)
    assert sum(row["vowels"] for row in summary) == len(vowels)
    log = run_here.json("log", "--db", db)
    assert run_here.json("prominence", "--db", db) == summary
    assert run_here.json("log", "--db", db) == log
    assert rows(db, "SELECT id, prominence FROM phones ORDER BY id") == before


def test_the_labels_follow_corrections(db):
    def split_last(phones):
        """Gives the whole utterance new ids, above those of later utterances."""
        *_, start, end = phones[-1]
        phones[-1][3] = (start + end) / 2
        phones.append([None, "s", phones[-1][3], end])

    def make_consonant(phones):
        next(phone for phone in phones if phone[0] in vowels)[1] = "n"

    correct(db, split_last)
    label_prominence(db)
    vowels = column(db, "SELECT id FROM phones WHERE is_vowel ORDER BY id")
    stored = "SELECT unit_id, value FROM annotations WHERE name = 'hmm_prominence' ORDER BY 1"
    with Voice(db) as voice:
        model = ProminenceModel("en", voice.resources.models["prominence-hmms"])
    types = dict(enumerate(CLASSES))
    labels = [types.get(own) for own in model.labels(np.array(vowels))]
    assert rows(db, stored) == list(zip(vowels, labels, strict=True))
    correct(db, make_consonant)
    label_prominence(db)
    assert len(rows(db, stored)) == len(vowels) - 1
